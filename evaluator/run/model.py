"""Loading a model, and running it: read, check, run, write, report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from evaluator.errors import SpecError, suggest
from evaluator.expression.backends import Backend
from evaluator.parallel import use_threads
from evaluator.run.calibration import Calibration, calibrate
from evaluator.run.folder import require_folder
from evaluator.run.result import Result
from evaluator.run.stages import Progress, Run
from evaluator.spec.figures import Scalar
from evaluator.spec.model import Spec
from evaluator.state.state import State
from evaluator.steps.kinds import build_steps

Scenarios = str | Sequence[str] | None


def load(
    path: Path | str,
    scenario: Scenarios = None,
    set: Mapping[str, Scalar] | None = None,
    *,
    adjusted: bool = True,
) -> Model:
    """Read a spec from its folder, or a bundled one by its name.

    `set` changes constants. Unless `adjusted`, the model leaves out its calibration.
    """
    return Model(Spec(path, _names(scenario), set, adjusted))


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
        sample: float | None = None,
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
                spec.adjusted,
            )
        steps = self.steps if spec is self.spec else build_steps(spec)
        _require_options(backend, threads)
        folder = None if out is None else require_folder(Path(out))
        state = State.of(spec, backend, seed)
        with use_threads(threads):
            run = Run(spec, steps, state, until, progress)
            run.read(data, fresh, sample)
            run.check(folder)
            run.run_steps()
            if folder:
                run.write(folder)
        return run.result

    def calibrate(
        self, data: Path | str | None = None, out: Path | str | None = None, **options: Any
    ) -> Calibration:
        """Fit the spec's targets, and write its adjustments. See `run.calibration.calibrate`."""
        return calibrate(self.spec, self.steps, data, out, **options)


def _require_options(backend: str, threads: int | None) -> None:
    if backend not in get_args(Backend):
        raise SpecError(f"unknown back end '{backend}'", fix=suggest(backend, get_args(Backend)))
    if threads is not None and threads < 1:
        raise SpecError(f"a run cannot have {threads} threads", fix="Give 1 or more.")
