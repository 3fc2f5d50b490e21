"""All-or-nothing loading of several classes, with one search for those that share their paths."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evaluator.network.demand import Demand
from evaluator.network.graph import RoadGraph
from evaluator.network.loading import Loader, Tally, merge_tallies, stranded
from evaluator.network.skims import sum_along, write_rows
from evaluator.network.sweeps import LANES, Scratch, Sweep, Trees
from evaluator.network.weights import reweight
from evaluator.parallel import parallel_map

Group = tuple[int, ...]  # the numbers of classes with equal costs and allowed arcs


@dataclass
class SelectLink:
    """The trips whose paths use any of some links, by class."""

    volumes: dict[str, np.ndarray]  # by arc
    trips: dict[str, np.ndarray]  # shaped as the class's matrix


class Router:
    """Loads the same matrices again and again, as their costs change."""

    def __init__(
        self, graph: RoadGraph, demands: Sequence[Demand], allowed: Sequence[np.ndarray | None]
    ) -> None:
        self.graph, self.demands, self.allowed = graph, demands, allowed
        self._hierarchy = graph.hierarchy
        self._scratch = Scratch()
        self._loaders: dict[Group, Loader] = {}
        self._stranded: dict[int, pd.DataFrame] = {}

    def load(self, costs: np.ndarray) -> np.ndarray:
        """Volumes for these costs, both classes by arcs."""
        volumes = np.empty_like(costs)
        for group, sweep in self._sweeps(costs):
            loaded = self._loaders[group].load(sweep)
            for number, (volume, complete) in zip(group, loaded, strict=True):
                volumes[number] = volume
                if not complete and number not in self._stranded:
                    self._stranded[number] = stranded(self.demands[number], sweep.weights)
        return volumes

    def unreachable(self) -> pd.DataFrame:
        """The trips for which `load` found no path."""
        tables = [self._stranded[number] for number in sorted(self._stranded)]
        return pd.concat(tables or [stranded(self.demands[0], None)], ignore_index=True)

    def select(
        self, queries: Mapping[str, np.ndarray], mixture: Iterator[tuple[float, np.ndarray]]
    ) -> dict[str, SelectLink]:
        """Select-link results for volumes that mix the loadings of several costs, in shares."""
        results = {
            name: SelectLink(
                {d.name: np.zeros(self.graph.arc_count) for d in self.demands},
                {d.name: np.zeros(d.trips.shape, np.float32) for d in self.demands},
            )
            for name in queries
        }
        for share, costs in mixture:
            for group, sweep in self._sweeps(costs):
                counts = parallel_map(sweep.along_moves, queries.values())
                _select(self._loaders[group], sweep, counts, share, list(results.values()))
        return results

    def _sweeps(self, costs: np.ndarray) -> list[tuple[Group, Sweep]]:
        groups = self._groups(costs)
        for group in groups:
            if group not in self._loaders:
                self._loaders[group] = Loader([self.demands[number] for number in group])

        def prepare(group: Group) -> tuple[Group, Sweep]:
            weights = reweight(self._hierarchy, costs[group[0]], self.allowed[group[0]])
            return group, self._loaders[group].sweep(weights, self._scratch)

        return parallel_map(prepare, groups)

    def _groups(self, costs: np.ndarray) -> list[Group]:
        def alike(one: int, other: int) -> bool:
            same = same_arcs(self.allowed[one], self.allowed[other])
            return same and np.array_equal(costs[one], costs[other])

        groups: dict[int, list[int]] = {}
        for number in range(len(costs)):
            leader = next((leader for leader in groups if alike(leader, number)), number)
            groups.setdefault(leader, []).append(number)
        return [tuple(group) for group in groups.values()]


def same_arcs(one: np.ndarray | None, other: np.ndarray | None) -> bool:
    """Whether two classes may use the same arcs. None stands for all."""
    return one is other if one is None or other is None else np.array_equal(one, other)


def _select(
    loader: Loader, sweep: Sweep, counts: list[np.ndarray], share: float, results: list[SelectLink]
) -> None:
    """Add one loading's share to each result. `counts` gives the selected arcs on each move."""
    numbers = range(len(loader.demands))

    def work(batches: Iterator[Trees]) -> list[Tally]:
        sums = sweep.lanes("sums", np.float32)
        tallies = [[Tally(loader, n, sweep) for n in numbers] for _ in results]
        for trees in batches:
            for count, result, row in zip(counts, results, tallies, strict=True):
                sum_along(trees.steps, trees.roots, sweep.destination_slots, count, sums)
                for tally, demand, rows in zip(row, loader.demands, loader.rows, strict=True):
                    rows = rows[trees.origins]
                    chosen = _load_selected(tally, trees, sums, demand.trips, rows)
                    result.trips[demand.name][rows[rows >= 0]] += share * chosen[rows >= 0]
        return [tally for row in tallies for tally in row]

    merged = iter(parallel_map(merge_tallies, zip(*sweep.run(work), strict=True)))
    for result in results:
        for demand in loader.demands:
            result.volumes[demand.name] += share * next(merged)[0]


def _load_selected(
    tally: Tally, trees: Trees, sums: np.ndarray, trips: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Load the batch's trips that pass a selected arc, and return them, a row for each lane."""
    lanes = np.arange(LANES)[: len(rows)]
    passed = np.zeros((len(rows), trips.shape[1]), np.float32)
    if (rows < 0).all():
        return passed
    write_rows(sums, tally.ends, lanes, passed)
    apart = tally.origins[trees.origins, None] != tally.destinations
    chosen = trips[rows] * ((passed > 0) & (passed < np.inf) & apart)
    tally.add(trees, chosen, np.where(rows < 0, -1, lanes))
    return chosen
