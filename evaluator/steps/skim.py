"""`skim`: matrices of any link values, summed along the best path between each pair of zones."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from evaluator.errors import InputError, SpecError, listing, suggest
from evaluator.expression.values import guarded
from evaluator.formats.settings import OneOrMore, Settings
from evaluator.located import Text
from evaluator.network.skims import Skims, fill_intrazonal, skim
from evaluator.spec.segments import require_filled
from evaluator.state.domain import Domain
from evaluator.state.networks import Network, find_network, naming_links
from evaluator.state.state import State
from evaluator.state.tables import Table
from evaluator.steps.base import Case, Step, StepSettings


class Intrazonal(Settings):
    """A zone's own cell is `factor` x the mean of the cells of its nearest `neighbours`."""

    factor: Text = Text("0.5")
    neighbours: int = Field(default=1, gt=0)
    skims: OneOrMore[Text] | None = None

    @classmethod
    def from_shorthand(cls, value: Any) -> Any:
        return {"factor": value}


class SkimSettings(StepSettings):
    network: Text
    cost: Text
    allowed: Text = Text("True")
    both_ways: bool = False
    skims: dict[Text, Text] = Field(min_length=1)
    into: Text
    zones: Text | None = None
    intrazonal: Intrazonal = Intrazonal()
    unreachable: Literal["error", "infinite"] = "error"


class Skim(Step[SkimSettings]):
    settings_type = SkimSettings

    def apply(self, case: Case[SkimSettings]) -> None:
        settings, state = case.settings, case.state
        network = find_network(state, settings.network)
        zones = network_zones(state, network, settings.zones)
        links = case.domain().rows(state.tables[network.link_table])
        allowed, cost, *values = link_values(
            links, settings.allowed, [settings.cost, *settings.skims.values()]
        )
        factor = case.constant_scope().number(settings.intrazonal.factor)
        if factor < 0:
            fix = "Give a share of the nearest zones' value, such as 0.5."
            raise SpecError("the intrazonal factor is negative", settings.at("intrazonal"), fix=fix)
        for name in settings.intrazonal.skims or ():
            if name not in settings.skims:
                raise SpecError(
                    f"there is no skim '{name}'", name.location, fix=suggest(name, settings.skims)
                )
        results: dict[str, Any] = dict.fromkeys(map(require_filled, settings.skims))
        if not state.checking:
            # The search finds the cost itself, so a skim of it needs no second sum.
            summed = {
                n: v for n, v in zip(results, values, strict=True) if not np.array_equal(v, cost)
            }
            with naming_links(links.table, settings.cost.location):
                graph = network.both_ways if settings.both_ways else network.graph
                found = skim(graph, cost, summed, allowed, zones.ids)
            if settings.unreachable == "error":
                _require_paths(found, settings)
            found.values |= {name: found.cost.copy() for name in results if name not in summed}
            fill_intrazonal(
                found, factor, settings.intrazonal.neighbours, settings.intrazonal.skims
            )
            results = {name: found.values[name] for name in results}
        for matrix, cells in results.items():
            state.put_matrix(require_filled(settings.into), matrix, zones.keys, cells)


def link_values(links: Domain, allowed: Text, expressions: list[Text]) -> list[Any]:
    """Whether each link is allowed, and then each expression, which need be right only there."""
    usable = links.condition(allowed)
    values = [guarded(links.graph, links.number(text), usable.node) for text in expressions]
    return [column.values for column in links.columns([usable, *values])]


def network_zones(state: State, network: Network, name: Text | None) -> Table:
    """The zones of a step on a network: a table's, or without one all the centroids."""
    if name or state.has_zone_table:
        table = state.zone_table(name)
        network.require_centroids(table)
        return table
    if not len(network.graph.zone_ids):
        fix = "Give each centroid node a zone_id."
        raise InputError(
            f"the network '{network.name}' has no zones",
            network.gmns.nodes.layout.locate(),
            fix=fix,
        )
    return Table.of(
        network.name, pd.DataFrame({"zone_id": np.sort(network.graph.zone_ids)}), "zone_id"
    )


def _require_paths(skims: Skims, settings: SkimSettings) -> None:
    cut = np.isinf(skims.cost)
    if not cut.any():
        return
    misses = cut.sum(axis=0) + cut.sum(axis=1)
    worst = skims.origins[misses >= 0.9 * misses.max()]
    origin, destination = skims.origins[list(np.unravel_index(cut.argmax(), cut.shape))]
    message = (
        f"{int(cut.sum()):,} pairs of zones have no path, such as {origin} to {destination}; "
        f"most involve zone {listing(worst)}"
    )
    fix = (
        "Check those zones' connectors and `allowed`. "
        "If this is meant, add `unreachable: infinite`."
    )
    raise InputError(message, settings.at("allowed"), fix=fix)
