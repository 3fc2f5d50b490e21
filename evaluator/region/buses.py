"""Local bus lines, laid until each zone has as many as its area type calls for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from evaluator.region.arrays import miles
from evaluator.region.land import Land
from evaluator.region.recipe import Recipe
from evaluator.region.roads import Roads
from evaluator.region.settings import Parameters
from evaluator.region.streets import graph_of
from evaluator.region.transit import BusRoads, Line, trace
from evaluator.region.zoning import Zoning

OVERLAP_MILES = 4.0  # how far a line may run outside its operator's zones


def local_lines(
    recipe: Recipe,
    land: Land,
    zoning: Zoning,
    density: np.ndarray,
    roads: Roads,
    bus_roads: BusRoads,
    rng: np.random.Generator,
) -> list[Line]:
    streets, services = roads.streets, recipe.services
    operator = recipe.districts.among("bus_service", services.names, optional=True)
    operator = operator[recipe.place_district[zoning.place]]
    wanted = recipe.area_types.integers("bus_lines", 0, 20)[recipe.area_type(density)]
    headways = recipe.headways(recipe.area_types)
    delay = services.numbers("delay_per_mile", 0, 60, blank=0)
    pull = _hubs(recipe, land, roads)
    at_door = np.zeros(len(streets.xy))
    at_door[roads.doors] = density

    ends = bus_roads.ends - roads.centroids
    on_street = (ends < len(streets.xy)).all(axis=1)
    ends, minutes = ends[on_street], bus_roads.minutes[on_street]
    zone_distance, zone = KDTree(zoning.xy).query(streets.xy)
    lines = []
    for service in np.unique(operator[operator >= 0]):
        own = operator == service
        reach = KDTree(zoning.xy[own]).query(streets.xy)[0]
        area = own[zone] | (reach < zone_distance + OVERLAP_MILES)
        area[roads.doors[own]] = True
        need = np.zeros(len(streets.xy), int)
        np.maximum.at(need, roads.doors[own], wanted[own])
        inside, renumber = area[ends].all(axis=1), np.cumsum(area) - 1
        planner = _Planner(
            streets.xy[area], renumber[ends[inside]], minutes[inside], pull[area], need[area]
        )
        for number, local in enumerate(planner.paths(recipe.parameters, rng), 1):
            path = np.flatnonzero(area)[local]
            served = at_door[path][at_door[path] > 0]
            area_type = recipe.area_type(np.median(served) if len(served) else np.zeros(()))
            if not np.isnan(headways[area_type]).all():
                runs = [bus_roads.run(roads.centroids + path[::w], delay[service]) for w in (1, -1)]
                name = f"{services.names[service]} {number}"
                lines.append(Line(name, service, runs, headways[area_type]))
    return lines


def _hubs(recipe: Recipe, land: Land, roads: Roads) -> np.ndarray:
    """How strongly each junction draws bus lines: a centre by its jobs, a station like a town."""
    jobs = recipe.places.numbers("jobs")
    xy = np.vstack([recipe.positions(recipe.places), recipe.positions(recipe.stations)])
    weights = np.append(jobs, np.full(len(recipe.stations), np.median(jobs)))
    return np.bincount(roads.streets.nearest(land, xy), weights, len(roads.streets.xy))


class _Planner:
    """One operator's streets. `need` is how many more lines each junction should have."""

    def __init__(
        self, xy: np.ndarray, ends: np.ndarray, time: np.ndarray, pull: np.ndarray, need: np.ndarray
    ) -> None:
        self.xy, self.ends, self.time, self.pull, self.need = xy, ends, time, pull, need
        self.graph = graph_of(ends, time, len(xy))  # its data stay in the order of `ends`

    def paths(self, given: Parameters, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Lines from the outskirts inwards, through a hub and out on the other side."""
        centre = np.average(self.xy, axis=0, weights=self.pull + 1e-9)
        seen, tree = set(), KDTree(self.xy)
        for start in np.argsort(-miles(self.xy, centre), kind="stable"):
            while self.need[start] > 0:
                path = self._line(start, given.bus_line_miles, rng)
                walkable = tree.query_ball_point(self.xy[path], given.bus_walk_miles)
                self.need[np.unique(np.concatenate(walkable))] -= 1
                if len(path) > 1 and (key := frozenset(path)) not in seen:
                    seen.add(key)
                    yield np.array(path)

    def _line(self, start: int, length: float, rng: np.random.Generator) -> list[int]:
        reached, parent = self._tree(start, [])
        away = miles(self.xy, self.xy[start])
        draw = (self.pull + 1e-9) * rng.lognormal(0, 0.7, len(away)) / (length / 4 + away) ** 3
        hub = int(np.where(reached & (away > length / 10), draw, -1).argmax())
        if not reached[hub]:
            return [start]
        path = trace(parent, hub)
        reached, parent = self._tree(hub, path[:-1])
        onward = miles(self.xy, self.xy[hub])
        ahead = reached & (onward < 0.8 * length - away[hub]) & (away > away[hub] + onward / 2)
        worth = ahead * (onward * np.where(self.need > 0, 10, 1) + length * (self.pull > 0))
        return path + trace(parent, int(worth.argmax()))[1:] if worth.any() else path

    def _tree(self, root: int, closed: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Quickest paths, bent towards the junctions that still need a line."""
        factor = np.where(self.need > 0, 0.3, 1.0)
        factor[closed] = np.inf
        self.graph.data = self.time * factor[self.ends[:, 1]]
        time, parent = dijkstra(self.graph, indices=root, return_predecessors=True)
        return np.isfinite(time), parent
