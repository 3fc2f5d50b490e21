"""`choice`: a logit model for each row of a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from evaluator.choice.draws import chooser_keys
from evaluator.errors import SpecError, listing
from evaluator.expression import operations
from evaluator.expression.graph import Kind
from evaluator.expression.syntax import parse
from evaluator.expression.values import Fault, Value
from evaluator.formats.settings import OneOrMore
from evaluator.located import Text
from evaluator.spec.constants import require_name
from evaluator.spec.figures import scalar
from evaluator.spec.sections import as_list
from evaluator.spec.segments import Segment, require_filled
from evaluator.state.columns import Column
from evaluator.state.domain import Domain
from evaluator.steps.base import Case, WholeStep, own_results
from evaluator.steps.logit_model import LogitModel, LogitSettings


class ChoiceSettings(LogitSettings):
    choosers: Text
    where: Text | None = None
    segment_by: Text | None = None
    result: Text | None = None
    keep: OneOrMore[Literal["choice", "logsum", "probabilities", "utilities"]] = ["choice"]


class Choice(WholeStep[ChoiceSettings]):
    """With `segment_by`, each chooser is in one segment. Without it, all are in every segment."""

    settings_type = ChoiceSettings

    def segments(self) -> list[Segment]:
        settings = self.settings
        if settings.segment_by is None or settings.segments is not None:
            return super().segments()
        by_segment = [entry for entry in as_list(settings.coefficients) if isinstance(entry, dict)]
        if not by_segment:
            fix = "Give `coefficients` as `segment: file` entries, or list the step's `segments`."
            raise SpecError("the segments have no names", settings.at("segment_by"), fix=fix)
        return [Segment().extended("segment", member, {}) for member in by_segment[0]]

    def apply_all(self, cases: Sequence[Case[ChoiceSettings]]) -> None:
        groups = [cases] if self.settings.segment_by else [[case] for case in cases]
        written: set[str] = set()
        for number, group in enumerate(groups):
            self.progress(number / len(groups), group[0].segment.label)
            with own_results(group[0], written):
                self._choose(group)

    def _choose(self, group: Sequence[Case[ChoiceSettings]]) -> None:
        choosers = self._choosers(group)
        models = [LogitModel(*each) for each in zip(group, choosers, strict=True)]
        results = _Results(group[0], models)
        for model in models:
            if group[0].state.checking:
                model.domain.precheck(model.faults())
            else:
                results.fill(model)
        results.store()

    def _choosers(self, cases: Sequence[Case[ChoiceSettings]]) -> list[Domain]:
        settings, state = cases[0].settings, cases[0].state
        table = state.table(settings.choosers)
        rows = cases[0].domain(coefficients=False).rows(table)

        def scalars(case: Case[ChoiceSettings]) -> dict:
            # A column that segments the choosers may share its name with the segments.
            same = case.segment.members.keys() & table.columns.keys() if settings.segment_by else ()
            return {n: v for n, v in case.scalars(coefficients=False).items() if n not in same}

        rows = rows.with_scalars(scalars(cases[0]))
        if settings.where:
            rows = rows.where(rows.condition(settings.where))
        if settings.segment_by is None:
            return [rows]
        members = _memberships(rows, settings.segment_by, cases)
        return [rows.where(m).with_scalars(scalars(c)) for m, c in zip(members, cases, strict=True)]


def _memberships(rows: Domain, by: Text, cases: Sequence[Case[ChoiceSettings]]) -> list[Value]:
    """Whether a chooser is in each segment. One who is in none is an error."""
    graph, value = rows.graph, rows.value(by)
    labels = [case.segment.label for case in cases]
    if value.kind is not Kind.TEXT and (
        word := next((n for n in labels if isinstance(scalar(Text(n)), str)), None)
    ):
        message = f"'{by}' gives numbers, but a segment is named '{word}'"
        fix = 'Name the segments by number, or give their names: `"low" if x < 2 else "high"`.'
        raise SpecError(message, by.location, fix=fix)
    names = [rows.value(by.derive(repr(n) if value.kind is Kind.TEXT else n)) for n in labels]
    members = [operations.compare(graph, "eq", value, name) for name in names]
    outside = graph.negate(graph.any(member.node for member in members))
    fix = (
        "Add a segment for it, or leave these choosers out with `where`. There are: "
        f"{listing(labels)}."
    )
    rows.columns(
        [
            Value(
                outside,
                (*value.faults, Fault(outside, "there is no segment {}", fix, (value,), parse(by))),
            )
        ]
    )
    return members


class _Results:
    """The columns that a choice keeps. Rows that do not choose keep what they had, or are blank."""

    def __init__(self, case: Case[ChoiceSettings], models: Sequence[LogitModel]) -> None:
        self.state, self.settings, self.table = case.state, case.settings, models[0].domain.table
        self.name = _result_name(case)
        self.stream = case.settings.name if case.settings.segment_by else case.label
        self.alternatives = list(dict.fromkeys(a for model in models for a in model.alternatives))
        keep, count = self.settings.keep, 0 if self.state.checking else self.table.length or 0
        self.chose = np.zeros(count, bool)
        self.choices = np.full(count if "choice" in keep else 0, -1, np.int32)
        self.logsums = np.full(count if "logsum" in keep else 0, np.nan)
        self.probabilities = np.zeros(
            (len(self.alternatives), count if "probabilities" in keep else 0)
        )
        self.utilities = np.full(
            (len(self.alternatives), count if "utilities" in keep else 0), -np.inf
        )

    def fill(self, model: LogitModel) -> None:
        domain, keep, ids = model.domain, self.settings.keep, self.table.ids
        slots = np.array([self.alternatives.index(name) for name in model.alternatives], np.int32)

        def choose(rows: slice, utilities: np.ndarray) -> None:
            count, at = (
                rows.stop - rows.start,
                rows if domain.subset is None else domain.subset[rows],
            )
            keys = chooser_keys(ids[at], self.state.seed, self.stream) if "choice" in keep else None
            outcome = model.logit(
                utilities, count, probabilities="probabilities" in keep, keys=keys
            )
            if not (sound := np.isfinite(outcome.logsums)).all():
                raise model.error_at(rows.start + int(sound.argmin()))
            self.chose[at] = True
            if "logsum" in keep:
                self.logsums[at] = outcome.logsums
            if outcome.choices is not None:
                self.choices[at] = slots[outcome.choices]
            for number, slot in enumerate(slots):
                if outcome.probabilities is not None:
                    self.probabilities[slot, at] = outcome.probabilities[number]
                if "utilities" in keep:
                    self.utilities[slot, at] = utilities[number, :count]

        domain.scan(model.utilities(), (), choose)

    def store(self) -> None:
        keep, names = self.settings.keep, self.alternatives
        columns: dict[str, object] = {}
        if "choice" in keep:
            columns[""] = self._chosen()
        if "logsum" in keep:
            columns["_logsum"] = self.logsums
        for wanted, mark, rows in (
            ("probabilities", "p", self.probabilities),
            ("utilities", "u", self.utilities),
        ):
            if wanted in keep:
                columns |= {f"_{mark}_{name}": row for name, row in zip(names, rows, strict=True)}
        for suffix, values in columns.items():
            name = self.name.derive(self.name + suffix)
            self.state.put_column(self.table, name, self._merged(name, Column.of(values)))

    def _chosen(self) -> object:
        """Alternatives that are all whole numbers give a number, which later steps can count."""
        if not all(name.isdecimal() and name == str(int(name)) for name in self.alternatives):
            return pd.Categorical.from_codes(
                self.choices + 1, ["", *self.alternatives]
            ).remove_unused_categories()
        return pd.arrays.IntegerArray(
            np.array(self.alternatives, np.int64)[self.choices], self.choices < 0
        )

    def _merged(self, name: Text, column: Column) -> Column:
        old = self.table.columns.get(name)
        if old and self.settings.where:
            self.state.access.reads.add(f"{self.table.name}.{name}")
            if (old.kind is Kind.TEXT) != (column.kind is Kind.TEXT):
                message = f"the column '{name}' already holds {old.kind.value}"
                raise SpecError(message, name.location, fix="Give the step another `result`.")
        if self.state.checking:
            return Column(column.kind)
        if old is None or self.chose.all() or not self.settings.where:
            return column
        kind = (
            object
            if column.kind is Kind.TEXT
            else "Int64"
            if old.values.dtype.kind == column.values.dtype.kind == "i"
            else float
        )
        new, before = (pd.Series(each.values).astype(kind) for each in (column, old))
        return Column.of(new.where(self.chose, before))


def _result_name(case: Case[ChoiceSettings]) -> Text:
    settings = case.settings
    name = require_filled(settings.result).defined if settings.result else settings.name
    if not settings.result and not settings.segment_by and case.segment.members:
        name = name.derive(f"{name}_{case.segment.label}")
    require_name(name, "a result")
    return name
