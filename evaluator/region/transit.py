"""Transit lines: those that the recipe lists, on rails, water or roads."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from evaluator.region.arrays import miles
from evaluator.region.land import Land
from evaluator.region.recipe import Recipe
from evaluator.region.roads import Roads
from evaluator.region.streets import graph_of

TRACK_BENDS = 1.06  # a track against the straight lines between its stations


@dataclass
class Run:
    """A line in one direction: its stops, and the minutes and miles from the first."""

    nodes: np.ndarray
    minutes: np.ndarray
    miles: np.ndarray


@dataclass
class Line:
    name: str
    service: int
    runs: list[Run]
    headways: np.ndarray  # minutes by period, and NaN where it does not run


@dataclass
class Transit:
    """Stations are nodes with no road, numbered after those of the road network."""

    lines: list[Line] = field(default_factory=list)
    stations: dict[tuple[int, str], int] = field(default_factory=dict)  # (row, submode) -> node
    lots: dict[int, str] = field(default_factory=dict)  # node -> submode


class BusRoads:
    """The road network as a bus sees it."""

    def __init__(self, roads: Roads) -> None:
        links = roads.links[roads.links[["start", "end"]].min(axis=1) >= roads.centroids]
        self.ends = links[["start", "end"]].to_numpy()
        self.nodes = len(roads.xy)
        self.keys = self.ends[:, 0] * self.nodes + self.ends[:, 1]  # rising, as the links are
        self.miles = links["length"].to_numpy()
        self.minutes = 60 * self.miles / links["free_speed"].to_numpy()
        self.street_miles = np.where(links["limited_access"], 0, self.miles)
        self.junctions = roads.centroids, roads.centroids + len(roads.streets.xy)
        self.graph = graph_of(self.ends, self.minutes, self.nodes)

    def quickest(self, stops: np.ndarray) -> np.ndarray | None:
        """The nodes of the quickest way through the stops, if there is one."""
        parents = dijkstra(self.graph, indices=stops[:-1], return_predecessors=True)[1]
        legs = [trace(parent, end) for parent, end in zip(parents, stops[1:], strict=True)]
        if any(leg[0] != start for leg, start in zip(legs, stops, strict=False)):
            return None
        return np.concatenate([stops[:1], *(leg[1:] for leg in legs)]).astype(int)

    def run(self, path: np.ndarray, delay: float) -> Run:
        """A bus that stops at every street junction, and loses `delay` minutes a mile of street."""
        link = np.searchsorted(self.keys, path[:-1] * self.nodes + path[1:])
        minutes = np.append(0, np.cumsum(self.minutes[link] + delay * self.street_miles[link]))
        stops = (self.junctions[0] <= path) & (path < self.junctions[1])
        return Run(path[stops], minutes[stops], np.append(0, np.cumsum(self.miles[link]))[stops])


def trace(parent: np.ndarray, end: int) -> list[int]:
    """The way to `end` from the root of a tree of shortest paths."""
    path = [int(end)]
    while parent[path[-1]] >= 0:
        path.append(int(parent[path[-1]]))
    return path[::-1]


def listed_lines(recipe: Recipe, land: Land, roads: Roads, bus_roads: BusRoads) -> Transit:
    """The rows of `lines.csv`. A service with a speed has its own way; the others use the roads."""
    table, services, stations = recipe.lines, recipe.services, recipe.stations
    speed = services.numbers("speed", 1, 300, blank=np.nan)
    dwell, delay = (services.numbers(h, 0, 60, 0) for h in ("stop_minutes", "delay_per_mile"))
    headways, one_way = recipe.headways(table), table.flags("one_way")
    runs_ever = ~np.isnan(headways).all(axis=1)
    table.require(runs_ever, "line", "the line never runs", "Give it a headway in some period.")
    xy = np.vstack([recipe.positions(stations), recipe.positions(recipe.places)])
    junction = roads.centroids + roads.streets.nearest(land, xy)
    station_rows = {name: row for row, name in enumerate(stations.names)}
    any_rows = {n: row for row, n in enumerate(recipe.places.names, len(stations))} | station_rows
    parking = np.append(stations.flags("parking"), np.zeros(len(recipe.places), bool))

    transit, stop_names = Transit(), table.lists("stops")
    for row, service in enumerate(table.among("service", services.names)):
        on_road, submode = np.isnan(speed[service]), services.text("submode")[service]
        known = any_rows if on_road else station_rows
        stops = np.array([table.find(row, "stops", name, known) for name in stop_names[row]], int)
        nodes = junction[stops]
        if not on_road:
            for stop in stops:
                transit.stations.setdefault((stop, submode), len(roads.xy) + len(transit.stations))
            nodes = np.array([transit.stations[stop, submode] for stop in stops])
        if len(set(nodes)) < 2:
            raise table.error(row, "stops", "the line goes nowhere", "List two or more stops.")
        runs = []
        for way in (1,) if one_way[row] else (1, -1):
            if not on_road:
                runs.append(
                    _on_track(nodes[::way], xy[stops[::way]], speed[service], dwell[service])
                )
            elif (path := bus_roads.quickest(nodes[::way])) is not None:
                runs.append(bus_roads.run(path, delay[service]))
            else:
                raise table.error(row, "stops", "no road joins these stops", "Add a bridge.")
        transit.lines.append(Line(table.names[row], service, runs, headways[row]))
        transit.lots |= dict.fromkeys(nodes[parking[stops]].tolist(), submode)
    return transit


def _on_track(nodes: np.ndarray, xy: np.ndarray, speed: float, dwell: float) -> Run:
    along = np.append(0, np.cumsum(TRACK_BENDS * miles(xy[:-1], xy[1:])))
    return Run(nodes, 60 * along / speed + dwell * np.arange(len(nodes)), along)


def lot_table(transit: Transit, degrees: np.ndarray) -> pd.DataFrame:
    nodes = np.array(sorted(transit.lots), int)
    lon, lat = degrees[nodes].T
    submodes = [transit.lots[node] for node in nodes]
    return pd.DataFrame({"node": nodes + 1, "submode": submodes, "lon": lon, "lat": lat})
