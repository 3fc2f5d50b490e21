"""`gravity`: distribute each zone's productions among the attractions."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from evaluator.demand.gravity import distribute
from evaluator.errors import InputError
from evaluator.expression import operations
from evaluator.located import Text
from evaluator.steps.base import Case, Step, StepSettings
from evaluator.steps.conservation import check_conserved, check_converged
from evaluator.steps.margins import naming_zones, note_scaling


class GravitySettings(StepSettings):
    productions: Text
    attractions: Text
    friction: Text
    k_factors: Text | None = None
    into: Text
    zones: Text | None = None
    constraint: Literal["both", "productions"] = "both"
    tolerance: float = Field(default=1e-4, gt=0)
    iterations: int = Field(default=500, gt=0)


class Gravity(Step[GravitySettings]):
    settings_type = GravitySettings

    def apply(self, case: Case[GravitySettings]) -> None:
        settings, state = case.settings, case.state
        zones = state.zone_table(settings.zones)
        rows, pairs = case.domain().rows(zones), case.domain().pairs(zones)
        ends = [
            rows.amount(settings.productions, "productions"),
            rows.amount(settings.attractions, "attractions"),
        ]
        productions, attractions = (column.values for column in rows.columns(ends))
        weight = pairs.amount(settings.friction, "friction")
        if settings.k_factors:
            factor = pairs.amount(settings.k_factors, "the K-factor")
            weight = operations.arithmetic(pairs.graph, "mul", weight, factor)
        friction, trips = pairs.matrix(weight), None
        if friction is not None:
            if productions.any() and not attractions.any():
                message = f"{case.label} has productions, but no zone has attractions"
                fix = "Check the columns that the attractions read."
                raise InputError(message, settings.attractions.location, fix=fix)
            both = settings.constraint == "both"
            with naming_zones(zones, settings.friction, ("productions", "attractions"), "friction"):
                fit = distribute(
                    productions,
                    attractions,
                    friction,
                    both,
                    settings.tolerance,
                    settings.iterations,
                )
            trips = fit.values
            check_conserved(state, case.label, [trips], float(productions.sum()))
            if both:
                check_converged(state, case.label, fit, settings.tolerance)
                note_scaling(case, "attractions", attractions, productions)
        state.put_matrix(*case.matrix_name(settings.into), zones.keys, trips)
