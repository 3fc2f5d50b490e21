"""`expand`: turn a count in each row into that many child rows."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from evaluator.demand.families import child_ids, offspring
from evaluator.errors import InputError, SpecError
from evaluator.expression.graph import Kind
from evaluator.expression.syntax import parse
from evaluator.expression.values import Fault, Value, derived
from evaluator.located import Text
from evaluator.state.columns import Column
from evaluator.state.domain import Domain
from evaluator.steps.base import Case, Step, StepSettings
from evaluator.steps.new_rows import MOST_ROWS, NewRows, finish, link_to, new_table


class ExpandSettings(StepSettings, NewRows):
    segments: None = None
    source: Text = Field(alias="from")
    count: Text
    link: Text
    number: Text = Text("number")
    previous: Text | None = None  # a link to the row before, among one parent's
    most: int = Field(default=99, gt=0, le=MOST_ROWS)


class Expand(Step[ExpandSettings]):
    settings_type = ExpandSettings

    def apply(self, case: Case[ExpandSettings]) -> None:
        settings, parent = case.settings, case.state.table(case.settings.source)
        if parent.index is None:
            fix = "Name the column of ids as the table's `index`."
            raise SpecError(f"{parent.name} has no ids", settings.source.location, fix=fix)
        rows = case.domain().rows(parent)
        counts = rows.columns([_count(rows, settings)])[0].values
        parents = numbers = ids = None
        if counts is not None:
            if counts.sum() > MOST_ROWS:
                message = f"this makes {counts.sum():,.0f} rows, and the most is {MOST_ROWS:,}"
                raise InputError(message, settings.count.location, fix="Correct the counts.")
            parents, numbers = offspring(counts.astype(np.int64))
            ids = child_ids(parent.ids, parents, numbers, settings.most)
        table = new_table(case, settings, ids)
        link_to(table, settings.link, settings.index.derive(parent.index), parent, parents)
        case.state.put_column(table, settings.number, Column(Kind.INT, numbers))
        if settings.previous:
            before = (
                None if numbers is None else np.where(numbers > 1, np.arange(len(numbers)) - 1, -1)
            )
            by = settings.previous.derive(f"{settings.previous}_{settings.index}")
            link_to(table, settings.previous, by, table, before)
        finish(case, settings, table)


def _count(rows: Domain, settings: ExpandSettings) -> Value:
    graph, count = rows.graph, rows.amount(settings.count, "the count")
    whole = graph.apply("floor", Kind.FLOAT, count.node)
    wrong = graph.any(
        [
            graph.apply("ne", Kind.BOOL, whole, count.node),
            graph.apply("lt", Kind.BOOL, graph.constant(float(settings.most)), count.node),
        ]
    )
    fix = f"It must be a whole number up to {settings.most}. Round it, or raise `most`."
    fault = Fault(wrong, "the count is {}", fix, (count,), parse(settings.count))
    return derived(count.node, count, fault=fault)
