"""The graph of one period and one path set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evaluator.errors import InputError, SpecError, suggest
from evaluator.network.transit.access import Lots
from evaluator.network.transit.fares import BY_ZONE, FORBIDDEN, NO_TICKET
from evaluator.network.transit.hypergraph import (
    PENDING,
    SETTLED,
    START,
    Hypergraph,
    Link,
    LinkList,
    Node,
    Rides,
    key,
    matches,
    repeated,
)
from evaluator.network.transit.network import TransitNetwork
from evaluator.network.transit.path_sets import PathSet

MAX_RIDES = 5_000_000  # segments, counted once for each ticket and stage

LotSets = Lots | Mapping[str, Lots] | None


@dataclass
class PathGraph:
    """A hypergraph, and what its parts stand for."""

    graph: Hypergraph
    segment: np.ndarray  # of each node aboard a vehicle
    item: np.ndarray  # by link; for a drive, lot x zones + zone


def lots_for(path_set: PathSet, lots: LotSets) -> Lots:
    """The lots that a path set drives through."""
    if isinstance(lots, Lots):
        return lots
    if not lots:
        raise SpecError("the path set drives, but there are no lots", fix="Give it lots.")
    name = next(iter(lots)) if path_set.lots is None and len(lots) == 1 else path_set.lots
    if name is None or name not in lots:
        raise SpecError(f"there are no lots named '{name or ''}'", fix=suggest(name or "", lots))
    return lots[name]


def build_graph(
    network: TransitNetwork, period: str, path_sets: Sequence[PathSet], lots: LotSets = None
) -> PathGraph:
    """One graph for path sets that differ only in their access, each with its own origins."""
    builder = _Builder(network, period, path_sets[0])
    rides = builder.add_rides()
    builder.add_egress(lots)
    builder.add_transfers()
    zones = len(network.zone_ids)
    origins = key(START, Node.ORIGIN, np.arange(len(path_sets) * zones))
    for number, path_set in enumerate(path_sets):
        builder.add_access(path_set, origins[number * zones :], lots)
    builder.add_boardings()
    builder.add_gates()

    rules = path_sets[0]
    weight, cap = rules.transfer_wait_weight, rules.max_transfer_wait
    waits = dict.fromkeys((SETTLED, PENDING), (weight * rules.wait_factor, weight * cap))
    weight, cap = rules.first_wait_weight, rules.max_first_wait
    waits[START] = weight * rules.wait_factor, weight * cap
    graph, item = builder.links.assemble(rides, origins, zones, waits, rules.max_cost)
    return PathGraph(graph, builder.ridden, item)


class _Builder:
    """Adds links from the vehicles outwards. Arrays are by the service's segments."""

    def __init__(self, network: TransitNetwork, period: str, rules: PathSet) -> None:
        network.require_submodes(rules.named_submodes())
        service, names = network.service, network.submodes
        self.network, self.rules, self.tickets = network, rules, network.tickets
        self.period, self.stops = service.require_period(period), len(service.stops)
        self.links = LinkList()
        self.pattern, self.from_stop, self.to_stop = (
            service.segments[["pattern", "from_stop", "to_stop"]].to_numpy(np.int64).T
        )
        self.submode, self.system = network.submode_of_segment, self.tickets.system_of_segment
        self.frequency = 1 / service.headways[period].to_numpy(np.float64)[self.pattern]
        allowed = np.array([rules.allows(name) for name in names])[self.submode]
        self.running = allowed & (self.frequency > 0)
        self.can_board = self.running & service.segments.can_board.to_numpy(bool)
        self.can_alight = self.running & service.segments.can_alight.to_numpy(bool)
        # Riding one of these meets the path set's demand for a submode.
        self.settles = np.array([not rules.must_use or n in rules.must_use for n in names])
        self.settles = self.settles[self.submode]
        self.waiting: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []  # stage, state, stop

    def _at(self, stage: object, kind: Node, state: np.ndarray, stop: np.ndarray) -> np.ndarray:
        return key(np.asarray(stage), kind, state * self.stops + stop)

    def _distinct(self, *columns: np.ndarray) -> tuple[np.ndarray, ...]:
        """The distinct rows of stage, state and stop."""
        shape = START + 1, len(self.tickets.after), self.stops
        return np.unravel_index(pd.unique(np.ravel_multi_index(columns, shape)), shape)

    def add_rides(self) -> Rides:
        """A run of nodes for each pattern, stage and ticket."""
        tickets, service = self.tickets, self.network.service
        lengths = np.bincount(self.pattern)
        starts = np.flatnonzero((np.diff(self.pattern, prepend=-1) > 0) & self.running)
        early = starts[~self.settles[starts]]
        stage = np.repeat([SETTLED, PENDING], [len(starts), len(early)])
        starts = np.append(starts, early)
        length, copies = lengths[self.pattern[starts]], tickets.count[self.system[starts]]
        if length @ copies > MAX_RIDES:
            message = f"segments times zones of exit come to over {MAX_RIDES:,}"
            raise InputError(message, fix="Group the stops into fewer fare zones.")
        source, copy = repeated(copies)
        run, step = repeated(length[source])
        runs = np.append(0, np.cumsum(length[source]))
        self.ridden = segment = starts[source][run] + step
        stages, system = stage[source][run], self.system[segment]
        ticket = tickets.first[system] + copy[run]
        # A later ticket's node is a pattern's length further on.
        self.aboard = np.zeros((2, len(self.pattern)), np.int64)
        plain = np.flatnonzero(copy[run] == 0)
        self.aboard[stages[plain], segment[plain]] = plain
        self.stride = lengths[self.pattern]

        weights = [self.rules.in_vehicle_weights.get(name, 1.0) for name in self.network.submodes]
        weight = np.array(weights)[self.submode[segment]]
        minutes = service.minutes[self.period].to_numpy(np.float64)[segment]
        dwell = service.dwells[self.period].to_numpy(np.float64)[segment]
        arrival = np.cumsum(minutes + dwell)
        arrival -= (arrival - minutes - dwell)[runs[run]]
        return Rides(
            runs=runs,
            stage=stage[source],
            alight=self._add_alightings(stages, ticket, segment),
            cost=weight * minutes,
            dwell=weight * dwell,
            submode=self.submode[segment],
            departure=arrival - minutes,
            arrival=arrival,
        )

    def _add_alightings(
        self, stage: np.ndarray, ticket: np.ndarray, segment: np.ndarray
    ) -> np.ndarray:
        """The node that each ride can alight at."""
        tickets, stop = self.tickets, self.to_stop[segment]
        leaves = self.can_alight[segment] & tickets.may_leave(self.system[segment], ticket, stop)
        changes = self.can_alight[segment] & tickets.inside[ticket]
        state = tickets.after[ticket]
        outside = self._at(stage, Node.ALIGHTED, state, stop)
        inside = self._at(stage, Node.CHANGING, ticket, stop)
        both = np.flatnonzero(leaves & changes)
        both = both[np.unique(inside[both], return_index=True)[1]]
        self.links.add(Link.PLAIN, inside[both], outside[both])
        self.off = {
            Node.ALIGHTED: self._distinct(stage[leaves], state[leaves], stop[leaves]),
            Node.CHANGING: self._distinct(stage[changes], ticket[changes], stop[changes]),
        }
        return np.select([changes, leaves], [inside, outside], key(SETTLED, Node.NOWHERE))

    def _add_walks(self, kind: Link, tail: np.ndarray, head: np.ndarray, minutes: np.ndarray,
                   item: np.ndarray | int = 0) -> None:  # fmt: skip
        self.links.add(kind, tail, head, self.rules.walk_weight * minutes, (minutes,), item=item)

    def _drives(self, rules: PathSet, lots: Lots, end: str, open_lots: np.ndarray) -> tuple:
        """The zones and lots of the drives at one end, then their costs and amounts."""
        drives = lots.drives(end, self.network.zone_ids)
        usable = np.isin(np.arange(len(lots.table)), open_lots)[drives[1]]
        zone, lot, time, distance = (each[usable] for each in drives)
        parking = lots.parking_costs()[lot]
        cost = rules.drive_weight * time + rules.drive_distance_weight * distance
        return zone, lot, cost + rules.fare_weight * parking, (time, distance, parking)

    def add_egress(self, lot_sets: LotSets) -> None:
        stage, state, stop = self.off[Node.ALIGHTED]
        state, stop = state[stage == SETTLED], stop[stage == SETTLED]
        alighted = self._at(SETTLED, Node.ALIGHTED, state, stop)
        destination = key(SETTLED, Node.DESTINATION)
        if self.rules.egress == "walk":
            zone, last, minutes = self.network.egress
            self.links.add(Link.PLAIN, alighted, key(SETTLED, Node.EXIT, stop))
            exits = key(SETTLED, Node.EXIT, last)
            self._add_walks(Link.WALK_EGRESS, exits, destination, minutes, zone)
            return
        lots = lots_for(self.rules, lot_sets)
        lot, last, minutes = self.network.lot_walks(lots, self.to_stop, self.can_alight)
        node, walk = matches(stop, last)
        exits = key(SETTLED, Node.EXIT, lot[walk])
        self._add_walks(Link.WALK_EGRESS, alighted[node], exits, minutes[walk])
        zone, lot, cost, amounts = self._drives(self.rules, lots, "egress", lot)
        exits, item = key(SETTLED, Node.EXIT, lot), lot * len(self.network.zone_ids) + zone
        self.links.add(Link.DRIVE_EGRESS, exits, destination, cost, amounts, item=item)

    def add_transfers(self) -> None:
        """One walk, which may be no walk at all, from each alighting to a wait."""
        start, end, minutes = self.network.transfers
        departures = self._departures()
        for kind, (stage, state, stop) in self.off.items():
            node, walk = matches(stop, start)
            tail = self._at(stage, kind, state, stop)[node]
            stage, state, stop = stage[node], state[node], end[walk]
            # Where a ticket is of no use, its holder waits with everyone else.
            link, served = matches(stop, departures[0])
            useful = self.tickets.matters[state[link], departures[1][served]]
            state = np.where(np.bincount(link, useful, len(stop)) > 0, state, NO_TICKET)
            head = self._at(stage, Node.WAITING, state, stop)
            self._add_walks(Link.WALK_TRANSFER, tail, head, minutes[walk])
            self.waiting.append((stage, state, stop))

    def _departures(self) -> tuple[np.ndarray, np.ndarray]:
        """Each stop, with each fare system that can be boarded there."""
        systems = len(self.tickets.count)
        return np.divmod(
            pd.unique((self.from_stop * systems + self.system)[self.can_board]), systems
        )

    def add_access(self, rules: PathSet, origins: np.ndarray, lot_sets: LotSets) -> None:
        if rules.access == "walk":
            zone, stop, minutes = self.network.access
            tail = origins[zone]
        else:
            lots = lots_for(rules, lot_sets)
            lot, stop, minutes = self.network.lot_walks(lots, self.from_stop, self.can_board)
            first = key(START, Node.LOT, len(self.waiting) << 32)  # apart from other sets of lots
            tail = first + lot
            zone, lot, cost, amounts = self._drives(rules, lots, "access", lot)
            item = lot * len(self.network.zone_ids) + zone
            self.links.add(Link.DRIVE_ACCESS, origins[zone], first + lot, cost, amounts, item=item)
        self._add_walks(Link.WALK_ACCESS, tail, key(START, Node.WAITING, stop), minutes)
        self.waiting.append((np.full_like(stop, START), np.full_like(stop, NO_TICKET), stop))

    def add_boardings(self) -> None:
        rules, tickets = self.rules, self.tickets
        stage, state, stop = self._distinct(*map(np.concatenate, zip(*self.waiting, strict=True)))
        boardable = np.flatnonzero(self.can_board)
        node, place = matches(stop, self.from_stop[boardable])
        allowed = tickets.issued[state[node], self.system[boardable[place]]] != FORBIDDEN
        node, segment = node[allowed], boardable[place[allowed]]
        tail = self._at(stage, Node.WAITING, state, stop)[node]
        stage, state, system = stage[node], state[node], self.system[segment]

        then = np.where(self.settles[segment] | (stage == SETTLED), SETTLED, PENDING)
        ticket, fare = tickets.issued[state, system], tickets.price[state, system]
        aboard = (
            self.aboard[then, segment] + (ticket - tickets.first[system]) * self.stride[segment]
        )
        head = np.where(ticket == BY_ZONE, key(then, Node.GATE, segment), aboard)
        penalty = np.array([rules.penalty(name) for name in self.network.submodes], np.float64)
        penalty = penalty[self.submode[segment]] + rules.transfer_penalty * (stage != START)
        cost, frequency = rules.fare_weight * fare + penalty, self.frequency[segment]
        for kind, rows in (
            (Link.FIRST_BOARDING, stage == START),
            (Link.NEXT_BOARDING, stage != START),
        ):
            amounts = fare[rows], tickets.unpriced[system[rows]], penalty[rows]
            self.links.add(kind, tail[rows], head[rows], cost[rows], amounts, frequency[rows])

    def add_gates(self) -> None:
        """The choice of a ticket, on boarding in a system with fares by zone."""
        for system, fares in self.tickets.zonal.items():
            boardable = self.can_board & (self.system == system)
            for stage, rows in (SETTLED, boardable), (PENDING, boardable & ~self.settles):
                zone = fares.zone[self.from_stop[rows]]
                place, ticket = np.nonzero(np.isfinite(fares.price[zone]))
                segment, pair = np.flatnonzero(rows)[place], (zone[place], ticket)
                head = self.aboard[stage, segment] + ticket * self.stride[segment]
                amounts = fares.price[pair], fares.unpriced[pair]
                cost = self.rules.fare_weight * amounts[0]
                self.links.add(Link.TICKET, key(stage, Node.GATE, segment), head, cost, amounts)
