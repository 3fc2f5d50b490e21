"""All-or-nothing loading: every trip on its shortest path.

Trips are loaded as whole numbers of a tiny unit. Their sums are exact in any order, so flow is
conserved at every node and does not depend on which thread took which origins.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evaluator.network.demand import Demand, UnreachableError
from evaluator.network.graph import RoadGraph
from evaluator.network.skims import reachable
from evaluator.network.sweeps import BITS, HEAD, LANES, MOVE, TAIL, Scratch, Sweep, Trees
from evaluator.network.weights import Weights, reweight
from evaluator.parallel import kernel, parallel_map
from evaluator.simd import (
    bits_to_mask,
    convert,
    gather,
    integer_sum,
    load,
    pointer,
    select,
    splat,
    store,
)


@dataclass
class Loading:
    """Volumes by arc, and the trips that are on no arc."""

    volume: np.ndarray
    intrazonal: float
    unreachable: pd.DataFrame


def all_or_nothing(
    graph: RoadGraph,
    cost: ArrayLike,
    trips: np.ndarray,
    allowed: ArrayLike | None = None,
    zones: ArrayLike | None = None,
    *,
    origin_nodes: ArrayLike | None = None,
    destination_nodes: ArrayLike | None = None,
    allow_unreachable: bool = False,
) -> Loading:
    """Put the trips on the paths that `skim` finds for the same arguments."""
    usable = None if allowed is None else graph.by_arc(allowed, bool)
    ends = graph.places(zones, origin_nodes), graph.places(zones, destination_nodes)
    demand = Demand("trips", trips, *ends)
    weights = reweight(graph.hierarchy, graph.checked(cost, "cost", usable), usable)
    loader = Loader([demand])
    [(volume, complete)] = loader.load(loader.sweep(weights))
    unreachable = stranded(demand, None if complete else weights)
    if len(unreachable) and not allow_unreachable:
        raise UnreachableError(unreachable)
    return Loading(volume, demand.intrazonal, unreachable)


def stranded(demand: Demand, weights: Weights | None) -> pd.DataFrame:
    """The trips that have no path under these weights. With no weights, an empty table."""
    if weights is None:
        return demand.pairs(None)
    return demand.pairs(~reachable(weights, demand.origins, demand.destinations))


class Loader:
    """Matrices that share their paths, and so one search from each origin."""

    def __init__(self, demands: Sequence[Demand]) -> None:
        self.demands = demands
        # Two zones on one node need a lane each, so a key is a node and its count so far.
        keys = [_occurrences(d.origins.rows) << 32 | d.origins.rows for d in demands]
        busy = [key[d.row_totals > 0] for key, d in zip(keys, demands, strict=True)]
        origins = np.unique(np.concatenate(busy))
        self.origins = origins & 0xFFFFFFFF
        self.destinations = np.unique(np.concatenate([d.destinations.rows for d in demands]))
        self.rows = [pd.Index(key).get_indexer(origins) for key in keys]  # -1 where it has none
        self.columns = [np.searchsorted(self.destinations, d.destinations.rows) for d in demands]

    def sweep(self, weights: Weights, scratch: Scratch | None = None) -> Sweep:
        return Sweep(weights, self.origins, self.destinations, scratch)

    def load(self, sweep: Sweep) -> list[tuple[np.ndarray, bool]]:
        """For each matrix, its volumes by arc and whether every trip found a path."""

        def work(batches: Iterator[Trees]) -> list[Tally]:
            tallies = [Tally(self, number, sweep) for number in range(len(self.demands))]
            for trees in batches:
                for tally, demand, rows in zip(tallies, self.demands, self.rows, strict=True):
                    tally.add(trees, demand.trips, rows[trees.origins])
            return tallies

        return parallel_map(merge_tallies, zip(*sweep.run(work), strict=True))


class Tally:
    """One thread's flows of one matrix."""

    def __init__(self, loader: Loader, number: int, sweep: Sweep) -> None:
        demand = loader.demands[number]
        self.sweep, self.scale = sweep, demand.scale
        self.flow = sweep.lanes("flow", np.int64)  # all zero between batches
        self.origins, self.destinations = loader.origins, demand.destinations.rows
        self.ends = sweep.destination_slots[loader.columns[number]]
        self.by_move = np.zeros(len(sweep.moves), np.int64)
        self.complete = True

    def add(self, trees: Trees, trips: np.ndarray, rows: np.ndarray) -> None:
        """Load a row of float32 `trips` in each lane, or none where `rows` has -1."""
        matrix = trips.ctypes.data, rows, self.scale
        ends = self.origins[trees.origins], self.destinations, self.ends
        if _carry(*matrix, *ends, trees.steps, trees.roots, self.flow, self.by_move):
            self.complete = False
            self.flow[:] = 0


def merge_tallies(tallies: Sequence[Tally]) -> tuple[np.ndarray, bool]:
    """The threads' flows as volumes by arc, and whether every trip found a path."""
    first, *others = tallies
    for tally in others:
        first.by_move += tally.by_move
    units = first.sweep.weights.onto_arcs(first.sweep.sides, first.by_move)
    return units / first.scale, all(tally.complete for tally in tallies)


def _occurrences(nodes: np.ndarray) -> np.ndarray:
    return pd.Series(nodes).groupby(nodes).cumcount().to_numpy(np.int64)


@kernel
def _carry(
    trips: int,
    rows: np.ndarray,
    scale: float,
    origins: np.ndarray,
    destinations: np.ndarray,
    ends: np.ndarray,
    steps: np.ndarray,
    roots: np.ndarray,
    flow: np.ndarray,
    by_move: np.ndarray,
) -> int:
    """Put trips at their destinations, carry them back to the roots, and count those left."""
    starts, nodes = np.empty(LANES, np.int64), np.empty(LANES, np.int64)
    active = 0
    for lane in range(LANES):
        starts[lane] = nodes[lane] = 0
        if lane < len(rows) and rows[lane] >= 0:
            starts[lane], nodes[lane] = rows[lane] * len(ends), origins[lane]
            active |= 1 << lane
    if not active:
        return 0
    placed, homes = splat(np.int64(0), LANES), load(nodes, 0, LANES)
    factor = select(bits_to_mask(np.uint32(active)), scale, 0.0)
    for column in range(len(ends)):
        cells = gather(pointer(trips + 4 * column, np.float32), starts, 0, LANES)
        units = convert(convert(cells, np.float64) * factor, np.int64)
        units = select(homes != destinations[column], units, 0)
        store(flow, ends[column] * LANES, load(flow, ends[column] * LANES, LANES) + units)
        placed = placed + units
    for step in range(len(steps)):
        tail, head = steps[step, TAIL] * LANES, steps[step, HEAD] * LANES
        waiting = load(flow, head, LANES)
        moved = select(bits_to_mask(steps[step, BITS]), waiting, 0)
        store(flow, head, waiting - moved)
        store(flow, tail, load(flow, tail, LANES) + moved)
        by_move[steps[step, MOVE]] += integer_sum(moved)
    left = integer_sum(placed)
    for lane in range(len(roots)):
        left -= flow[roots[lane] * LANES + lane]
        flow[roots[lane] * LANES + lane] = 0
    return left
