"""Optimal strategies to a block of destinations at once, one in each lane of a vector.

Spiess and Florian settle links in order of cost, which differs for each destination. The costs
that they find also solve Bellman's equations, so sweeps in a fixed order reach the same answer:
back along each pattern, then over the stops, until no cost falls. A sweep visits only the nodes
that a change can affect.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from evaluator.network.transit.hypergraph import Hypergraph
from evaluator.parallel import kernel, subroutine
from evaluator.simd import any_lane, load, multiply_add, select, splat, store

LANES = 32
COMMON_LINES = -1  # in place of a link, for a node that waits for the first of several
ZERO = np.float32(0)

unsigned: Any = np.uint32  # for indexes: numba tests a signed one for wrapping round


@subroutine
def _common_lines(
    head: Any, cost: Any, frequency: Any, value: Any, first: Any, end: Any, wait: Any, best: Any
) -> Any:
    """The least expected cost of waiting for a set of links, given a bound on it.

    The links cheaper than a bound give a lower bound in turn, until the set stops shrinking.
    """
    while True:
        total, combined = splat(wait, LANES), splat(ZERO, LANES)
        for link in range(first, end):
            through = load(value, head[link] * LANES, LANES) + cost[link]
            taken = select(through < best, frequency[link], ZERO)
            total = multiply_add(taken, through, total)
            combined = combined + taken
        expected = total / combined
        lower = expected < best
        if not any_lane(lower):
            return best
        best = select(lower, expected, best)


@kernel
def find_costs(graph: Hypergraph, first_zone: int, value: np.ndarray, choice: np.ndarray) -> None:
    """Fill `value`, nodes by lanes, with the costs to the zones from `first_zone` on.

    This leaves lots and origins to `choose_links`, and fills `choice` only for the exits.
    """
    runs, links, head, cost, dwell = graph.runs, graph.links, graph.head, graph.cost, graph.dwell
    frequency, wait, toll = graph.frequency, graph.wait, graph.toll
    first_user, users, stages = graph.first_user, graph.users, graph.stages
    unreached = splat(graph.limit, LANES)
    stale = np.empty(len(wait), np.uint8)
    for node in range(len(wait)):
        store(value, node * LANES, unreached)
        stale[node] = node >= stages[2, 2]
    for lane in range(LANES):
        if first_zone + lane < graph.zones:
            for link in range(graph.egress[first_zone + lane], graph.egress[first_zone + lane + 1]):
                node = graph.tail[link]
                if cost[link] < value[node, lane]:
                    value[node, lane], choice[node, lane] = cost[link], link
                    for user in range(first_user[node], first_user[node + 1]):
                        stale[users[user]] = 1

    for stage in range(len(stages)):
        falling = True
        while falling:
            falling = False
            for run in range(stages[stage, 0], stages[stage, 1]):
                if not stale[runs[run]]:
                    continue
                stale[runs[run]] = 0
                onward = unreached
                for back in range(runs[run + 1] - runs[run]):
                    node = unsigned(runs[run + 1] - 1 - back)
                    off = load(value, head[node] * LANES, LANES)
                    best = select(off < onward, off, onward) + cost[node]
                    onward = best + dwell[node]
                    if any_lane(best < load(value, node * LANES, LANES)):
                        store(value, node * LANES, select(best < unreached, best, unreached))
                        for user in range(first_user[node], first_user[node + 1]):
                            stale[users[user]] = 1

            for node in range(stages[stage, 2], stages[stage, 3]):
                if not stale[node]:
                    continue
                stale[node] = 0
                first, end = links[node], links[node + 1]
                best = unreached
                for link in range(first, end):
                    through = load(value, head[link] * LANES, LANES) + cost[link]
                    best = select(through < best, through, best)
                best, old = best + toll[node], load(value, node * LANES, LANES)
                best = select(best < old, best, old)
                if wait[node] > 0:
                    best = _common_lines(head, cost, frequency, value, first, end, wait[node], best)
                if any_lane(best < old):
                    falling = True
                    store(value, node * LANES, best)
                    for user in range(first_user[node], first_user[node + 1]):
                        stale[users[user]] = 1


@kernel
def choose_links(graph: Hypergraph, value: np.ndarray, choice: np.ndarray) -> None:
    """Fill `choice` with each node's link, and finish `value` for the lots and origins.

    A node aboard gets the link by which its riders alight, however far along that is.
    """
    runs, links, head, cost, dwell = graph.runs, graph.links, graph.head, graph.cost, graph.dwell
    wait, toll, first_lot = graph.wait, graph.toll, graph.stages[2, 3]
    unreached, none = splat(graph.limit, LANES), splat(np.int32(COMMON_LINES), LANES)
    for run in range(len(runs) - 1):
        onward, chosen = unreached, none
        for back in range(runs[run + 1] - runs[run]):
            node = unsigned(runs[run + 1] - 1 - back)
            off = load(value, head[node] * LANES, LANES)
            chosen = select(off < onward, np.int32(node), chosen)
            onward = select(off < onward, off, onward) + cost[node] + dwell[node]
            store(choice, node * LANES, chosen)

    for node in range(graph.stages[0, 2], len(wait)):
        best, chosen = unreached, none
        for link in range(links[node], links[node + 1]):
            through = load(value, head[link] * LANES, LANES) + cost[link]
            chosen = select(through < best, np.int32(link), chosen)
            best = select(through < best, through, best)
        if node >= first_lot:
            store(value, node * LANES, best)
        elif wait[node] > 0:
            found = load(value, node * LANES, LANES)
            # The second test is for a wait so short that rounding loses it.
            chosen = select((best + toll[node] <= found) | (found <= best), chosen, none)
        store(choice, node * LANES, chosen)
