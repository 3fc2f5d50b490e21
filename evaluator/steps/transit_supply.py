"""A service's settings, applied to the tables of a run: walks, lots and buses on roads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from evaluator.errors import SpecError, listing, suggest
from evaluator.expression.backends import decode
from evaluator.expression.graph import Kind, is_ready
from evaluator.located import Text
from evaluator.network import transit
from evaluator.network.skims import skim
from evaluator.network.snapping import nearest_nodes
from evaluator.spec.constants import ConstantScope
from evaluator.spec.transit_settings import RoadSettings
from evaluator.state.domain import Domain
from evaluator.state.networks import Network, find_network, naming_links
from evaluator.state.tables import Table
from evaluator.state.transit import Service


@dataclass
class LotSet:
    lots: transit.Lots
    nodes: np.ndarray  # the id of the road node that each lies at


class Supply:
    """Reads the expressions when made. While a spec is checked, nothing more is built."""

    def __init__(self, service: Service, domain: Domain) -> None:
        self.service, self.settings, self.domain = service, service.settings, domain
        self.state = domain.state
        self.number = ConstantScope(
            domain.scalars, domain.lookups, "constant", self.state.access.reads
        ).number
        self.zones = self.state.zone_table(self.settings.zones)
        self.routes = self.state.table(self.settings.route_table)
        walk = self.settings.walk
        self.walking = transit.Walking(self.number(walk.speed), self.number(walk.detour))
        self.network: Any = self._network()
        self._buses: Any = None

    def values(self, table: Table, *texts: Text) -> list[Any]:
        rows = self.domain.rows(table)
        return [column.values for column in rows.columns([rows.number(text) for text in texts])]

    def texts(self, table: Table, text: Text) -> Any:
        rows = self.domain.rows(table)
        (column,) = rows.columns([rows.value(text)])
        if column.kind is not Kind.TEXT:
            fix = "Give the name of a submode, from a column, a lookup or text in quotes."
            raise SpecError(f"'{text}' is not text", text.location, fix=fix)
        return None if column.values is None else np.asarray(column.values, object)

    def require_submodes(self, names: Iterable[Text]) -> None:
        """Find a misspelt submode before any step runs, unless a step computes the submodes."""
        rows = self.domain.rows(self.routes)
        value = rows.value(self.settings.submode)
        if not is_ready([value.node, *(fault.condition for fault in value.faults)]):
            return
        known = {*decode(rows.graph, rows.arrays([value])[0], value.kind), *self.settings.submodes}
        for name in names:
            if name not in known:
                message = f"no transit route has the submode '{name}'"
                raise SpecError(message, name.location, fix=suggest(name, known))

    def _network(self) -> transit.TransitNetwork | None:
        settings, walk, timetable = self.settings, self.settings.walk, self.service.timetable
        submodes = self.texts(self.routes, settings.submode)
        (factor,) = self.values(self.routes, settings.headway_factor)
        lon, lat, radius, least = self.values(
            self.zones, walk.lon, walk.lat, walk.radius, walk.least_miles
        )
        most, between, price = map(
            self.number, (walk.most_miles, walk.transfer_radius, settings.fare_factor)
        )
        missing = self.number(settings.missing_fare) * price if settings.missing_fare else None
        if self.state.checking:
            return None
        timetable = replace(
            timetable,
            headways=timetable.headways.mul(factor[timetable.patterns["route"]], axis=0),
            fares=timetable.fares.assign(price=timetable.fares["price"] * price),
            transfer_fares=timetable.transfer_fares.assign(
                price=timetable.transfer_fares["price"] * price
            ),
        )
        places = pd.DataFrame({"lon": lon, "lat": lat}, self.zones.ids)
        access = transit.walk_links(
            timetable,
            places,
            radius,
            nearest=walk.nearest,
            max_miles=most,
            min_miles=least,
            walking=self.walking,
        )
        transfers = transit.transfer_links(timetable, between, walking=self.walking)
        network = transit.TransitNetwork(
            timetable,
            submodes,
            self.zones.ids,
            access,
            None,
            transfers,
            missing_fare=missing,
            other_submodes=settings.submodes,
        )
        if count := len(network.missing_fares()):
            self.state.note(
                "derived",
                f"The transit feeds lack {count:,} fares; "
                "the skim `missing_fares` counts the rides that pay a stand-in.",
            )
        return network

    def roads(self, needed_by: Text) -> tuple[RoadSettings, Network, Table]:
        settings = self.settings.roads
        if settings is None:
            fix = f"Give the service '{self.service.name}' its `roads`."
            raise SpecError("this needs the transit service's roads", needed_by.location, fix=fix)
        network = find_network(self.state, settings.network)
        return settings, network, self.state.tables[network.link_table]

    def _coordinates(self, network: Network) -> pd.DataFrame:
        lon, lat = (network.gmns.nodes.numbers(name, np.nan) for name in ("x_coord", "y_coord"))
        return pd.DataFrame({"lon": lon, "lat": lat}, network.graph.node_ids)

    def buses(self, needed_by: Text) -> Any:
        """The road links under each bus segment."""
        settings, network, links = self.roads(needed_by)
        if self._buses is not None:
            return self._buses
        (on_roads,) = self.values(self.routes, settings.buses)
        time, usable = self.values(links, settings.time, settings.bus_links)
        if self.state.checking:
            return None
        graph = network.graph
        usable = (usable != 0) & ~graph.closed[graph.tails] & ~graph.closed[graph.heads]
        ends = graph.node_ids[graph.tails], graph.node_ids[graph.heads]
        self._buses = transit.route_buses(
            self.network.service,
            on_roads != 0,
            self._coordinates(network),
            *ends,
            np.where(usable, time, np.inf),
            stops_are_nodes=settings.stops_are_nodes,
        )
        if count := len(self._buses.unmatched):
            self.state.note(
                "skipped", f"{count:,} bus segments match no road path, and keep their timetable."
            )
        return self._buses

    def lots(self, name: Text, road_time: Any) -> LotSet | None:
        """A set of lots, with the drives to them and from them at these link times."""
        if name not in self.settings.lots:
            raise SpecError(
                f"unknown lots '{name}'",
                name.location,
                fix=suggest(name, self.settings.lots, "Define them under the service's `lots`."),
            )
        settings, (roads, network, links) = self.settings.lots[name], self.roads(name)
        table = self.state.table(settings.table)
        network.require_centroids(self.zones)
        used, lon, lat, cost = self.values(
            table, settings.where, settings.lon, settings.lat, settings.parking_cost
        )
        submodes = self.texts(table, settings.submodes)
        time, distance, allowed, stopping = self.values(
            links, roads.time, roads.distance, roads.allowed, roads.stopping
        )
        radius, most = (
            self.number(settings.radius),
            self.number(settings.most_minutes) if settings.most_minutes else np.inf,
        )
        if self.state.checking:
            return None
        columns = {
            "lot_id": table.ids,
            "lon": lon,
            "lat": lat,
            "parking_cost": cost,
            "submodes": submodes,
        }
        frame = pd.DataFrame(columns)[used != 0].reset_index(drop=True)
        allowed, points = allowed != 0, self._coordinates(network).to_numpy()
        nodes = nearest_nodes(
            network.graph, points, frame[["lon", "lat"]].to_numpy(), allowed, stopping != 0
        )
        time = time if road_time is None else road_time
        with naming_links(links, name.location):
            there, back = (
                skim(
                    network.graph,
                    time,
                    {"miles": distance},
                    allowed,
                    self.zones.ids,
                    **{side: nodes},
                )
                for side in ("destination_nodes", "origin_nodes")
            )
        drives = there.cost, there.values["miles"], back.cost.T, back.values["miles"].T
        lots = transit.Lots(frame, *drives, most, radius, self.walking)
        if len(idle := self.network.unconnected_lots(lots)):
            self.state.note(
                "skipped",
                f"Of the lots '{name}', {len(idle):,} have no stop nearby: "
                f"{listing(idle['lot_id'])}.",
            )
        return LotSet(lots, nodes)
