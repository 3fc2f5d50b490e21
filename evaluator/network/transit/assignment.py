"""Loading trips onto optimal strategies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from evaluator.errors import InputError, listing
from evaluator.network.transit.builder import LotSets, PathGraph, build_graph, lots_for
from evaluator.network.transit.hypergraph import Hypergraph, Link
from evaluator.network.transit.network import TransitNetwork
from evaluator.network.transit.path_sets import PathSet
from evaluator.network.transit.search import LANES
from evaluator.network.transit.strategies import Strategies
from evaluator.parallel import blocks, parallel_map, thread_count

BLOCKS_PER_THREAD = 8  # whose volumes are held at once


@dataclass
class TransitLoads:
    """Person trips. The first three arrays are by row of the service's segments."""

    network: TransitNetwork
    period: str
    boardings: np.ndarray  # at the segment's first stop
    alightings: np.ndarray  # at its second
    volumes: np.ndarray
    drive_access: np.ndarray | None  # zones by lots: from the zone to the lot
    drive_egress: np.ndarray | None  # zones by lots: from the lot to the zone
    assigned: float
    unassigned: pd.DataFrame  # origin, destination and trips, of the pairs with no path

    def by_segment(self) -> pd.DataFrame:
        """A row for each of the service's segments, whether or not it runs in the period."""
        service = self.network.service
        segments, route = service.segments, service.segment_routes()
        return pd.DataFrame(
            {
                "route_id": service.routes.route_id.array[route],
                "pattern": segments.pattern.to_numpy(),
                "from_stop_id": service.stops.stop_id.array[segments.from_stop.to_numpy()],
                "to_stop_id": service.stops.stop_id.array[segments.to_stop.to_numpy()],
                "minutes": service.minutes[self.period].to_numpy(),
                "vehicles": service.vehicles(self.period)[segments.pattern],
                "boardings": self.boardings,
                "alightings": self.alightings,
                "volume": self.volumes,
            }
        )

    def by_route(self) -> pd.DataFrame:
        """`route_id`, `operator`, `submode` and `boardings`, for each of the service's routes."""
        service = self.network.service
        boardings = np.bincount(service.segment_routes(), self.boardings, len(service.routes))
        routes = service.routes[["route_id", "operator"]]
        return routes.assign(submode=self.network.submode_of_route, boardings=boardings)

    def by_operator(self) -> pd.DataFrame:
        """`operator` and `boardings`."""
        return self.by_route().groupby("operator", as_index=False).boardings.sum()

    def by_stop(self) -> pd.DataFrame:
        """`stop_id`, `boardings` and `alightings`, which count changes of vehicle too."""
        stops, segments = self.network.service.stops, self.network.service.segments
        return stops[["stop_id"]].assign(
            boardings=np.bincount(segments.from_stop, self.boardings, len(stops)),
            alightings=np.bincount(segments.to_stop, self.alightings, len(stops)),
        )


def assign(
    network: TransitNetwork,
    period: str,
    path_set: PathSet,
    trips: np.ndarray,
    lots: LotSets = None,
    *,
    allow_unassigned: bool = False,
) -> TransitLoads:
    """Load origins-by-destinations trips. Trips with no path are an error, unless allowed."""
    ids, trips = network.zone_ids, np.asarray(trips)
    _check_trips(trips, ids)
    built = build_graph(network, period, [path_set], lots)
    volume, stranded = load_graph(built.graph, trips, path_set.intrazonal)
    origin, destination = np.nonzero(stranded)
    lost = trips[origin, destination].astype(np.float64)
    pairs = {"origin": ids[origin], "destination": ids[destination]}
    unassigned = pd.DataFrame({**pairs, "trips": lost})
    if len(unassigned) and not allow_unassigned:
        raise _no_path(unassigned, period)

    def drives(kind: Link, way: str) -> np.ndarray | None:
        if way != "drive":
            return None
        links, count = built.graph.kind == kind, len(lots_for(path_set, lots).table)
        return (
            np.bincount(built.item[links], volume[links], count * len(ids))
            .reshape(count, len(ids))
            .T
        )

    boardings, alightings, volumes = _by_segment(built, volume, len(network.service.segments))
    return TransitLoads(
        network,
        period,
        boardings,
        alightings,
        volumes,
        drive_access=drives(Link.DRIVE_ACCESS, path_set.access),
        drive_egress=drives(Link.DRIVE_EGRESS, path_set.egress),
        assigned=float(volume[built.graph.egress[0] :].sum()),
        unassigned=unassigned,
    )


def load_graph(
    graph: Hypergraph, trips: np.ndarray, intrazonal: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The volumes by link, and which pairs have trips but no path."""
    strategies = Strategies(graph)
    volume, stranded = np.zeros(len(graph.head)), np.zeros(trips.shape, bool)

    def load_block(zones: slice) -> np.ndarray | float:
        if not trips[:, zones].any():
            return 0.0
        reached = np.isfinite(strategies.search(zones, intrazonal))
        stranded[:, zones] = ~reached & (trips[:, zones] > 0)
        return strategies.load(np.ascontiguousarray((trips[:, zones] * reached).T, np.float64))

    destinations = blocks(graph.zones, LANES)
    for wave in blocks(len(destinations), BLOCKS_PER_THREAD * thread_count()):
        for part in parallel_map(load_block, destinations[wave]):
            volume += part
    return volume, stranded


def _by_segment(built: PathGraph, volume: np.ndarray, segments: int) -> list[np.ndarray]:
    """Boardings, alightings and volumes."""
    graph, aboard = built.graph, len(built.segment)
    on, off = np.bincount(graph.head, volume, aboard)[:aboard], volume[:aboard]
    run = np.repeat(np.arange(len(graph.runs) - 1), np.diff(graph.runs))
    riding = pd.Series(on - off).groupby(run).cumsum().to_numpy() + off
    # Rounding would leave a trace of riders on a vehicle that has emptied.
    riding = np.where(riding > 1e-12 * np.bincount(run, on)[run], riding, 0)
    return [np.bincount(built.segment, each, segments).astype(float) for each in (on, off, riding)]


def _check_trips(trips: np.ndarray, ids: pd.Index) -> None:
    if trips.shape != (len(ids), len(ids)):
        message = f"the trips have the shape {trips.shape}, but there are {len(ids):,} zones"
        raise InputError(message, fix="Give a row and a column for each zone.")
    if not (trips.min() >= 0 and trips.max() < np.inf):
        origin, destination = np.argwhere(~((trips >= 0) & (trips < np.inf)))[0]
        pair = f"from zone {ids[origin]} to zone {ids[destination]}"
        message = f"there are {trips[origin, destination]} transit trips {pair}"
        raise InputError(message, fix="Make the trips a number from 0 up.")


def _no_path(unassigned: pd.DataFrame, period: str) -> InputError:
    largest = unassigned.nlargest(5, "trips").itertuples()
    pairs = listing(f"{row.origin} to {row.destination} ({row.trips:,.4g})" for row in largest)
    return InputError(
        f"{unassigned.trips.sum():,.6g} trips between {len(unassigned):,} pairs of zones have no "
        f"transit path in period {period}; the largest are {pairs}",
        fix="Make transit unavailable where the path set's cost is infinite, link more stops to "
        "the zones, or allow unassigned trips.",
    )
