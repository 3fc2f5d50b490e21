"""Following the strategies to one destination: back for their skims, forward for their riders."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from evaluator.errors import RunError
from evaluator.network.transit.hypergraph import Hypergraph
from evaluator.network.transit.search import COMMON_LINES, LANES, choose_links, find_costs, unsigned
from evaluator.parallel import kernel
from evaluator.simd import load, multiply_add, splat, store

WIDTH = 16  # skims that are summed together, as one vector

# A link that a strategy uses. Its ends are slots: the nodes in use, numbered as they are met.
ARC = np.dtype(
    [("tail", "u4"), ("head", "u4"), ("link", "u4"), ("toll", "f4"), ("share", "f8")], align=True
)
# A slot: its node and that node's choice, the arcs into it not yet listed, and its own arcs.
SLOT = np.dtype(
    [("node", "u4"), ("link", "i4"), ("feeders", "i4"), ("first", "u4"), ("end", "u4")], align=True
)
UNMET = np.uint32(2**32 - 1)


def _aligned(shape: tuple[int, ...], dtype: type) -> np.ndarray:
    """An array that starts on a cache line, so that no vector lies across two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


class Scratch(NamedTuple):
    """One thread's working memory."""

    value: np.ndarray  # nodes by lanes
    choice: np.ndarray
    slot: np.ndarray  # by node
    met: np.ndarray  # by slot
    arcs: np.ndarray
    order: np.ndarray  # of the arcs
    ready: np.ndarray  # slots whose feeders are all listed
    wanted: np.ndarray  # by origin: whether to follow it
    sums: np.ndarray  # by slot
    flow: np.ndarray


class Strategies(threading.local):
    """Searches a graph for one block of destinations after another, on any thread."""

    def __init__(self, graph: Hypergraph) -> None:
        nodes, arcs = len(graph.wait), len(graph.head) + len(graph.wait)
        self.graph, self.origins = graph, nodes - graph.first_origin
        self.scratch = Scratch(
            value=_aligned((nodes, LANES), np.float32),
            choice=_aligned((nodes, LANES), np.int32),
            slot=np.empty(nodes, np.uint32),
            met=np.empty(nodes + 1, SLOT),
            arcs=np.empty(arcs, ARC),
            order=np.empty(arcs, np.uint32),
            ready=np.empty(nodes + 1, np.uint32),
            wanted=np.empty(self.origins, np.bool_),
            sums=_aligned((nodes, WIDTH), np.float32),
            flow=np.empty(nodes),
        )
        self.tile = np.empty((0, 0, 0), np.float32)

    def search(self, zones: slice, intrazonal: bool) -> np.ndarray:
        """The costs from every origin to at most `LANES` zones, infinite where there is no path."""
        graph, value, choice = self.graph, self.scratch.value, self.scratch.choice
        find_costs(graph, zones.start, value, choice)
        choose_links(graph, value, choice)
        lanes = np.arange(zones.stop - zones.start)
        costs = value[graph.first_origin :]
        if not intrazonal:
            costs.reshape(-1, graph.zones, LANES)[:, zones.start + lanes, lanes] = graph.limit
        return np.where(costs < graph.limit, costs, np.inf)[:, : len(lanes)]

    def skim(self, zones: slice, basis: np.ndarray, skims: np.ndarray) -> None:
        """After `search`, fill these zones' columns of `skims`: skims by origins by zones."""
        if not self.tile.size:
            self.tile = _aligned((len(basis), LANES, self.origins + 1, WIDTH), np.float32)
        _skim(self.graph, self.scratch, zones.start, zones.stop, basis, self.tile, skims)

    def load(self, trips: np.ndarray) -> np.ndarray:
        """After `search`, the volumes by link of `trips`: its zones by origins, with paths."""
        volume = np.zeros(len(self.graph.head))
        _load(self.graph, self.scratch, trips, volume)
        return volume


@kernel
def _follow(graph: Hypergraph, scratch: Scratch, lane: int) -> tuple[int, int]:
    """List the arcs that the wanted origins use, each before all those that lead on from it.

    Slot 0 is the destination, and the origins come next. Returns the counts of arcs and slots.
    Both passes go breadth first and avoid branches, so that their reads from memory overlap.
    """
    links, head, cost, frequency = graph.links, graph.head, graph.cost, graph.frequency
    wait, toll = graph.wait, graph.toll
    value, choice, slot, met, arcs, order, ready, wanted, _, _ = scratch
    for node in range(len(slot)):
        slot[node] = UNMET
    slot[graph.destination], met[0].feeders, met[0].first, met[0].end = 0, 1, 0, 0
    count, queued, slots = unsigned(0), unsigned(0), unsigned(len(wanted) + 1)
    for origin in range(len(wanted)):
        entry, node = met[origin + 1], graph.first_origin + origin
        entry.node, entry.link, entry.feeders = node, choice[node, lane], 0
        ready[queued], queued = origin + 1, unsigned(queued + wanted[origin])

    for here in range(1, len(met)):
        if here == slots:
            break
        if here <= len(wanted) and not wanted[here - 1]:
            continue
        node, first = met[here].node, count
        if met[here].link != COMMON_LINES:
            arcs[count].link, arcs[count].share = met[here].link, 1.0
            count, combined, paid = unsigned(count + 1), 1.0, toll[node]
        else:
            combined, expected = 0.0, value[node, lane]
            for link in range(links[node], links[node + 1]):
                attractive = value[head[link], lane] + cost[link] < expected
                arcs[count].link, arcs[count].share = link, frequency[link]
                combined += frequency[link] * attractive
                count = unsigned(count + attractive)
            combined = 1 / combined
            paid = np.float32(wait[node] * combined)
        met[here].first, met[here].end = first, count
        for place in range(first, count):
            arc, entry = arcs[place], met[slots]
            there = head[arc.link]
            entry.node, entry.link, entry.feeders = there, choice[there, lane], 0
            number = min(slot[there], slots)
            slot[there], slots = number, unsigned(slots + (number == slots))
            met[number].feeders += 1
            arc.tail, arc.head, arc.toll, arc.share = here, number, paid, arc.share * combined

    done, listed = unsigned(0), unsigned(0)
    while done < queued:
        entry, done = met[ready[done]], unsigned(done + 1)
        for place in range(entry.first, entry.end):
            number = arcs[place].head
            met[number].feeders -= 1
            ready[queued], queued = number, unsigned(queued + (met[number].feeders == 0))
            order[listed], listed = place, unsigned(listed + 1)
    if listed != count:
        raise RunError("a transit path goes in a circle, as its waits weigh next to nothing")
    return listed, slots


@kernel
def _skim(
    graph: Hypergraph,
    scratch: Scratch,
    first: int,
    end: int,
    basis: np.ndarray,
    tile: np.ndarray,
    skims: np.ndarray,
) -> None:
    """`basis[group, kind]` turns a link's amounts, and its tail's toll, into `WIDTH` skims."""
    kind, amounts, kinds = graph.kind, graph.amounts, basis.shape[1]
    value, _, _, _, arcs, order, _, wanted, sums, _ = scratch
    origins, zero = len(wanted), splat(np.float32(0), WIDTH)
    for lane in range(end - first):
        for origin in range(origins):
            wanted[origin] = value[graph.first_origin + origin, lane] < graph.limit
        count, slots = _follow(graph, scratch, lane)
        for group in range(len(basis)):
            for slot in range(slots):
                store(sums, slot * WIDTH, zero)
            for place in range(count):
                arc = arcs[order[count - 1 - place]]
                units = (group * kinds + kind[arc.link]) * 4 * WIDTH
                own = load(basis, units + 3 * WIDTH, WIDTH) * arc.toll
                for column in range(3):
                    unit = load(basis, units + column * WIDTH, WIDTH)
                    own = multiply_add(unit, amounts[arc.link, column], own)
                whole = own + load(sums, arc.head * WIDTH, WIDTH)
                so_far = load(sums, arc.tail * WIDTH, WIDTH)
                store(sums, arc.tail * WIDTH, multiply_add(whole, np.float32(arc.share), so_far))
            start = (group * LANES + lane) * tile.shape[2]
            for origin in range(origins):
                store(tile, (start + origin) * WIDTH, load(sums, (origin + 1) * WIDTH, WIDTH))

    for origin in range(origins):
        for skim in range(len(skims)):
            for lane in range(end - first):
                skims[skim, origin, first + lane] = tile[skim // WIDTH, lane, origin, skim % WIDTH]


@kernel
def _load(graph: Hypergraph, scratch: Scratch, trips: np.ndarray, volume: np.ndarray) -> None:
    arcs, order, wanted, flow = scratch.arcs, scratch.order, scratch.wanted, scratch.flow
    for lane in range(len(trips)):
        for origin in range(len(wanted)):
            wanted[origin] = trips[lane, origin] > 0
        count, slots = _follow(graph, scratch, lane)
        for slot in range(1, slots):
            flow[slot] = trips[lane, slot - 1] if slot <= len(wanted) else 0.0
        for place in range(count):
            arc = arcs[order[place]]
            riders = flow[arc.tail] * arc.share
            flow[arc.head] += riders
            volume[arc.link] += riders
