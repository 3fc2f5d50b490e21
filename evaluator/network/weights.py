"""A hierarchy re-weighted for one set of link costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evaluator.network.hierarchy import Hierarchy
from evaluator.parallel import kernel, parallel_map, thread_count
from evaluator.simd import load, reverse_lanes, select, splat, store

UNUSED = -(2**62)  # in `via`: no path takes this side


@dataclass(frozen=True, eq=False)
class Weights:
    """The cost of each side of each edge, and the path that it stands for."""

    hierarchy: Hierarchy
    cost: np.ndarray  # of the best path through lower vertices
    least: np.ndarray  # of the best path of all; where it is less, no shortest path uses the side
    via: np.ndarray  # two lower edges, as `near << 32 | far`, or else `-1 - arc`
    precise: bool  # whether sweeps need float64 to tell these costs apart

    def along_sides(self, by_arc: np.ndarray) -> np.ndarray:
        """The sum of a value over the arcs that each side stands for."""
        by_side = np.empty(len(self.via))
        _pack(self.via, np.array(by_arc, np.float64), by_side)
        return by_side

    def onto_arcs(self, sides: np.ndarray, flows: np.ndarray) -> np.ndarray:
        """Flows by arc, from whole flows on these sides."""
        total = np.zeros(len(self.via) + self.hierarchy.arc_count, np.int64)
        _unpack(self.via, sides, flows, total)
        return total[len(self.via) :]


def reweight(hierarchy: Hierarchy, arc_cost: np.ndarray, allowed: np.ndarray | None) -> Weights:
    """Weigh every shortcut. Costs must be finite and not negative on the allowed arcs."""
    arc_cost = arc_cost.copy() if allowed is None else np.where(allowed, arc_cost, np.inf)
    precise = _lift_zeros(hierarchy, arc_cost)
    h = hierarchy
    cost, via = np.empty(2 * len(h.upper)), np.empty(2 * len(h.upper), np.int64)
    least = np.empty_like(cost)

    def shorten(vertices: np.ndarray) -> None:
        edge_at = np.empty(h.height, np.uint32)
        _place_arcs(vertices, h.first, h.arc_first, h.arcs, arc_cost, cost, least, via)
        _shorten(vertices, h.first, h.level, h.below_first, h.below, edge_at, cost, via)

    def perfect(vertices: np.ndarray) -> None:
        table, owner = np.empty(h.height * (h.height + 1)), np.full(h.height, -1)
        _perfect(vertices, h.first, h.upper, h.level, table, owner, cost, least)

    bundles = h.bundles(thread_count())
    parallel_map(shorten, [*bundles, h.ends])
    shorten(h.top)
    perfect(h.top)
    parallel_map(perfect, bundles)
    return Weights(hierarchy, cost, least, via, precise)


def _lift_zeros(hierarchy: Hierarchy, arc_cost: np.ndarray) -> bool:
    """Give free arcs a trace of cost, and say whether any cost is too small for float32.

    A cycle whose cost is lost in rounding ties with no cycle, and a path could then go round it.
    """
    inner = arc_cost[hierarchy.through_arcs]
    sample = inner[:: len(inner) // 256 + 1]
    sample = np.sort(sample[(sample > 0) & (sample < np.inf)])
    long_path = (sample[len(sample) // 2] if len(sample) else 1.0) * np.sqrt(len(inner))
    if inner.min(initial=np.inf) >= long_path * 2.0**-21:
        return False
    arc_cost[hierarchy.through_arcs] = np.maximum(inner, long_path * 2.0**-42)
    return True


@kernel
def _place_arcs(
    vertices: np.ndarray,
    first: np.ndarray,
    arc_first: np.ndarray,
    arcs: np.ndarray,
    arc_cost: np.ndarray,
    cost: np.ndarray,
    least: np.ndarray,
    via: np.ndarray,
) -> None:
    """Of parallel arcs, the cheapest stands, and of equal ones the first."""
    start = 0
    while start < len(vertices):
        stop = start + 1  # takes a run of consecutive vertices at once
        while stop < len(vertices) and vertices[stop] == vertices[stop - 1] + 1:
            stop += 1
        low, high, start = vertices[start], vertices[stop - 1] + 1, stop
        for edge in range(first[low], first[high]):
            store(cost, 2 * edge, splat(np.inf, 2))
            store(least, 2 * edge, splat(np.inf, 2))
            store(via, 2 * edge, splat(UNUSED, 2))
        for entry in range(arc_first[low], arc_first[high]):
            arc, side = arcs[entry, 0], arcs[entry, 1]
            if arc_cost[arc] < cost[side]:
                cost[side], via[side] = arc_cost[arc], -1 - arc


@kernel
def _shorten(
    vertices: np.ndarray,
    first: np.ndarray,
    level: np.ndarray,
    below_first: np.ndarray,
    below: np.ndarray,
    edge_at: np.ndarray,
    cost: np.ndarray,
    via: np.ndarray,
) -> None:
    """Try each edge's detours through lower vertices. Two lanes hold the two sides."""
    for vertex in vertices:
        for edge in range(first[vertex], first[vertex + 1]):
            edge_at[level[edge]] = edge
        for entry in range(below_first[vertex], below_first[vertex + 1]):
            near = np.int64(below[entry, 0])
            first_leg = reverse_lanes(load(cost, 2 * near, 2))
            for far in range(near + 1, below[entry, 1]):
                side = 2 * edge_at[level[np.uint32(far)]]
                detour, best = first_leg + load(cost, 2 * far, 2), load(cost, side, 2)
                better = detour < best
                store(cost, side, select(better, detour, best))
                store(via, side, select(better, near << 32 | far, load(via, side, 2)))


@kernel
def _perfect(
    vertices: np.ndarray,
    first: np.ndarray,
    upper: np.ndarray,
    level: np.ndarray,
    table: np.ndarray,
    owner: np.ndarray,
    cost: np.ndarray,
    least: np.ndarray,
) -> None:
    """Try each edge's detours through higher vertices, from the top down.

    Upper neighbours are ancestors, so a triangular table by depth finds the edge between two.
    """
    for step in range(len(vertices)):
        vertex = vertices[len(vertices) - 1 - step]
        start, stop = np.int64(first[vertex]), np.int64(first[vertex + 1])
        for near in range(start, stop):
            depth, ancestor = np.int64(level[near]), upper[near]
            row = depth * (depth + 1)
            if owner[depth] != ancestor:
                owner[depth] = ancestor
                for edge in range(first[ancestor], first[ancestor + 1]):
                    store(table, row + 2 * level[edge], load(least, 2 * edge, 2))
            first_leg, best = load(cost, 2 * near, 2), load(least, 2 * near, 2)
            best = select(first_leg < best, first_leg, best)
            for far in range(near + 1, stop):
                between = load(table, row + 2 * level[np.uint32(far)], 2)
                onward, known = first_leg + between, load(least, 2 * far, 2)
                store(least, 2 * far, select(onward < known, onward, known))
                back = load(cost, 2 * far, 2) + reverse_lanes(between)
                best = select(back < best, back, best)
            store(least, 2 * near, best)


@kernel
def _pack(via: np.ndarray, by_arc: np.ndarray, by_side: np.ndarray) -> None:
    for side in range(len(via)):
        path, down = via[side], side & 1
        if path >= 0:
            near, far = path >> 32, path & 0xFFFFFFFF
            by_side[side] = by_side[2 * near + 1 - down] + by_side[2 * far + down]
        else:
            by_side[side] = 0.0 if path == UNUSED else by_arc[-1 - path]


@kernel
def _unpack(via: np.ndarray, sides: np.ndarray, flows: np.ndarray, total: np.ndarray) -> None:
    """Hand each side's flow to its two halves or to its arc, from the top down.

    `total` has the sides and then the arcs. What has nowhere to go is added to the side that is
    done with, because a branch here would often be mispredicted.
    """
    for move in range(len(sides)):
        total[sides[move]] = flows[move]
    for step in range(len(via)):
        side = np.uint32(len(via) - 1 - step)
        path, down, flow = via[side], side & 1, total[side]
        leaf = path >> 63  # all ones for an arc or an unused side
        arc = side if path == UNUSED else len(via) - 1 - path
        total[np.uint32(arc & leaf | (2 * (path >> 32) + 1 - down) & ~leaf)] += flow
        total[np.uint32(side & leaf | (2 * path + down) & ~leaf)] += flow
