"""Matrices of the least cost between zones or nodes, and of other values along the same paths."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evaluator.errors import InputError
from evaluator.network.graph import LinkError, Places, RoadGraph
from evaluator.network.sweeps import BITS, HEAD, LANES, MOVE, TAIL, Sweep, Trees
from evaluator.network.weights import Weights, reweight
from evaluator.parallel import blocks, kernel, parallel_map
from evaluator.simd import bits_to_mask, load, select, splat, store

__all__ = ["LinkError", "Skims", "fill_intrazonal", "skim"]


@dataclass
class Skims:
    """float32 matrices, origins by destinations. A pair with no path is infinite in all."""

    cost: np.ndarray
    values: dict[str, np.ndarray]
    origins: np.ndarray  # zone or node ids
    destinations: np.ndarray


def skim(
    graph: RoadGraph,
    cost: ArrayLike,
    values: Mapping[str, ArrayLike] | None = None,
    allowed: ArrayLike | None = None,
    zones: ArrayLike | None = None,
    *,
    origin_nodes: ArrayLike | None = None,
    destination_nodes: ArrayLike | None = None,
) -> Skims:
    """Find the paths of least `cost` over the allowed links, and sum each value along them.

    Arrays are by link or by arc. `zones` gives the subset and order of the zones. Either side of
    the matrices can be any nodes in place of zones.
    """
    usable = None if allowed is None else graph.by_arc(allowed, bool)
    arc_cost = graph.checked(cost, "cost", usable)
    by_arc = {
        name: graph.checked(value, f"value of '{name}'", usable, signed=True)
        for name, value in (values or {}).items()
    }
    origins, destinations = (
        graph.places(zones, origin_nodes),
        graph.places(zones, destination_nodes),
    )
    sweep = Sweep(reweight(graph.hierarchy, arc_cost, usable), origins.rows, destinations.rows)
    # A precise sweep has added a trace to zero costs, so the true cost is summed like a value.
    summed = [*by_arc.values(), *([arc_cost] if sweep.weights.precise else [])]
    matrices = _sweep_matrices(sweep, summed)
    same = same_node(origins, destinations)
    for matrix in matrices:
        matrix[same] = 0
    named = dict(zip(by_arc, matrices, strict=False))
    return Skims(matrices[-1], named, origins.ids, destinations.ids)


def fill_intrazonal(
    skims: Skims, factor: float = 0.5, neighbours: int = 1, names: Collection[str] | None = None
) -> None:
    """Set the diagonal to `factor` times the mean over each zone's nearest zones by cost.

    `names` chooses among the values, and by default takes all. The cost is always filled. A zone
    that reaches fewer zones uses those, and one that reaches none keeps 0.
    """
    if not np.array_equal(skims.origins, skims.destinations):
        raise InputError("intrazonal values need the same zones as origins and destinations")
    if neighbours < 1:
        raise InputError(f"intrazonal values need 1 neighbour or more, not {neighbours}")
    count = len(skims.cost)
    nearest = np.full((count, min(neighbours, count)), -1)
    parallel_map(
        lambda rows: _find_nearest(skims.cost, rows.start, nearest[rows]), blocks(count, 256)
    )
    found = nearest >= 0
    chosen = [skims.values[name] for name in (skims.values if names is None else names)]
    for matrix in [skims.cost, *chosen]:
        near = np.where(found, np.take_along_axis(matrix, nearest, axis=1), 0)
        np.fill_diagonal(matrix, factor * near.sum(1, np.float64) / np.maximum(found.sum(1), 1))


def reachable(weights: Weights, origins: Places, destinations: Places) -> np.ndarray:
    """Whether each pair has a path."""
    sweep = Sweep(weights, origins.rows, destinations.rows)
    found = np.isfinite(_sweep_matrices(sweep, [np.zeros(weights.hierarchy.arc_count)])[0])
    found[same_node(origins, destinations)] = True
    return found


def same_node(origins: Places, destinations: Places) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of the cells whose two ends are one node."""
    order = np.argsort(destinations.rows)
    nodes = destinations.rows[order]
    first = np.searchsorted(nodes, origins.rows)
    counts = np.searchsorted(nodes, origins.rows, "right") - first
    rows = np.arange(len(first)).repeat(counts)
    return rows, order[(first + counts - counts.cumsum())[rows] + np.arange(len(rows))]


def _sweep_matrices(sweep: Sweep, values: list[np.ndarray]) -> list[np.ndarray]:
    """A matrix for each value, and then the sweep's own cost unless the sweep is precise."""
    ends = sweep.destination_slots
    by_move = parallel_map(sweep.along_moves, values)
    count = len(values) + (not sweep.weights.precise)
    matrices = [np.empty((len(sweep.order), len(ends)), np.float32) for _ in range(count)]

    def work(batches: Iterator[Trees]) -> None:
        sums = sweep.lanes("sums", np.float32)
        for trees in batches:
            for value, matrix in zip(by_move, matrices, strict=False):
                sum_along(trees.steps, trees.roots, ends, value, sums)
                write_rows(sums, ends, trees.origins, matrix)
            if not sweep.weights.precise:
                write_rows(trees.cost, ends, trees.origins, matrices[-1])

    sweep.run(work, trace=bool(values))
    return matrices


@kernel
def sum_along(
    steps: np.ndarray, roots: np.ndarray, ends: np.ndarray, by_move: np.ndarray, sums: np.ndarray
) -> None:
    """Sum a value from each lane's root to the slots in `ends`. With no path it is infinite."""
    for slot in ends:
        store(sums, slot * LANES, splat(np.float32(np.inf), LANES))
    for lane in range(len(roots)):
        sums[roots[lane] * LANES + lane] = 0
    for number in range(len(steps)):
        step = np.uint32(len(steps) - 1 - number)
        head = steps[step, HEAD] * LANES
        offer = load(sums, steps[step, TAIL] * LANES, LANES) + by_move[steps[step, MOVE]]
        store(sums, head, select(bits_to_mask(steps[step, BITS]), offer, load(sums, head, LANES)))


@kernel
def write_rows(lanes: np.ndarray, ends: np.ndarray, rows: np.ndarray, matrix: np.ndarray) -> None:
    """Copy each lane to its row, in strips of columns that stay in the nearest cache."""
    for start in range(0, len(ends), 128):
        stop = start + 128 if start + 128 < len(ends) else len(ends)
        for lane in range(len(rows)):
            row = np.uint32(rows[lane])
            for column in range(np.uint32(start), np.uint32(stop)):
                matrix[row, column] = lanes[np.uint64(ends[column] * LANES + lane)]


@kernel
def _find_nearest(cost: np.ndarray, start: int, nearest: np.ndarray) -> None:
    """Keep each row's nearest other zones in order. Of equal ones, the first comes first."""
    last = nearest.shape[1] - 1
    for row in range(len(nearest)):
        zone, limit = start + row, np.inf
        for other in range(cost.shape[1]):
            if cost[zone, other] < limit and other != zone:
                place = last
                while place and (
                    nearest[row, place - 1] < 0
                    or cost[zone, other] < cost[zone, nearest[row, place - 1]]
                ):
                    nearest[row, place] = nearest[row, place - 1]
                    place -= 1
                nearest[row, place] = other
                if nearest[row, last] >= 0:
                    limit = cost[zone, nearest[row, last]]
