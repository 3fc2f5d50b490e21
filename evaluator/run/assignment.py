"""One assignment without a spec: a TNTP or GMNS network, and a file of trips."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, Location, suggest
from evaluator.formats.gmns import Gmns, read_gmns_folder
from evaluator.formats.omx import OmxFile
from evaluator.formats.tables import InputTable
from evaluator.formats.text import require_file
from evaluator.formats.tntp import read_tntp_network, read_tntp_trips
from evaluator.formats.writing import write_table
from evaluator.network.assignment import Assignment, Bpr, TrafficClass, assign
from evaluator.network.graph import LinkError, RoadGraph

MILES: dict[str, float] = {"mile": 1, "mi": 1, "foot": 1 / 5280, "feet": 1 / 5280, "ft": 1 / 5280}
MILES |= {"kilometer": 1 / 1.609344, "km": 1 / 1.609344, "meter": 1 / 1609.344, "m": 1 / 1609.344}
MILES_AN_HOUR = {"mph": 1, "kph": 1 / 1.609344, "kmh": 1 / 1.609344, "km/h": 1 / 1.609344}
BPR_ALPHA, BPR_BETA = 0.15, 4.0


@dataclass
class Roads:
    """A graph, and what the BPR function and the cost need of each link."""

    graph: RoadGraph
    links: InputTable
    free_time: np.ndarray
    capacity: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray


def read_roads(path: Path) -> Roads:
    """A TNTP file, or a GMNS folder or the link table in one."""
    if path.is_dir() or (path.name.lower().startswith("link.") and require_file(path)):
        return _from_gmns(read_gmns_folder(path if path.is_dir() else path.parent))
    network = read_tntp_network(path)
    columns = map(network.links.numbers, ("free_flow_time", "capacity", "b", "power"))
    return Roads(RoadGraph.from_tntp(network), network.links, *columns)


def _column(links: InputTable, names: Sequence[str], otherwise: float) -> np.ndarray:
    heading = next(filter(links.layout.find, names), None)
    return links.numbers(heading, otherwise) if heading else np.full(len(links.frame), otherwise)


def _from_gmns(gmns: Gmns) -> Roads:
    links, graph = gmns.links, RoadGraph.from_gmns(gmns)
    time = _column(links, ["free_flow_time", "free_time"], np.nan)
    if (blank := np.isnan(time)).any():
        length, speed = links.numbers("length", np.nan), links.numbers("free_speed", np.nan)
        with np.errstate(all="ignore"):
            time = np.where(blank, 60 * _hours_per_unit(gmns) * length / speed, time)
    capacity = links.numbers("capacity", np.nan) * _column(links, ["lanes"], 1)
    connector = (graph.closed[graph.tails] | graph.closed[graph.heads])[: graph.link_count]
    if kind := links.layout.find("facility_type"):
        connector |= (
            links.frame[kind]
            .astype(str)
            .str.contains("connector|centroid", case=False)
            .to_numpy(bool)
        )
    alpha = np.where(
        connector & ~(capacity > 0), 0, _column(links, ["alpha", "vdf_alpha", "b"], BPR_ALPHA)
    )
    return Roads(
        graph, links, time, capacity, alpha, _column(links, ["beta", "vdf_beta", "power"], BPR_BETA)
    )


def _hours_per_unit(gmns: Gmns) -> float:
    """Hours in a length of 1 at a speed of 1. With no config table, the units agree."""
    if not gmns.length_unit or not gmns.speed_unit:
        return 1.0
    length, speed = (
        gmns.length_unit.lower().replace("metre", "meter").removesuffix("s"),
        gmns.speed_unit.lower(),
    )
    for unit, known in (length, MILES), (speed, MILES_AN_HOUR):
        if unit not in known:
            place = Location(gmns.links.layout.path.parent)
            raise InputError(
                f"the config table has the unknown unit '{unit}'", place, fix=suggest(unit, known)
            )
    return MILES[length] / MILES_AN_HOUR[speed]


def read_trips(path: Path, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Zone ids, trips, and the matrices that were added up: those named, or else all."""
    with require_file(path).open("rb") as file:
        if file.read(4) != b"\x89HDF" and path.suffix.lower() != ".omx":
            trips = read_tntp_trips(path)
            return np.arange(1, len(trips) + 1), trips, []
    omx = OmxFile(path)
    for name in names or omx.names or [""]:
        if name not in omx.names:
            raise InputError(
                f"there is no matrix '{name}'", Location(path), fix=suggest(name, omx.names)
            )
    chosen = list(names or omx.names)
    return omx.zones, np.sum([omx.read(name) for name in chosen], axis=0), chosen


def assign_trips(
    roads: Roads,
    zones: np.ndarray,
    trips: np.ndarray,
    weights: dict[str, float],
    gap: float,
    iterations: int,
    progress: Callable[[int, float], None] | None = None,
) -> Assignment:
    """A link's cost is its time, plus each of the named columns times its weight."""
    graph, links = roads.graph, roads.links
    fixed = np.zeros(graph.link_count)
    for name, weight in weights.items():
        if weight:
            fixed += weight * links.numbers(name, 0.0 if name == "toll" else None)
    extra = graph.by_arc(fixed)
    cars = TrafficClass(
        "all", trips, zones, cost=(lambda time: time + extra) if fixed.any() else None
    )
    try:
        delay = Bpr(graph, roads.free_time, roads.capacity, roads.alpha, roads.beta)
        return assign(graph, [cars], delay, gap, iterations, progress=progress)
    except LinkError as error:
        error.location = links.layout.locate(error.link)
        raise


def write_assignment(roads: Roads, result: Assignment, folder: Path) -> None:
    """The links in the input's order, and after them the other direction of undirected ones."""
    graph = roads.graph
    links = {
        "from_node_id": graph.node_ids[graph.tails],
        "to_node_id": graph.node_ids[graph.heads],
        "volume": result.volumes["all"],
        "time": result.time,
    }
    write_table(pd.DataFrame(links), folder / "tables/links.csv")
    write_table(result.convergence.drop(columns="gap_all"), folder / "tables/convergence.csv")
    write_table(result.totals.drop(columns="class"), folder / "tables/totals.csv")
