"""Following the strategies to one destination: back for their skims, forward for their riders."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from evaluator.network.transit.hypergraph import Hypergraph
from evaluator.network.transit.search import COMMON_LINES, LANES, choose_links, find_costs
from evaluator.parallel import kernel
from evaluator.simd import load, multiply_add, splat, store

WIDTH = 16  # skims that are summed together, as one vector

# A link that a strategy uses. Its ends are slots: the nodes in use, numbered as they are met.
ARC = np.dtype(
    [("tail", "u4"), ("head", "u4"), ("link", "u4"), ("toll", "f4"), ("share", "f8")], align=True
)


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
    stack: np.ndarray
    arcs: np.ndarray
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
            stack=np.empty(arcs, ARC),
            arcs=np.empty(arcs, ARC),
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
    """List the arcs that the wanted origins use, each after all those that lead on from it.

    Slot 0 is the destination, and the origins come next. Returns the counts of arcs and slots.
    """
    links, head, cost, frequency = graph.links, graph.head, graph.cost, graph.frequency
    wait, toll, first_origin = graph.wait, graph.toll, graph.first_origin
    value, choice, slot, stack, arcs, wanted, _, _ = scratch
    unmet = np.uint32(len(slot))
    for node in range(len(slot)):
        slot[node] = unmet
    slot[graph.destination] = 0
    slots, count, depth = len(wanted) + 1, np.uint32(0), np.uint32(0)
    for origin in range(len(wanted)):
        if wanted[origin]:
            arc, link = stack[depth], np.uint32(choice[first_origin + origin, lane])
            arc.tail, arc.head, arc.link, arc.toll, arc.share = origin + 1, head[link], link, 0, 1
            depth = np.uint32(depth + 1)

    while depth:
        node = stack[depth - 1].head
        if slot[node] != unmet:
            depth = np.uint32(depth - 1)
            arcs[count] = stack[depth]
            arcs[count].head = slot[node]
            count = np.uint32(count + 1)
            continue
        slot[node] = slots
        if choice[node, lane] != COMMON_LINES:
            arc, link = stack[depth], np.uint32(choice[node, lane])
            arc.tail, arc.head, arc.link, arc.toll, arc.share = (
                slots,
                head[link],
                link,
                toll[node],
                1,
            )
            depth = np.uint32(depth + 1)
        else:
            first, combined, expected = depth, 0.0, value[node, lane]
            for link in range(links[node], links[node + 1]):
                arc, attractive = stack[depth], value[head[link], lane] + cost[link] < expected
                arc.tail, arc.head, arc.link, arc.share = slots, head[link], link, frequency[link]
                combined += frequency[link] * attractive
                depth = np.uint32(depth + attractive)
            for place in range(first, depth):
                stack[place].share *= 1 / combined
                stack[place].toll = wait[node] * (1 / combined)
        slots += 1
    return count, slots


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
    """`basis[group, kind]` turns a link's three amounts, and its tail's toll, into `WIDTH` skims."""
    kind, amounts, kinds = graph.kind, graph.amounts, basis.shape[1]
    value, arcs, wanted, sums = scratch.value, scratch.arcs, scratch.wanted, scratch.sums
    origins, zero = len(wanted), splat(np.float32(0), WIDTH)
    for lane in range(end - first):
        for origin in range(origins):
            wanted[origin] = value[graph.first_origin + origin, lane] < graph.limit
        count, slots = _follow(graph, scratch, lane)
        for group in range(len(basis)):
            for slot in range(slots):
                store(sums, slot * WIDTH, zero)
            for place in range(count):
                arc = arcs[place]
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
    arcs, wanted, flow = scratch.arcs, scratch.wanted, scratch.flow
    for lane in range(len(trips)):
        for origin in range(len(wanted)):
            wanted[origin] = trips[lane, origin] > 0
        count, slots = _follow(graph, scratch, lane)
        for slot in range(1, slots):
            flow[slot] = trips[lane, slot - 1] if slot <= len(wanted) else 0.0
        for place in range(count):
            arc = arcs[count - 1 - place]
            riders = flow[arc.tail] * arc.share
            flow[arc.head] += riders
            volume[arc.link] += riders
