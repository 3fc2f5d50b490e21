"""`schedule`: a choice of times, among those that the owner's earlier activities leave free."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from evaluator.demand.families import ranks
from evaluator.errors import InputError, SpecError, suggest
from evaluator.formats.settings import OneOrMore
from evaluator.located import Text
from evaluator.state.columns import Column
from evaluator.state.domain import Domain
from evaluator.steps.base import Case
from evaluator.steps.choice import ChoiceSettings, Kept, Results
from evaluator.steps.choosers import ChooserStep
from evaluator.steps.logit_model import LogitModel

MOST_ACTIVITIES = 100  # of one owner


class ScheduleSettings(ChoiceSettings):
    alternatives: Any
    owner: Text
    order: Text = Text("0")
    start: Text = Text("start")
    end: Text = Text("end")
    within: list[Text] | None = Field(default=None, min_length=2, max_length=2)
    keep: OneOrMore[Kept] = ["choice"]


class Schedule(ChooserStep[ScheduleSettings]):
    """All first activities choose together, then all second ones. Two may only touch."""

    settings_type = ScheduleSettings

    def choose(self, cases: Sequence[Case[ScheduleSettings]], choosers: Sequence[Domain]) -> None:
        settings, state = cases[0].settings, cases[0].state
        if "choice" not in settings.keep:
            fix = "Add `choice`, since later activities depend on it."
            raise SpecError("a schedule must keep its choice", settings.at("keep"), fix=fix)
        diary = _Diary(cases, choosers)
        models = [
            LogitModel(c, diary.in_turn(rows)) for c, rows in zip(cases, choosers, strict=True)
        ]
        results = Results(cases[0], models)
        starts, ends = (_times(results, name) for name in (settings.start, settings.end))
        if wrong := [
            n for n, s, e in zip(results.alternatives, starts, ends, strict=True) if s > e
        ]:
            message = f"the alternative '{wrong[0]}' ends before it starts"
            raise SpecError(message, settings.at("alternatives"), fix="Correct it, or remove it.")
        if not state.checking:
            diary.fill(results, models, starts, ends)
        results.store()
        results.put("next", diary.following(results.choices, starts, ends))


def _times(results: Results, attribute: Text) -> np.ndarray:
    times = results.attribute(attribute)
    if any(isinstance(time, str) or time != time for time in times):
        known = {name for each in results.attributes.values() for name in each} - {attribute}
        fix = suggest(attribute, known, f"Give them a column '{attribute}' of numbers.")
        message = f"not every alternative has a number as its '{attribute}'"
        raise SpecError(message, attribute.location or results.settings.at("alternatives"), fix=fix)
    return np.array(times)


class _Diary:
    """For each row of the table: its owner, its turn, and the limits of its time."""

    def __init__(self, cases: Sequence[Case[ScheduleSettings]], choosers: Sequence[Domain]) -> None:
        self.table, self.checking = choosers[0].table, cases[0].state.checking
        self.label, self.place = cases[0].settings.name, cases[0].settings.owner.location
        count = 0 if self.checking else self.table.length or 0
        self.owners, self.turns = np.zeros(count, np.int64), np.zeros(count, np.int64)
        self.limits = np.tile([[-np.inf], [np.inf]], count)
        found = []
        for case, rows in zip(cases, choosers, strict=True):
            texts = [case.settings.order, *(case.settings.within or ())]
            columns = rows.columns([rows.value(case.settings.owner), *map(rows.filled, texts)])
            if not self.checking:
                found.append([rows.positions, *(np.asarray(c.values) for c in columns)])
        self.rows = np.empty(0, np.int64)
        if found:
            self.rows, owners, order, *limits = map(np.concatenate, zip(*found, strict=True))
            self.owners[self.rows] = pd.factorize(owners, use_na_sentinel=False)[0]
            self.turns[self.rows] = (
                ranks(order, self.owners[self.rows], self.table.ids[self.rows]) - 1
            )
            if limits:
                self.limits[:, self.rows] = limits
        if self.turns.max(initial=0) >= MOST_ACTIVITIES:
            who = self.table.describe(int(self.turns.argmax()))
            message = f"the owner of {who} has more than {MOST_ACTIVITIES} activities"
            raise InputError(message, self.place, fix="Make `owner` the id of one person.")

    def in_turn(self, rows: Domain) -> Domain:
        """The same choosers, with those of each turn together."""
        if self.checking:
            return rows
        order = np.argsort(self.turns[rows.positions], kind="stable")
        return rows.rows(self.table, rows.positions[order])

    def fill(
        self, results: Results, models: Sequence[LogitModel], starts: np.ndarray, ends: np.ndarray
    ) -> None:
        clashes = (starts[:, None] < ends) & (starts < ends[:, None])
        taken: list[np.ndarray] = []  # for each turn so far, each owner's alternative

        def restrict(slots: list[int], at: np.ndarray, utilities: np.ndarray) -> None:
            closed = (starts[slots, None] < self.limits[0, at]) | (
                ends[slots, None] > self.limits[1, at]
            )
            for earlier in taken:
                closed |= clashes[slots][:, earlier[self.owners[at]]]
            was_open = (utilities > -np.inf).any(axis=0)
            utilities[closed] = -np.inf
            if (stuck := was_open & (utilities == -np.inf).all(axis=0)).any():
                who = self.table.describe(int(at[stuck.argmax()]))
                fix = "Leave open an alternative that starts and ends at the same time."
                raise InputError(f"{self.label} has no free time for {who}", self.place, fix=fix)

        for turn in range(self.turns.max(initial=0) + 1):
            for model in models:
                slots = [results.alternatives.index(name) for name in model.alternatives]
                part = np.searchsorted(self.turns[model.domain.positions], [turn, turn + 1])
                results.fill(model, slice(*map(int, part)), partial(restrict, slots))
            now = self.rows[self.turns[self.rows] == turn]
            taken.append(np.zeros(self.owners.max(initial=0) + 1, np.int32))
            taken[-1][self.owners[now]] = results.choices[now]

    def following(self, choices: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> Column:
        """When the owner's next activity starts, or else when the time runs out."""
        chosen = choices[self.rows]
        keys = self.turns[self.rows], ends[chosen], starts[chosen], self.owners[self.rows]
        rows = self.rows[np.lexsort(keys)]
        result = np.full(len(choices), np.nan)
        result[rows] = np.minimum(self.limits[1, rows], ends.max())
        followed = self.owners[rows[:-1]] == self.owners[rows[1:]]
        result[rows[:-1][followed]] = starts[choices[rows[1:][followed]]]
        return Column.of(result)
