"""Shortest-path trees from 32 origins at a time, one in each vector lane.

A search sweeps up the hierarchy and then down it, over only the vertices that the origins and
destinations need. It leaves the 32 trees as one list of steps, each with a bit for the lanes that
take it. Skims replay the list from the origins outward, and loading replays it backward.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from evaluator.network.weights import Weights
from evaluator.parallel import kernel, parallel_map, thread_count
from evaluator.simd import load, mask_to_bits, select, splat, store

LANES = 32
TAIL, HEAD, MOVE, BITS = range(4)  # the columns of a step; a move has the first two
UP, DOWN = 1, 2

Result = TypeVar("Result")


class Scratch(threading.local):
    """Each thread's working memory, kept between sweeps because fresh pages are slow to touch."""

    def __init__(self) -> None:
        self._blocks: dict[str, np.ndarray] = {}

    def array(self, name: str, count: int, dtype: DTypeLike) -> np.ndarray:
        """Zeros, or what this name last held, placed so that no vector straddles cache lines."""
        size = count * np.dtype(dtype).itemsize
        if name not in self._blocks or len(self._blocks[name]) < size:
            memory = np.zeros(size + size // 8 + 64, np.uint8)
            self._blocks[name] = memory[-memory.ctypes.data % 64 :]
        return self._blocks[name][:size].view(dtype)


class Sweep:
    """The moves that shortest paths between these nodes can make.

    A move is a side of an edge that pruning kept. A slot is a vertex that some move touches.
    """

    def __init__(
        self,
        weights: Weights,
        origins: np.ndarray,
        destinations: np.ndarray,
        scratch: Scratch | None = None,
    ) -> None:
        h = weights.hierarchy
        self.scratch = scratch or Scratch()
        sources, sinks = h.source[origins], h.sink[destinations]
        needs = np.zeros(len(h.first) - 1, np.uint8)
        needs[sources] = UP
        needs[sinks] |= DOWN
        slot_of = np.empty(len(needs), np.uint32)
        first = np.empty((2, len(needs) + 1), np.uint32)
        sides = self.scratch.array("sides", 4 * len(h.upper) + 4, np.uint32).reshape(2, -1, 2)
        kept = weights.cost, weights.least
        self.slots = _choose_sides(h.first, h.upper, *kept, needs, slot_of, first, sides)
        ups, downs = first[:, self.slots]
        self.weights = weights
        self.up_first = first[0, : self.slots + 1] + downs
        self.down_first = first[1, : self.slots + 1]
        self.moves = np.empty((downs + ups, 2), np.uint32)
        self.sides, cost = np.empty(downs + ups, np.uint32), np.empty(downs + ups)
        for down, chosen in (1, slice(0, downs)), (0, slice(downs, None)):
            lists = self.moves[chosen], self.sides[chosen], cost[chosen]
            _list_moves(sides[down], down, h.upper, slot_of, weights.cost, *lists)
        self.cost = cost if weights.precise else cost.astype(np.float32)
        self.origin_slots, self.destination_slots = slot_of[sources], slot_of[sinks]
        # Origins that lie together share most of their trees, which keeps the list of steps short.
        beside = h.upper.take(h.first[sources], mode="clip") if len(h.upper) else sources
        self.order = np.argsort(beside, kind="stable")

    def along_moves(self, by_arc: np.ndarray) -> np.ndarray:
        """The sum of a value over the arcs that each move stands for."""
        return self.weights.along_sides(by_arc).take(self.sides).astype(np.float32)

    def lanes(self, name: str, dtype: DTypeLike) -> np.ndarray:
        """This thread's memory for a number in each slot and lane."""
        return self.scratch.array(name, self.slots * LANES, dtype)

    def run(self, work: Callable[[Iterator[Trees]], Result], trace: bool = True) -> list[Result]:
        """Call `work` once on each thread, with the batches that the thread is to take.

        Without `trace`, the trees have costs but no steps.
        """
        batches = range(0, len(self.order), LANES)
        starts = iter(batches)

        def searched() -> Iterator[Trees]:
            trees = Trees(self)
            for start in starts:
                trees.search(self.order[start : start + LANES], trace)
                yield trees

        return parallel_map(
            lambda _: work(searched()), range(min(thread_count(), len(batches)) or 1)
        )


class Trees:
    """One thread's memory, holding the trees of its latest batch."""

    origins: np.ndarray  # by lane: a position among the sweep's origins
    roots: np.ndarray  # by lane: that origin's slot
    steps: np.ndarray  # those farthest from the origins first

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.cost = sweep.lanes("cost", sweep.cost.dtype)
        self._marks = np.empty(sweep.slots, np.uint32)
        most = len(sweep.moves) + 1
        self._tried = sweep.scratch.array("tried", 2 * most, np.uint32).reshape(most, 2)
        self._steps = sweep.scratch.array("steps", 4 * most, np.uint32).reshape(most, 4)

    def search(self, origins: np.ndarray, trace: bool) -> None:
        s = self.sweep
        self.origins, self.roots = origins, s.origin_slots[origins]
        graph = s.up_first, s.down_first, s.moves, s.cost
        tried = _search(self.roots, *graph, self._marks, self.cost, self._tried)
        if trace:
            ends = s.destination_slots
            count = _trace(self._tried[:tried], s.moves, ends, self._marks, self._steps)
            self.steps = self._steps[:count]


@kernel
def _choose_sides(
    first: np.ndarray,
    upper: np.ndarray,
    cost: np.ndarray,
    least: np.ndarray,
    needs: np.ndarray,
    slot_of: np.ndarray,
    side_first: np.ndarray,
    sides: np.ndarray,
) -> int:
    """List, each with its lower slot, the edges up from origins and down to destinations."""
    slots = 0
    ups = downs = side_first[0, 0] = side_first[1, 0] = np.uint32(0)
    for vertex in range(len(needs)):
        need = needs[vertex]
        if not need:
            continue
        for edge in range(first[vertex], first[vertex + 1]):
            both = load(cost, 2 * edge, 2)
            kept = need & mask_to_bits((both <= load(least, 2 * edge, 2)) & (both < np.inf))
            needs[upper[edge]] |= kept
            sides[0, ups, 0] = sides[1, downs, 0] = slots
            sides[0, ups, 1] = sides[1, downs, 1] = edge
            ups, downs = np.uint32(ups + (kept & UP)), np.uint32(downs + (kept >> 1))
        slot_of[vertex] = slots
        slots += 1
        side_first[0, slots], side_first[1, slots] = ups, downs
    return slots


@kernel
def _list_moves(
    chosen: np.ndarray,
    down: int,
    upper: np.ndarray,
    slot_of: np.ndarray,
    side_cost: np.ndarray,
    moves: np.ndarray,
    sides: np.ndarray,
    cost: np.ndarray,
) -> None:
    for move in range(len(moves)):
        edge = chosen[move, 1]
        moves[move, down], moves[move, 1 - down] = chosen[move, 0], slot_of[upper[edge]]
        sides[move] = 2 * edge + down
        cost[move] = side_cost[sides[move]]


@kernel
def _search(
    roots: np.ndarray,
    up_first: np.ndarray,
    down_first: np.ndarray,
    moves: np.ndarray,
    move_cost: np.ndarray,
    reached: np.ndarray,
    cost: np.ndarray,
    tried: np.ndarray,
) -> np.uint32:
    """Find each slot's cost, and note each move that improved on a lane, with those lanes."""
    slots, count = len(reached), np.uint32(0)
    far = splat(cost.dtype.type(np.inf), LANES)
    for slot in range(slots):
        reached[slot] = 0
    for root in roots:
        reached[root] = 1
        store(cost, root * LANES, far)
    for lane in range(len(roots)):
        cost[roots[lane] * LANES + lane] = 0
    for slot in range(slots):
        if reached[slot]:
            here = load(cost, slot * LANES, LANES)
            for move in range(up_first[slot], up_first[slot + 1]):
                head = moves[move, HEAD]
                best = load(cost, head * LANES, LANES) if reached[head] else far
                reached[head] = 1
                offer = here + move_cost[move]
                better = offer < best
                store(cost, head * LANES, select(better, offer, best))
                tried[count, 0], tried[count, 1] = move, mask_to_bits(better)
                count = np.uint32(count + (mask_to_bits(better) != 0))
    for step in range(slots):
        lower = np.uint32(slots - 1 - step)
        best = load(cost, lower * LANES, LANES) if reached[lower] else far
        for move in range(down_first[lower], down_first[lower + 1]):
            offer = load(cost, moves[move, TAIL] * LANES, LANES) + move_cost[move]
            better = offer < best
            best = select(better, offer, best)
            tried[count, 0], tried[count, 1] = move, mask_to_bits(better)
            count = np.uint32(count + (mask_to_bits(better) != 0))
        store(cost, lower * LANES, best)
    return count


@kernel
def _trace(
    tried: np.ndarray, moves: np.ndarray, ends: np.ndarray, wanted: np.ndarray, steps: np.ndarray
) -> np.uint32:
    """Walk back from the destinations, keeping each lane's last improvement at each slot."""
    for slot in range(len(wanted)):
        wanted[slot] = 0
    for slot in ends:
        wanted[slot] = 0xFFFFFFFF
    count = np.uint32(0)
    for step in range(len(tried)):
        entry = np.uint32(len(tried) - 1 - step)
        move = tried[entry, 0]
        tail, head = moves[move, TAIL], moves[move, HEAD]
        bits = tried[entry, 1] & wanted[head]
        wanted[head] ^= bits
        wanted[tail] |= bits
        steps[count, TAIL], steps[count, HEAD] = tail, head
        steps[count, MOVE], steps[count, BITS] = move, bits
        count = np.uint32(count + (bits != 0))
    return count
