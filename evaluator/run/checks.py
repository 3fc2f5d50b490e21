"""The checks that a spec asks for: a CSV of `name,value,target,tolerance`."""

from __future__ import annotations

from collections.abc import Iterator

from evaluator.errors import SpecError
from evaluator.located import Text
from evaluator.spec.model import Spec
from evaluator.spec.rows import Row
from evaluator.spec.segments import Segment, combine
from evaluator.state.domain import Domain
from evaluator.state.findings import Check
from evaluator.state.state import State


def check_rows(spec: Spec) -> Iterator[tuple[Row, Segment]]:
    """Each row of the files of checks, once for each combination of its `segments`."""
    for file in spec.settings.checks:
        for row in spec.files.table(file).require("name", "value", "target", "tolerance"):
            names = [row["segments"].derive(name) for name in row.plain("segments").split()]
            for segment in combine(names, spec.dimensions, spec.files):
                yield row, segment


def add_checks(spec: Spec, state: State, partial: bool = False) -> None:
    """Measure each check. After a `partial` run, those that read later results are left out."""
    names: set[str] = set()
    for row, segment in check_rows(spec):
        name = segment.fill(row["name"])
        if name in names:
            raise SpecError(f"two checks are named '{name}'", name.location, fix="Rename one.")
        names.add(name)
        try:
            if check := measure(spec, state, row, segment):
                state.add_check(check)
        except SpecError:
            if not partial:
                raise
            state.note("skipped", "Checks that read the results of later steps are left out.")


def measure(spec: Spec, state: State, row: Row, segment: Segment) -> Check | None:
    """One check, or None if its `when` is false or the spec is only being checked."""
    domain = Domain(state, spec.scalars | segment.scalars, spec.lookups)
    name = segment.fill(row["name"])
    if row.plain("when") and not domain.scalar(segment.fill(row["when"])):
        state.note("skipped", f"Checks that need `{row['when']}` are left out.")
        return None
    relative = row.plain("tolerance").endswith("%")
    values = [domain.number(_formula(row, h, segment)) for h in ("value", "target", "tolerance")]
    if state.checking:
        return None
    value, target, tolerance = (float(each[0]) for each in domain.arrays(values))
    tolerance *= abs(target) if relative else 1
    return Check(name, value, target, tolerance, segment.fill(row["source"]))


def _formula(row: Row, heading: str, segment: Segment) -> Text:
    cell = segment.fill(row[heading])
    number = row.table.as_number(cell)
    return cell if number is None else cell.derive(repr(number))
