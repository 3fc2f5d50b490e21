"""The arrays that the kernels search, and their assembly from links between keyed nodes."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

UNREACHED = 1e30  # finite, so that no arithmetic gives NaN
SETTLED, PENDING, START = 0, 1, 2  # stages: after a submode that must be used; before; no boarding


class Node(IntEnum):
    """The kinds of node, in the order in which a sweep of a stage visits them."""

    ABOARD = 0  # on a vehicle, leaving a stop
    NOWHERE = 1
    DESTINATION = 2
    EXIT = 3  # a stop or a lot that leads to the destination
    GATE = 4  # choosing a ticket to a fare zone
    WAITING = 5
    ALIGHTED = 6
    CHANGING = 7  # off a vehicle, with a ticket to a fare zone
    LOT = 8
    ORIGIN = 9


class Link(IntEnum):
    """The kinds of link, with the three amounts that each carries."""

    PLAIN = 0
    WALK_ACCESS = 1  # minutes
    WALK_TRANSFER = 2
    WALK_EGRESS = 3
    DRIVE_ACCESS = 4  # minutes, distance, parking cost
    DRIVE_EGRESS = 5
    TICKET = 6  # fare, 1 if it stands in for a missing fare
    FIRST_BOARDING = 7  # as a ticket, then the penalty
    NEXT_BOARDING = 8
    RIDE = 9  # minutes since the pattern's start, 1; the submode's number is added to the kind


class Hypergraph(NamedTuple):
    """Nodes and links, by number.

    The first nodes are aboard vehicles: a run of them for each copy of a pattern. Link `i` rides
    from node `i` to the next stop and alights at `head[i]`; staying on leads to node `i + 1`.
    Every other node takes its best link, or waits for the first of several.
    """

    runs: np.ndarray  # the first node of each run
    dwell: np.ndarray  # by node aboard: the cost of having stayed on
    stages: np.ndarray  # rows of first run, end of runs, first node, end of nodes
    links: np.ndarray  # each node's first link
    wait: np.ndarray  # by node: the cost of waiting at a frequency of 1, or 0 for no common lines
    toll: np.ndarray  # by node: the cost of waiting for one link alone; aboard, the minutes so far
    head: np.ndarray
    cost: np.ndarray
    frequency: np.ndarray
    kind: np.ndarray
    amounts: np.ndarray
    first_user: np.ndarray  # by node, into `users`
    users: np.ndarray  # the nodes (for a run, its first) whose costs depend on a node
    egress: np.ndarray  # each zone's first link to the destination; these come last
    tail: np.ndarray
    destination: int
    first_origin: int  # origins are the last nodes: every zone, for each way of access
    zones: int
    limit: np.float32  # the cost of a node with no path


class Rides(NamedTuple):
    """The nodes aboard vehicles."""

    runs: np.ndarray
    stage: np.ndarray  # by run
    alight: np.ndarray  # the key of the node at the next stop
    cost: np.ndarray
    dwell: np.ndarray
    submode: np.ndarray
    departure: np.ndarray  # minutes since the pattern's start
    arrival: np.ndarray


def key(stage: ArrayLike, kind: Node, number: ArrayLike = 0) -> np.ndarray:
    """Names for nodes, which sort into the order of the search."""
    return (np.asarray(stage, np.int64) * 16 + kind << 48) + np.asarray(number, np.int64)


def offsets(groups: np.ndarray, size: int) -> np.ndarray:
    """Where each group starts, and the last ends, once they are sorted."""
    return np.append(0, np.cumsum(np.bincount(groups, minlength=size)))


def repeated(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row as often as its count, and the number of each repeat."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def matches(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places in `left` and `right` of every pair of equal row numbers."""
    starts = offsets(right, left.max(initial=0) + 1)
    row, repeat = repeated(np.diff(starts)[left])
    return row, np.argsort(right, kind="stable")[starts[left[row]] + repeat]


class LinkList:
    """Links as they are added, in any order. Those to a node that leads nowhere are dropped."""

    def __init__(self) -> None:
        self.parts: list[list[np.ndarray]] = []

    def add(
        self,
        kind: Link,
        tail: np.ndarray,
        head: ArrayLike,
        cost: ArrayLike = 0,
        amounts: tuple[ArrayLike, ...] = (),
        frequency: ArrayLike = 0,
        item: ArrayLike = 0,
    ) -> None:
        """`item` is the caller's own number; on a link to the destination, its zone comes first."""
        table = np.zeros((len(tail), 3), np.float32)
        for column, amount in enumerate(amounts):
            table[:, column] = amount
        given = kind, head, cost, frequency, item
        types = np.uint32, np.int64, np.float32, np.float32, np.int64
        columns = [np.full(len(tail), *pair) for pair in zip(given, types, strict=True)]
        self.parts.append([tail, *columns, table])

    def assemble(
        self,
        rides: Rides,
        origins: np.ndarray,
        zones: int,
        waits: dict[int, tuple[float, float]],
        limit: float,
    ) -> tuple[Hypergraph, np.ndarray]:
        """The graph, and its links' items. `waits` has each stage's weighted factor and cap."""
        aboard = np.arange(len(rides.cost))
        self.add(Link.RIDE, aboard, rides.alight, rides.cost, (rides.arrival, 1))
        self.parts[-1][1] += rides.submode.astype(np.uint32)
        tail, kind, head, cost, frequency, item, amounts = map(
            np.concatenate, zip(*self.parts, strict=True)
        )
        nowhere, destination = key(SETTLED, Node.NOWHERE), key(SETTLED, Node.DESTINATION)
        # Exits take their costs from the destination at hand, so their links are kept by zone.
        place = np.where(head == destination, key(START + 1, Node.EXIT, item % zones), tail)
        keys = np.sort(np.concatenate([[nowhere, destination], origins, tail]), kind="stable")
        keys = keys[np.diff(keys, prepend=-1) > 0]
        number = np.minimum(np.searchsorted(keys, head), len(keys) - 1)
        found = keys[number] == head
        order = np.flatnonzero(found | (kind >= Link.RIDE))
        order = order[np.argsort(place[order], kind="stable")]
        head, place = np.where(found, number, len(aboard))[order], place[order]
        tail, frequency = np.searchsorted(keys, tail[order]), frequency[order]
        egress = np.searchsorted(place, key(START + 1, Node.EXIT, np.arange(zones + 1)))
        links = offsets(tail[: egress[0]], len(keys))

        wait, toll = _waits(keys, links, frequency, waits)
        toll[aboard] = rides.departure
        stages = np.array([_stage(keys, rides.stage, stage) for stage in waits], np.uint32)
        user = tail[: links[stages[-1, 2]]].copy()  # one pass settles the nodes after these
        user[aboard] = np.repeat(rides.runs[:-1], np.diff(rides.runs))
        used = head[: len(user)]
        graph = Hypergraph(
            runs=rides.runs.astype(np.uint32),
            dwell=rides.dwell.astype(np.float32),
            stages=stages,
            links=links.astype(np.uint32),
            wait=wait,
            toll=toll,
            head=head.astype(np.uint32),
            cost=cost[order],
            frequency=frequency,
            kind=kind[order],
            amounts=amounts[order],
            first_user=offsets(used, len(keys)).astype(np.uint32),
            users=user[np.argsort(used, kind="stable")].astype(np.uint32),
            egress=egress.astype(np.uint32),
            tail=tail.astype(np.uint32),
            destination=len(aboard) + 1,
            first_origin=len(keys) - len(origins),
            zones=zones,
            limit=np.float32(min(limit, UNREACHED)),
        )
        return graph, item[order]


def _stage(keys: np.ndarray, stage_of_run: np.ndarray, stage: int) -> list[int]:
    nodes = np.searchsorted(keys, [key(stage, Node.GATE), key(stage, Node.LOT)])
    return [*np.searchsorted(stage_of_run, [stage, stage + 1]), *nodes]


def _waits(
    keys: np.ndarray,
    links: np.ndarray,
    frequency: np.ndarray,
    waits: dict[int, tuple[float, float]],
) -> tuple[np.ndarray, np.ndarray]:
    wait, toll = np.zeros((2, len(keys)), np.float32)
    for stage, (factor, cap) in waits.items():
        nodes = np.arange(*np.searchsorted(keys, key(stage, Node.WAITING, [0, 1 << 48])))
        count = np.diff(links)[nodes]
        wait[nodes[count > 1]], toll[nodes] = factor, min(cap, UNREACHED)
        alone = nodes[count == 1]
        toll[alone] = np.minimum(cap, factor / frequency[links[alone]])
    return wait, toll
