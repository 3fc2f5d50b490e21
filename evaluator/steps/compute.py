"""`compute`: columns or matrices from a CSV of `target,expression`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from evaluator.errors import SpecError
from evaluator.expression.graph import Kind
from evaluator.formats.settings import OneOrMore
from evaluator.located import Text
from evaluator.spec.constants import require_name
from evaluator.spec.figures import Figure
from evaluator.spec.segments import require_filled
from evaluator.state.domain import Domain
from evaluator.state.tables import Table
from evaluator.steps.base import Case, Step, StepSettings


class ComputeSettings(StepSettings):
    table: Text | None = None
    matrices: Text | None = None
    zones: Text | None = None
    expressions: OneOrMore[Text] = []
    values: dict[Text, Text] = {}


class Compute(Step[ComputeSettings]):
    settings_type = ComputeSettings

    def apply(self, case: Case[ComputeSettings]) -> None:
        settings, state = case.settings, case.state
        if (settings.table is None) == (settings.matrices is None):
            fix = "Give it either a `table` to add columns to, or `matrices` to add matrices to."
            raise SpecError(
                f"the step {self.name} has no one place to write", settings.location, fix=fix
            )
        if not settings.expressions and not settings.values:
            fix = "Give it a file of `expressions`, or `values` as `target: expression` entries."
            raise SpecError(f"the step {self.name} computes nothing", settings.location, fix=fix)
        # Each row is computed before the next is read, so that any row can use any earlier one.
        for target, expression in self._formulas(case):
            require_name(require_filled(target), "a result")
            if settings.matrices:
                pairs = case.domain().pairs(state.zone_table(settings.zones))
                cells = pairs.matrix(pairs.number(expression))
                state.put_matrix(settings.matrices, target, pairs.table.keys, cells)
            elif settings.table:
                compute_column(
                    case.domain(), state.table(settings.table), target.defined, expression
                )

    def _formulas(self, case: Case[ComputeSettings]) -> Iterator[tuple[Text, Text]]:
        for file in case.settings.expressions:
            for row in self.spec.files.table(file).require("target", "expression"):
                if not row.plain("target") and not row.plain("expression"):
                    continue  # a heading between rows
                text = row["expression"]
                if (number := row.table.as_number(text)) is not None:
                    text = text.derive(repr(number))
                self.record(case.state, Figure.of_row(row.plain("target"), str(text), row))
                yield case.segment.fill(row["target"]), case.segment.fill(text)
        yield from case.settings.values.items()


def compute_column(domain: Domain, table: Table, target: Text, expression: Text) -> None:
    """Add or replace one column."""
    if target in domain.scalars:
        fix = "Give the result another name."
        raise SpecError(
            f"'{target}' is a constant, and cannot be a column too", target.location, fix=fix
        )
    rows = domain.rows(table)
    (column,) = rows.columns([rows.value(expression)])
    domain.state.put_column(table, target, column)
    if column.values is None or column.kind is not Kind.FLOAT:
        return
    if (blank := np.isnan(column.values)).any():
        count, first = int(blank.sum()), table.describe(int(blank.argmax()))
        text = f"{table.name}.{target} is blank in {count:,} rows, the first being {first}."
        domain.state.note("warning", text)
