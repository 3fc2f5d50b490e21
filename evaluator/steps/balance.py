"""`balance`: proportional fitting of a matrix, or of a table's weights."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from evaluator.demand.fitting import Unreachable, fit_matrix, fit_weights
from evaluator.errors import InputError, SpecError
from evaluator.expression import operations
from evaluator.expression.values import Value, guarded
from evaluator.formats.settings import OneOrMore, Settings
from evaluator.located import Text
from evaluator.spec.constants import require_name
from evaluator.spec.segments import require_filled
from evaluator.state.columns import Column
from evaluator.state.domain import Domain
from evaluator.steps.base import Case, Step, StepSettings
from evaluator.steps.conservation import check_conserved, check_converged
from evaluator.steps.margins import naming_zones, note_scaling


class Control(Settings):
    """What the weights of the rows `where` it holds must sum to, in each group of `by`.

    That is the `total` of the row of `table` whose id `by` gives, or else the group's own sum of
    the expression `match`.
    """

    total: Text | None = None
    table: Text | None = None
    match: Text | None = None
    by: OneOrMore[Text] = []
    where: Text = Text("True")


class BalanceSettings(StepSettings):
    seed: Text
    into: Text
    rows: Text | None = None
    columns: Text | None = None
    zones: Text | None = None
    table: Text | None = None
    controls: OneOrMore[Control] = []
    tolerance: float = Field(default=1e-5, gt=0)
    iterations: int = Field(default=1000, gt=0)


class Balance(Step[BalanceSettings]):
    settings_type = BalanceSettings

    def apply(self, case: Case[BalanceSettings]) -> None:
        settings = case.settings
        if settings.table and settings.controls and not (settings.rows or settings.columns):
            _balance_table(case, settings.table)
        elif (settings.rows or settings.columns) and not (settings.table or settings.controls):
            _balance_matrix(case)
        else:
            fix = "Give it `rows` and `columns` for a matrix, or a `table` and its `controls`."
            raise SpecError(f"the step {self.name} has no clear totals", settings.location, fix=fix)


def _balance_matrix(case: Case[BalanceSettings]) -> None:
    settings, state = case.settings, case.state
    zones = state.zone_table(settings.zones)
    each, pairs = case.domain().rows(zones), case.domain().pairs(zones)
    given = {
        name: text for name, text in (("row", settings.rows), ("column", settings.columns)) if text
    }
    totals = [
        c.values for c in each.columns([each.amount(t, f"the {n} total") for n, t in given.items()])
    ]
    cells = pairs.matrix(pairs.amount(settings.seed, "the seed"))
    if cells is not None:
        order = 1 if settings.rows else -1  # column totals alone are the rows of the transpose
        with naming_zones(zones, settings.seed, ("row totals", "column totals")[::order], "seed"):
            first, second = totals[0], totals[1] if len(totals) == 2 else None
            fit = fit_matrix(
                cells if settings.rows else cells.T,
                first,
                second,
                settings.tolerance,
                settings.iterations,
            )
        cells = fit.values if settings.rows else np.ascontiguousarray(fit.values.T)
        check_conserved(state, case.label, [cells], float(totals[0].sum()))
        if len(totals) == 2:
            check_converged(state, case.label, fit, settings.tolerance)
            note_scaling(case, "column totals", totals[1], totals[0])
    state.put_matrix(*case.matrix_name(settings.into), zones.keys, cells)


def _balance_table(case: Case[BalanceSettings], name: Text) -> None:
    settings, state = case.settings, case.state
    require_name(require_filled(settings.into), "a result")
    rows = case.domain().rows(state.table(name))
    (weights,) = rows.columns([rows.amount(settings.seed, "the seed")])
    margins = [_margin(case, rows, control) for control in settings.controls]
    if not state.checking:
        try:
            fit = fit_weights(weights.values, margins, settings.tolerance, settings.iterations)
        except Unreachable as error:
            control = settings.controls[error.margin]
            group = (
                state.table(control.table).describe(error.positions[0]) if control.table else "it"
            )
            message = (
                f"a total of {error.amount:,.6g} would be lost: "
                f"no row with a weight counts for {group}"
            )
            fix = "Add such a row to the seed, or merge this control with another."
            raise InputError(message, control.location, fix=fix) from None
        weights = Column.of(fit.values)
        check_converged(state, case.label, fit, settings.tolerance)
    state.put_column(rows.table, settings.into.defined, weights)


def _margin(case: Case[BalanceSettings], rows: Domain, control: Control) -> tuple[Any, Any]:
    """Each row's group, or -1 if the control does not count it, and each group's total."""
    graph, groups, counted = rows.graph, case.domain(), rows.condition(control.where)
    if control.match and not control.total and not control.table:
        amount = guarded(graph, rows.amount(control.match, "the total"), counted.node)
        return _own_totals(rows.columns([counted, amount, *map(rows.value, control.by)]))
    if not control.total or control.match or len(control.by) != bool(control.table):
        fix = (
            "Give a `total`, with a `table` and one `by` or with neither; or give `match` and `by`."
        )
        raise SpecError("the control is not clear", control.location, fix=fix)
    group = Value(graph.constant(0))
    if control.table:
        groups = groups.rows(case.state.zone_table(control.table))
        group = rows.position_in(groups.table, control.by[0])
    (members,) = rows.columns(
        [operations.conditional(graph, counted, group, Value(graph.constant(-1)))]
    )
    return members.values, groups.columns([groups.amount(control.total, "the total")])[0].values


def _own_totals(columns: list[Column]) -> tuple[Any, Any]:
    counted, amounts, *keys = (column.values for column in columns)
    if counted is None:
        return None, None
    groups = (
        pd.DataFrame(dict(enumerate([counted, *keys])))
        .groupby([*range(len(keys) + 1)], dropna=False, observed=True)
        .ngroup()
        .to_numpy()
    )
    return np.where(counted, groups, -1), np.bincount(groups, np.where(counted, amounts, 0))
