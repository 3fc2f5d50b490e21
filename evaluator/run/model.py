"""Loading a model, and running it: read, check, run, write, report."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import get_args

from evaluator.errors import RunError, SpecError, suggest
from evaluator.expression.backends import Backend
from evaluator.parallel import thread_count, use_threads
from evaluator.run.checks import add_checks
from evaluator.run.data import find_data
from evaluator.run.folder import chosen_outputs, require_folder, write_folder
from evaluator.run.meter import Usage, metered
from evaluator.run.result import Result
from evaluator.spec.figures import Scalar
from evaluator.spec.model import Spec
from evaluator.state.inputs import InputReader, require_links
from evaluator.state.state import Access, State
from evaluator.steps.base import Step
from evaluator.steps.kinds import build_steps
from evaluator.steps.preparation import prepare_inputs

# A stage's name, the share of it that is done, what it is doing, and the share of the whole run.
Progress = Callable[[str, float, str, float], None]
Scenarios = str | Sequence[str] | None


def load(
    path: Path | str, scenario: Scenarios = None, set: Mapping[str, Scalar] | None = None
) -> Model:
    """Read a spec from its folder, or a bundled one by its name. `set` changes constants."""
    return Model(Spec(path, _names(scenario), set))


def _names(scenario: Scenarios) -> list[str]:
    return [str(scenario)] if isinstance(scenario, str | Path | int) else [*(scenario or ())]


class Model:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.steps = build_steps(spec)

    def run(
        self,
        data: Path | str | None = None,
        out: Path | str | None = None,
        *,
        scenario: Scenarios = None,
        set: Mapping[str, Scalar] | None = None,
        seed: int | None = None,
        until: str | None = None,
        threads: int | None = None,
        backend: Backend = "numba",
        fresh: bool = False,
        progress: Progress | None = None,
    ) -> Result:
        """Check the spec against the data, and run it. With `out`, also write the run's folder."""
        spec = self.spec
        if scenario or set:
            spec = Spec(
                spec.file,
                [*spec.scenario_names, *_names(scenario)],
                spec.overrides | dict(set or {}),
            )
        steps = self.steps if spec is self.spec else build_steps(spec)
        _require_options(backend, threads)
        folder = None if out is None else require_folder(Path(out))
        state = State(
            backend, spec.settings.seed if seed is None else seed, zones=spec.settings.zones
        )
        with use_threads(threads):
            run = Run(spec, steps, state, until, progress)
            run.read(data, fresh)
            run.check()
            run.run_steps()
            if folder:
                run.write(folder)
        return run.result


def _require_options(backend: str, threads: int | None) -> None:
    if backend not in get_args(Backend):
        raise SpecError(f"unknown back end '{backend}'", fix=suggest(backend, get_args(Backend)))
    if threads is not None and threads < 1:
        raise SpecError(f"a run cannot have {threads} threads", fix="Give 1 or more.")


class Run:
    """The stages of one run."""

    def __init__(
        self,
        spec: Spec,
        steps: list[Step],
        state: State,
        until: str | None,
        progress: Progress | None,
    ) -> None:
        self.spec, self.steps, self.state, self.until = spec, steps, state, until
        names = [step.name for step in steps]
        if until is not None and until not in names:
            raise SpecError(f"there is no step '{until}'", fix=suggest(until, names))
        self.chosen = steps if until is None else steps[: names.index(until) + 1]
        self.progress = progress or (lambda *_: None)
        self.usage: list[Usage] = []
        self.started = datetime.now(UTC)

    @contextmanager
    def _stage(self, usage: Usage) -> Iterator[Callable[[float, str], None]]:
        done, stages = len(self.usage), len(self.chosen) + 3

        def report(share: float, doing: str) -> None:
            self.progress(usage.name, share, doing, (done + share) / stages)

        report(0, "")
        try:
            with metered(usage):
                yield report
        except MemoryError:
            fix = "Close other programs, or keep fewer matrices."
            raise RunError(f"the memory ran out in {usage.name}", fix=fix) from None
        self.usage.append(usage)
        report(1, "")

    def read(self, folder: Path | str | None, fresh: bool) -> None:
        with self._stage(Usage("read inputs", "engine")):
            data = find_data(self.spec, folder, fresh)
            reader = InputReader(self.state, data.folder)
            reader.read(self.spec.settings)
            prepare_inputs(self.spec, self.state)
        self.result = Result(
            self.spec, data, self.state, thread_count(), self.until, reader.paths, self.usage
        )

    def check(self) -> None:
        """Go through the whole spec without computing, so that a fault in it costs no waiting."""
        with self._stage(Usage("check spec", "engine")):
            state = self.state.copy(checking=True)
            for step in self.steps:
                if step.is_wanted(state):
                    step.run(state)
            require_links(state, self.spec.settings)
            add_checks(self.spec, state)
            chosen_outputs(self.spec, state)

    def run_steps(self) -> None:
        state = self.state
        for step in self.chosen:
            usage = Usage(step.name, step.settings.kind, step.settings.description)
            state.access = Access()
            with self._stage(usage) as step.progress:
                usage.ran = step.is_wanted(state)
                if usage.ran:
                    step.run(state)
            usage.reads, usage.writes = sorted(state.access.reads), sorted(state.access.writes)
        add_checks(self.spec, state, partial=self.until is not None)

    def write(self, folder: Path) -> None:
        stage = partial(self._stage, Usage("write outputs", "engine"))
        write_folder(self.result, folder, self.started, stage)
        self.result.out = folder
