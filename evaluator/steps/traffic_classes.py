"""The classes of an assignment, from their settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evaluator.errors import SpecError
from evaluator.expression.function import Arguments, ArrayFunction, changing_nodes
from evaluator.expression.values import Value, guarded
from evaluator.formats.settings import Settings
from evaluator.located import Text
from evaluator.network.traffic import TrafficClass
from evaluator.spec.constants import require_name
from evaluator.spec.segments import combine, require_filled
from evaluator.state.domain import Domain
from evaluator.state.networks import Network
from evaluator.state.tables import Table
from evaluator.steps.base import Case


class ClassSettings(Settings):
    segments: Any = None
    trips: Text
    allowed: Text = Text("True")
    cost: Text = Text("time")
    pce: Text = Text("1")
    # For trips between nodes, from the rows of a table.
    table: Text | None = None
    origin_node: Text = Text("origin_node")
    destination_node: Text = Text("destination_node")
    return_trips: Text = Text("0")

    @classmethod
    def from_shorthand(cls, value: Any) -> Any:
        return {"trips": value}


class LinkFunctions:
    """Expressions over links in which some names, such as `volume`, change as the step runs."""

    def __init__(self, links: Domain) -> None:
        self.links = links
        self._arguments: dict[tuple[str, ...], Arguments] = {}
        self._functions: dict[tuple, Any] = {}

    def translate(
        self,
        rows: Domain,
        text: Text,
        names: Sequence[str],
        allowed: Value | None,
        parts: Mapping[Text, Text],
    ) -> tuple[Value, Arguments]:
        """The value, after a search for the faults that do not depend on those names."""
        graph = self.links.graph
        if tuple(names) not in self._arguments:
            self._arguments[tuple(names)] = Arguments(graph, list(names), self.links.length or 0)
        arguments = self._arguments[tuple(names)]
        known = dict(arguments.values)
        for name, part in parts.items():
            known[name] = rows.with_names(known).number(part)
        value = rows.with_names(known).number(text)
        value = guarded(graph, value, allowed.node) if allowed else value
        changing = changing_nodes([fault.condition for fault in value.faults], arguments)
        rows.precheck(fault for fault in value.faults if fault.condition not in changing)
        return value, arguments

    def of_one(
        self,
        rows: Domain,
        text: Text,
        name: str,
        allowed: Value | None = None,
        parts: Mapping[Text, Text] | None = None,
    ) -> Any:
        """A function of one array. Classes with the same expression get the same function."""
        value, arguments = self.translate(rows, text, [name], allowed, parts or {})
        key = value.node, *(fault.condition for fault in value.faults)
        if not rows.state.checking and key not in self._functions:
            function = ArrayFunction(rows.graph, value, arguments, rows.state.backend)
            self._functions[key] = lambda values: function({name: values})
        return self._functions.get(key)

    def of_volumes(self, rows: Domain, text: Text, classes: Sequence[str], allowed: Value) -> Any:
        """An array by link, or a function of the classes' volumes if the expression reads them."""
        value, arguments = self.translate(
            rows, text, [f"volumes.{name}" for name in classes], allowed, {}
        )
        if rows.state.checking:
            return None
        if value.node not in changing_nodes([value.node], arguments):
            return rows.arrays([value])[0]
        function = ArrayFunction(rows.graph, value, arguments, rows.state.backend)
        return lambda volumes: function({f"volumes.{name}": each for name, each in volumes.items()})


def build_classes(
    case: Case[Any],
    given: Mapping[Text, ClassSettings],
    network: Network,
    zones: Table,
    functions: LinkFunctions,
) -> list[TrafficClass]:
    """A class with `segments` stands for one class in each. While checking, they hold no arrays."""
    expanded: dict[Text, tuple[ClassSettings, dict]] = {}
    for pattern, template in given.items():
        for segment in combine(template.segments, case.spec.dimensions, case.spec.files):
            name = require_filled(case.segment.fill(segment.fill(pattern)))
            require_name(name, "a class")
            if name in expanded:
                raise SpecError(f"two classes are named '{name}'", name.location, fix="Rename one.")
            expanded[name] = (
                case.segment.fill(segment.fill(template)),
                case.scalars() | segment.scalars,
            )
    classes = []
    for name, (settings, scalars) in expanded.items():
        links = functions.links.with_scalars(scalars)
        allowed = links.condition(settings.allowed)
        classes.append(
            TrafficClass(
                str(name),
                allowed=links.columns([allowed])[0].values,
                cost=functions.of_one(links, settings.cost, "time", allowed),
                pce=functions.of_volumes(links, settings.pce, list(expanded), allowed),
                **_demand(case.domain().with_scalars(scalars), settings, network, zones),
            )
        )
    return classes


def _demand(
    domain: Domain, settings: ClassSettings, network: Network, zones: Table
) -> dict[str, Any]:
    if settings.table is None:
        pairs = domain.pairs(zones)
        return {"trips": pairs.matrix(pairs.amount(settings.trips, "trips")), "zones": zones.ids}
    rows, nodes = (
        domain.rows(domain.state.table(settings.table)),
        domain.state.tables[network.node_table],
    )
    ends = [
        rows.position_in(nodes, text) for text in (settings.origin_node, settings.destination_node)
    ]
    amounts = [rows.amount(text, "trips") for text in (settings.trips, settings.return_trips)]
    start, end, there, back = (column.values for column in rows.columns([*ends, *amounts]))
    if domain.state.checking:
        return {"trips": None}
    trips = np.append(there, back)
    used = trips > 0
    (row, origins), (column, destinations) = (
        pd.factorize(np.append(*pair)[used], sort=True) for pair in ((start, end), (end, start))
    )
    cells = np.zeros((len(origins), len(destinations)), np.float32)
    np.add.at(cells, (row, column), trips[used])
    return {
        "trips": cells,
        "origin_nodes": nodes.ids[origins],
        "destination_nodes": nodes.ids[destinations],
    }
