"""A hierarchy re-weighted for one set of link costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evaluator.network.hierarchy import Hierarchy
from evaluator.parallel import kernel, parallel_map
from evaluator.simd import load, reverse_lanes, select, store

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
        by_side = np.zeros(len(self.via), np.int64)
        by_side[sides] = flows
        by_arc = np.zeros(len(self.hierarchy.arc_side), np.int64)
        _unpack(self.via, by_side, by_arc)
        return by_arc


def reweight(hierarchy: Hierarchy, arc_cost: np.ndarray, allowed: np.ndarray | None) -> Weights:
    """Weigh every shortcut. Costs must be finite and not negative on the allowed arcs."""
    arc_cost = arc_cost.copy() if allowed is None else np.where(allowed, arc_cost, np.inf)
    precise = _lift_zeros(hierarchy, arc_cost)
    h = hierarchy
    cost, via = np.empty(2 * len(h.upper)), np.empty(2 * len(h.upper), np.int64)
    least = np.empty_like(cost)
    _place_arcs(h.arc_side, arc_cost, cost, least, via)

    def shorten(vertices: np.ndarray) -> None:
        edge_at = np.empty(h.height, np.uint32)
        _shorten(vertices, h.first, h.level, h.below_first, h.below, edge_at, cost, via)

    def perfect(vertices: np.ndarray) -> None:
        table, owner = np.empty(h.height * (h.height + 1)), np.full(h.height, -1)
        _perfect(vertices, h.first, h.upper, h.level, table, owner, cost, least)

    parallel_map(shorten, h.parts)
    shorten(h.top)
    perfect(h.top)
    parallel_map(perfect, h.parts)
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
    arc_side: np.ndarray, arc_cost: np.ndarray, cost: np.ndarray, least: np.ndarray, via: np.ndarray
) -> None:
    """Of parallel arcs, the cheapest stands, and of equal ones the first."""
    for side in range(len(cost)):
        cost[side] = least[side] = np.inf
        via[side] = UNUSED
    for arc in range(len(arc_side)):
        side = arc_side[arc]
        if side >= 0 and arc_cost[arc] < cost[side]:
            cost[side] = arc_cost[arc]
            via[side] = -1 - arc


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
def _unpack(via: np.ndarray, by_side: np.ndarray, by_arc: np.ndarray) -> None:
    for step in range(len(via)):
        side = len(via) - 1 - step
        flow = by_side[side]
        if flow:
            path, down = via[side], side & 1
            if path >= 0:
                by_side[2 * (path >> 32) + 1 - down] += flow
                by_side[2 * (path & 0xFFFFFFFF) + down] += flow
            else:
                by_arc[-1 - path] = flow
