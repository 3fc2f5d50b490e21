"""A transit service joined to zones: all that the periods and path sets have in common."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evaluator.errors import InputError, SpecError, suggest
from evaluator.network.transit.access import Lots, stops_of_lots, transfer_links
from evaluator.network.transit.fares import Tickets
from evaluator.network.transit.hypergraph import matches
from evaluator.network.transit.service import TransitService


class Walks(NamedTuple):
    """Walks between a stop and a zone, a lot or (before it) another stop, by row number."""

    place: np.ndarray
    stop: np.ndarray
    minutes: np.ndarray


class TransitNetwork:
    """A service, the submode of each of its routes, and the walks to and between its stops.

    `access` and `egress` have `zone_id`, `stop_id` and `minutes`; egress is by default the same
    as access. `transfers` has `from_stop_id`, `to_stop_id` and `minutes`, and is by default
    `transfer_links(service)`. A change at one stop takes no walk unless a row says so, and an
    infinite time forbids a walk. `missing_fare` is charged where the service has no fare: by
    default the highest fare of the system, or 0 where there is no system.
    """

    def __init__(
        self,
        service: TransitService,
        submodes: ArrayLike,
        zone_ids: ArrayLike,
        access: pd.DataFrame,
        egress: pd.DataFrame | None = None,
        transfers: pd.DataFrame | None = None,
        *,
        missing_fare: float | None = None,
        other_submodes: Iterable[str] = (),
    ) -> None:
        service.check()
        self.service, self.zone_ids = service, pd.Index(zone_ids)
        if not self.zone_ids.is_unique or self.zone_ids.empty:
            raise InputError("zone ids are missing or repeated", fix="Give each zone its own id.")
        self.submode_of_route = _submodes(service, submodes)
        # Path sets may name `other_submodes`, which no route has in this scenario.
        self.submodes: list[str] = list(dict.fromkeys([*self.submode_of_route, *other_submodes]))
        numbers = pd.Index(self.submodes).get_indexer(self.submode_of_route)
        self.submode_of_segment = numbers[service.segment_routes()]
        self.tickets = Tickets(service, missing_fare)

        stop_ids = pd.Index(service.stops.stop_id)
        ends = {"zone_id": self.zone_ids, "stop_id": stop_ids}
        self.access = _walks("access", access, ends)
        self.egress = self.access if egress is None else _walks("egress", egress, ends)
        ends = {"from_stop_id": stop_ids, "to_stop_id": stop_ids}
        transfers = transfer_links(service) if transfers is None else transfers
        self.transfers = _walks("transfer", transfers, ends, staying=True)

    def with_minutes(self, period: str, minutes: np.ndarray) -> TransitNetwork:
        """The same network with other segment times in one period."""
        network = copy.copy(self)
        network.service = self.service.with_minutes(period, minutes)
        network.service.check()
        return network

    def missing_fares(self) -> pd.DataFrame:
        """The routes and pairs of fare zones that have no fare, and what is `charged` instead.

        A pair marked `by_parts` needs a change of vehicle, and pays the fares of its parts.
        """
        return self.tickets.missing_fares()

    def require_submodes(self, names: Iterable[str]) -> None:
        if unknown := sorted(set(names) - set(self.submodes)):
            message = f"no transit route has the submode '{unknown[0]}'"
            raise SpecError(message, fix=suggest(unknown[0], self.submodes))

    def lot_walks(self, lots: Lots, stops: np.ndarray, usable: np.ndarray) -> Walks:
        """From lots to the stops of their submodes. `stops` and `usable` are by segment."""
        named = lots.submodes()
        self.require_submodes(name for names in named for name in names)
        serves = np.array([[not row or name in row for name in self.submodes] for row in named])
        near = Walks(
            *(column.to_numpy() for _, column in stops_of_lots(self.service, lots).items())
        )
        walk, call = matches(near.stop, stops[usable])
        serves = serves.reshape(len(named), len(self.submodes)).astype(bool)
        kept = np.unique(walk[serves[near.place[walk], self.submode_of_segment[usable][call]]])
        return Walks(*(column[kept] for column in near))

    def unconnected_lots(self, lots: Lots) -> pd.DataFrame:
        """The rows of the lots that have no stop of their submodes within their radius."""
        segments = self.service.segments
        unconnected, every = np.ones(len(lots.table), bool), np.ones(len(segments), bool)
        for stops in segments.from_stop, segments.to_stop:
            unconnected[self.lot_walks(lots, stops.to_numpy(), every).place] = False
        return lots.table[unconnected]


def _submodes(service: TransitService, given: ArrayLike) -> np.ndarray:
    submodes = pd.Series(np.asarray(given, object).ravel())
    if len(submodes) != len(service.routes):
        message = f"there are {len(submodes):,} submodes for {len(service.routes):,} routes"
        raise SpecError(message, fix="Give one for each row of the service's routes.")
    if len(blank := service.routes.route_id[(submodes.fillna("") == "").to_numpy()]):
        raise InputError(f"route '{blank.iloc[0]}' has no submode", fix="Give every route one.")
    return submodes.astype(str).to_numpy(object)


def _walks(
    what: str, table: pd.DataFrame, ends: dict[str, pd.Index], staying: bool = False
) -> Walks:
    """A table of walks by row number. Of several between the same places, the quickest is kept."""
    for column in *ends, "minutes":
        if column not in table:
            message = f"the {what} links have no column '{column}'"
            raise InputError(message, fix=suggest(column, map(str, table.columns), "Add it."))
    rows = {}
    for name, (column, ids) in zip(("place", "stop"), ends.items(), strict=True):
        # Stop ids are text, though a spreadsheet reads most of them as numbers.
        given = table[column] if pd.api.types.is_numeric_dtype(ids) else table[column].astype(str)
        rows[name] = ids.get_indexer(given)
        if len(unknown := table[column][rows[name] < 0]):
            message = f"{len(unknown):,} {what} links have an unknown {column}: {unknown.iloc[0]}"
            raise InputError(message, fix="Name only zones, and stops that have service.")
    walks = pd.DataFrame({**rows, "minutes": pd.to_numeric(table.minutes, "coerce").array})
    walks = walks.astype({"minutes": np.float64})
    if len(bad := table[~(walks.minutes >= 0).to_numpy()]):
        between = " and ".join(f"{column} {bad[column].iloc[0]}" for column in ends)
        message = f"the {what} link between {between} takes {bad.minutes.iloc[0]} minutes"
        raise InputError(message, fix="Type a time of 0 or more.")
    walks = walks.sort_values("minutes", kind="stable")
    if staying:
        stops = np.arange(len(ends["to_stop_id"]))
        walks = pd.concat([walks, pd.DataFrame({"place": stops, "stop": stops, "minutes": 0.0})])
    walks = walks.drop_duplicates(["place", "stop"]).sort_values(
        ["place", "minutes"], kind="stable"
    )
    return Walks(*(column.to_numpy() for _, column in walks[walks.minutes < np.inf].items()))
