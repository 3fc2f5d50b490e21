"""The links of the named roads: carriageways, managed lanes, ramps and interchanges."""

from __future__ import annotations

from collections import defaultdict
from itertools import product

import numpy as np

from evaluator.region.arrays import miles
from evaluator.region.corridors import Corridors
from evaluator.region.draft import Draft
from evaluator.region.recipe import Recipe
from evaluator.region.tolls import DIRECTIONS, Tolls

BENDS = 1.03  # a road against the straight lines between its points
RAMP_MILES = 0.25
INTERCHANGE_MILES = 0.4
CROSSOVER_MILES = 0.01
SIDE_MILES = 0.03  # how far a carriageway is drawn from the centre line


class NamedRoads:
    """Adds the rows of `roads.csv` to a draft. `junction` is each point's node at street level."""

    def __init__(
        self, recipe: Recipe, corridors: Corridors, junction: np.ndarray, draft: Draft, tolls: Tolls
    ) -> None:
        self.recipe, self.corridors, self.junction, self.draft = recipe, corridors, junction, draft
        self.nodes: dict[tuple, int] = {}
        # Point -> node of a carriageway -> its lanes into the point, or out of it.
        self.arriving: dict[int, dict[int, int]] = defaultdict(dict)
        self.leaving: dict[int, dict[int, int]] = defaultdict(dict)
        self.road_of: dict[int, str] = {}
        self._add_roads(tolls)
        self._add_interchanges()

    def _add_roads(self, tolls: Tolls) -> None:
        table, uses = self.recipe.roads, self.recipe.settings.roads.uses
        codes, facilities = list(uses.values()), self.recipe.facilities.names
        lanes, managed = table.integers("lanes", 1, 20), table.integers("managed_lanes", 0, 20, 0)
        use = table.among("use", list(uses))
        managed_use = table.among("managed_use", list(uses), optional=True)
        fix = "Say who may use them."
        table.require((managed == 0) | (managed_use >= 0), "managed_use", "the cell is blank", fix)
        facility, heading = (
            table.among("facility", facilities),
            table.among("direction", DIRECTIONS),
        )
        managed_facility = table.choices("managed_facility", facilities)
        managed_facility = np.where(managed_facility < 0, facility, managed_facility)
        route, name = table.text("route"), table.text("name")
        toll, managed_toll = tolls.of(table, "toll"), tolls.of(table, "managed_toll")
        for row, back in product(range(len(table)), (0, 1)):
            points = self.corridors.points[row][:: -1 if back else 1]
            direction = (heading[row] + 2 * back) % 4
            road = route[row] or name[row]
            nodes = self.junction[points]
            if self.corridors.limited[row]:
                nodes = self._carriageway(points, road, direction, 1)
                for at, node in zip(points[1:], nodes[1:], strict=True):
                    self.arriving[at][node] = lanes[row]
                for at, node in zip(points[:-1], nodes[:-1], strict=True):
                    self.leaving[at][node] = lanes[row]
            length = BENDS * miles(self.corridors.xy[points[:-1]], self.corridors.xy[points[1:]])
            shared = {
                "route": route[row],
                "direction": DIRECTIONS[direction] if route[row] else "",
                "toll_share": length / length.sum(),
            }
            kind = facilities[facility[row]]
            own = {"use": codes[use[row]], "toll": toll[row, direction]}
            self.draft.add_links(nodes[:-1], nodes[1:], kind, length, lanes[row], **shared, **own)
            if managed[row]:
                beside = self._carriageway(points, road, direction, 0.5)
                own = {"use": codes[managed_use[row]], "toll": managed_toll[row, direction]}
                if own["toll"] < 0:
                    own["toll"] = toll[row, direction]  # a carpool lane is no way round a toll
                kind = facilities[managed_facility[row]]
                self.draft.add_links(
                    beside[:-1], beside[1:], kind, length, managed[row], **shared, **own
                )
                self._add_crossovers(nodes, beside, managed[row])

    def _add_crossovers(self, general: np.ndarray, managed: np.ndarray, lanes: int) -> None:
        if "crossover" not in self.recipe.facilities.names:
            self.draft.add_connectors(general, managed, CROSSOVER_MILES)
            return
        for start, end in ((general, managed), (managed, general)):
            self.draft.add_links(start, end, "crossover", CROSSOVER_MILES, lanes)

    def _carriageway(
        self, points: np.ndarray, road: str, direction: int, side: float
    ) -> np.ndarray:
        """Nodes to the right of the points. Rows of one route and direction share theirs."""
        xy = self.corridors.xy[points]
        ahead = np.gradient(xy, axis=0)
        right = ahead[:, ::-1] * [1, -1] / np.maximum(miles(0 * ahead, ahead), 1e-9)[:, None]
        keys = [(point, road, direction, side) for point in points]
        for key, spot in zip(keys, xy + side * SIDE_MILES * right, strict=True):
            if key not in self.nodes:
                self.nodes[key] = int(self.draft.add_nodes(spot[None])[0])
                self.road_of[self.nodes[key]] = road
        return np.array([self.nodes[key] for key in keys])

    def _add_interchanges(self) -> None:
        usual, turns = round(self.recipe.parameters.interchange_lanes), []
        for point, arriving in self.arriving.items():
            leaving = self.leaving[point]
            for start, end in product(arriving, leaving):
                if self.road_of[start] != self.road_of[end]:
                    # Where a freeway ends or begins, the ramp is its main line.
                    through = start in leaving and end in arriving
                    lanes = min(arriving[start], leaving[end], usual if through else 99)
                    turns.append((start, end, max(lanes, 1)))
        start, end, width = np.array(turns, int).reshape(-1, 3).T
        self.draft.add_links(start, end, "interchange", INTERCHANGE_MILES, width)

    def add_ramps(self, lanes: np.ndarray) -> None:
        """Ramps with the given lanes at each point, or the freeway's own where it ends there."""
        ramps = []
        for point in np.flatnonzero(self.corridors.surface).tolist():
            street, arriving, leaving = (
                self.junction[point],
                self.arriving[point],
                self.leaving[point],
            )
            last = len(arriving) == 1
            ramps += [(n, street, own if last else lanes[point]) for n, own in arriving.items()]
            ramps += [(street, n, own if last else lanes[point]) for n, own in leaving.items()]
        start, end, width = np.array(ramps, int).reshape(-1, 3).T
        onto = np.isin(start, self.junction)
        kind = np.where(onto, self.recipe.facility("on ramp", "ramp"), "ramp")
        self.draft.add_links(start, end, kind, RAMP_MILES, width)
