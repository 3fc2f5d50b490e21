"""Running again only the steps that lie between a change and a result.

A recorded run knows which version of each column and matrix each step read and wrote. Of a loop it
keeps the last pass, so a replay holds fixed whatever that pass took from the one before.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from evaluator.run.stages import Run
from evaluator.state.state import Access, State, borrowed
from evaluator.steps.base import Step


@dataclass(eq=False)
class Slot:
    """One column or matrix, as one step left it."""

    value: Any
    version: int = 0


@dataclass(eq=False)
class Entry:
    step: Step
    reads: set[str]
    variables: dict[str, int]
    inputs: dict[str, Slot]
    outputs: dict[str, Slot]
    seen: dict[str, int] = field(default_factory=dict)  # the versions of its inputs
    stale: bool = False

    def is_current(self) -> bool:
        return not self.stale and all(
            s.version == self.seen.get(n, 0) for n, s in self.inputs.items()
        )


def _place(state: State, name: str) -> tuple[dict[str, Any], str]:
    """The dictionary that holds `table.column` or `matrices.name`. Other names have none."""
    owner, _, part = name.partition(".")
    if owner in state.matrices:
        return state.matrices[owner].matrices, part
    return state.tables[owner].columns if owner in state.tables else {}, part


def _fetch(state: State, name: str) -> Any:
    holder, part = _place(state, name)
    return holder.get(part)


class RecordedRun(Run):
    """A run that can be replayed in part."""

    def run_steps(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.latest: dict[str, Slot] = {}
        super().run_steps()
        self.working = self.state.copy()
        self.replayed: list[str] = []

    def run_timed(self, step: Step, state: State, then: Callable[[], None] | None) -> None:
        before = state.copy()
        super().run_timed(step, state, then)
        if (access := state.access).writes:
            inputs = self.slots(before, access.reads)
            outputs = {name: Slot(_fetch(state, name)) for name in access.writes}
            self.latest |= outputs
            self.entries.pop(step.name, None)
            self.entries[step.name] = Entry(
                step, set(access.reads), dict(state.variables), inputs, outputs
            )

    def release(self, step: Step, state: State) -> None:
        """Nothing is let go, since a replay may read it."""

    def slots(self, state: State, names: Iterable[str]) -> dict[str, Slot]:
        found = {name: value for name in names if (value := _fetch(state, name)) is not None}
        return {name: self.latest.get(name) or Slot(value) for name, value in found.items()}

    def readers(self, names: Collection[str]) -> list[Entry]:
        """The steps that read these constants or lookups, or own these `step.coefficient`s."""
        owners = {name.partition(".")[0] for name in names if "." in name}
        return [e for n, e in self.entries.items() if n in owners or e.reads.intersection(names)]

    def borrowers(self, names: Iterable[str]) -> list[Entry]:
        """The steps that take a logsum from the owners of these `step.coefficient`s."""
        models = {borrowed(name.partition(".")[0]) for name in names}
        return [entry for entry in self.entries.values() if entry.reads & models]

    def invalidate(self, names: Collection[str]) -> None:
        for entry in self.readers(names):
            entry.stale = True

    def upstream(self, slots: Iterable[Slot]) -> list[Entry]:
        """The steps that lead to these results, in the order that they ran."""
        wanted, needed = set(slots), []
        for entry in reversed(self.entries.values()):
            if wanted.intersection(entry.outputs.values()):
                needed.append(entry)
                wanted.update(entry.inputs.values())
        return needed[::-1]

    def refresh(self, reads: Collection[str]) -> State:
        """A state in which the final versions of these results are up to date."""
        wanted = self.slots(self.state, reads)
        for entry in self.upstream(wanted.values()):
            if not entry.is_current():
                self._rerun(entry)
        return self._restored(wanted, {})

    def _restored(self, slots: dict[str, Slot], variables: dict[str, int]) -> State:
        state = self.working
        state.access, state.variables = Access(), variables
        for name, slot in slots.items():
            holder, part = _place(state, name)
            holder[part] = slot.value
        return state

    def _rerun(self, entry: Entry) -> None:
        state = self._restored(entry.inputs, entry.variables)
        for name in entry.outputs.keys() - entry.inputs.keys():
            owner, _, column = name.partition(".")
            if owner in state.tables:  # or rows that no longer choose would keep their last answer
                state.tables[owner].columns.pop(column, None)
        links = {name: table.links for name, table in state.tables.items()}
        entry.step.run(state)
        for name in links.keys() & state.tables.keys():  # a later step's, which may not be rerun
            state.tables[name].links = links[name] | state.tables[name].links
        for name, slot in entry.outputs.items():
            slot.value, slot.version = _fetch(state, name), slot.version + 1
        entry.seen, entry.stale = {name: slot.version for name, slot in entry.inputs.items()}, False
        self.replayed.append(entry.step.name)
