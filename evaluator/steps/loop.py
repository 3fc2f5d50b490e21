"""`loop`: repeat steps, with successive averages and a test of convergence."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from evaluator.errors import SpecError, suggest
from evaluator.expression.graph import Kind
from evaluator.formats.settings import OneOrMore
from evaluator.located import Text
from evaluator.spec.constants import ConstantScope
from evaluator.state.columns import Column
from evaluator.state.domain import Domain
from evaluator.state.findings import Check
from evaluator.state.matrices import Matrix
from evaluator.state.state import Access, State
from evaluator.state.tables import Table
from evaluator.steps.base import Case, Runner, Step, StepSettings

MOST_ITERATIONS = 1000


class LoopSettings(StepSettings):
    segments: None = None
    iterations: Text
    steps: list[Any] = Field(min_length=1)
    average: OneOrMore[Text] = []
    watch: OneOrMore[Text] = []
    tolerance: Text | None = None
    measures: dict[Text, Text] = {}


class Loop(Step[LoopSettings]):
    settings_type = LoopSettings

    @property
    def passes(self) -> int:
        count = self._constant(self.settings.iterations)
        if not 1 <= count <= MOST_ITERATIONS or count % 1:
            fix = f"Give a whole number from 1 to {MOST_ITERATIONS}."
            raise SpecError(
                f"a loop cannot run {count:g} times", self.settings.at("iterations"), fix=fix
            )
        return int(count)

    def _constant(self, text: Text) -> float:
        return ConstantScope(self.spec.scalars, self.spec.lookups, "constant").number(text)

    def apply(self, case: Case[LoopSettings]) -> None:
        self.run(case.state)

    def run(self, state: State, runner: Runner | None = None) -> None:
        settings, runner, rows = self.settings, runner or Runner(), []
        tolerance = self._constant(settings.tolerance) if settings.tolerance else None
        history = _History(settings)
        # Checking the first pass and a later one meets every name that the others do.
        for iteration in range(1, (min(self.passes, 2) if state.checking else self.passes) + 1):
            state.variables[f"{self.name}.iteration"] = iteration
            history.begin(iteration)
            for step in self.inner:
                outer, state.access = state.access, Access()
                runner.run(step, state, lambda: history.absorb(state))
                outer.reads |= state.access.reads
                outer.writes |= state.access.writes
                state.access = outer
            rows.append({"iteration": iteration, **history.changes(), **self._measures(state)})
            if tolerance is not None and history.largest_change() <= tolerance:
                break
        history.require_matches()
        del state.variables[f"{self.name}.iteration"]
        self._record(state, pd.DataFrame(rows), history, tolerance)

    def _measures(self, state: State) -> dict[str, float]:
        domain = Domain(state, self.spec.scalars | state.variables, self.spec.lookups)
        values = {str(name): domain.number(text) for name, text in self.settings.measures.items()}
        return {
            n: np.nan if state.checking else domain.arrays([v])[0][0] for n, v in values.items()
        }

    def _record(
        self, state: State, rows: pd.DataFrame, history: _History, tolerance: float | None
    ) -> None:
        table = Table.of(f"{self.name}_convergence", rows, "iteration")
        state.put_table(table.declared() if state.checking else table, self.name)
        if tolerance is not None and len(rows) > 1:
            name, source = f"{self.name}: relative change in the last pass", f"{len(rows)} passes"
            state.add_check(Check(name, history.largest_change(), 0.0, tolerance, source))


class _History:
    """The last pass's value of each averaged or watched result, and how far this pass moved it."""

    def __init__(self, settings: LoopSettings) -> None:
        self.averaged, self.patterns = settings.average, [*settings.average, *settings.watch]
        self.before: dict[str, np.ndarray] = {}
        self.now: dict[str, np.ndarray] = {}
        self.written: set[str] = set()
        self.iteration = 0

    def begin(self, iteration: int) -> None:
        self.iteration, self.before, self.now = iteration, self.before | self.now, {}

    def absorb(self, state: State) -> None:
        """Average what a step has just written, so that the next step reads the average."""
        self.written |= state.access.writes
        for name in sorted(state.access.writes):
            if not _matching(name, self.patterns):
                continue
            owner, _, part = name.partition(".")
            values = _numbers(state, owner, part, _matching(name, self.patterns)[0])
            if values is not None and name in self.before and _matching(name, self.averaged):
                share = values.dtype.type(1 / self.iteration)
                values = self.before[name] * (1 - share) + values * share
                if owner in state.matrices:
                    state.matrices[owner].matrices[part] = Matrix(values)
                else:
                    state.tables[owner].columns[part] = Column.of(values)
            if values is not None:
                self.now[name] = values

    def changes(self) -> dict[str, float]:
        """For each pattern, the sum of the differences from the last pass over that pass's sum."""
        changes = {}
        for pattern in self.patterns:
            names = [
                name for name in self.now if name in self.before and _matching(name, [pattern])
            ]
            sums = np.sum(
                [_difference(self.before[n], self.now[n]) for n in names] or [(np.nan, 1)], axis=0
            )
            heading = "change_in_" + pattern.replace("*", "").replace(".", "_").strip("_")
            changes[heading] = float(sums[0] / sums[1]) if sums[1] else float(sums[0] > 0)
        return changes

    def largest_change(self) -> float:
        return float(np.max([*self.changes().values()] or [np.nan]))

    def require_matches(self) -> None:
        for pattern in self.patterns:
            if not any(_matching(name, [pattern]) for name in self.written):
                message = f"no step in the loop writes '{pattern}'"
                raise SpecError(message, pattern.location, fix=suggest(pattern, self.written))


def _matching(name: str, patterns: list[Text]) -> list[Text]:
    return [
        p for p in patterns if any(fnmatchcase(name, prefix + p) for prefix in (*p.prefixes, ""))
    ]


def _numbers(state: State, owner: str, part: str, pattern: Text) -> np.ndarray | None:
    if owner in state.matrices:
        return state.matrices[owner].matrices[part].cells
    column = state.tables[owner].columns[part]
    if column.kind is Kind.TEXT:
        fix = "Name only columns of numbers."
        raise SpecError(f"'{owner}.{part}' is text, and has no average", pattern.location, fix=fix)
    return None if column.values is None else column.held.astype(np.float64)


def _difference(before: np.ndarray, now: np.ndarray) -> tuple[float, float]:
    """Cells that are not finite, such as pairs with no path, are left out."""
    finite = np.isfinite(before) & np.isfinite(now)
    with np.errstate(invalid="ignore"):
        moved = np.abs(now - before).sum(dtype=np.float64, where=finite)
    return float(moved), float(np.abs(before).sum(dtype=np.float64, where=finite))
