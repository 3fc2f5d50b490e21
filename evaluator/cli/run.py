"""`evaluate SPEC`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from evaluator.cli import options

if TYPE_CHECKING:
    from evaluator.run.result import Result

FAILED_CHECK = 3
MOST_LISTED = 10


def run(
    spec: options.SpecName,
    data: options.DataFolder = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: outputs/<spec>.")] = None,
    scenario: options.Scenarios = None,
    changes: options.Changes = None,
    seed: options.Seed = None,
    sample: options.Sample = None,
    until: Annotated[str | None, Option(metavar="STEP", help="Stop after this step.")] = None,
    threads: options.Threads = None,
    backend: Annotated[
        options.BackendName, Option(help="What computes the expressions.")
    ] = options.BackendName.numba,
    fresh: Annotated[bool, Option("--fresh", help="Use nothing from the cache.")] = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with status 3 if a check fails.")
    ] = False,
) -> None:
    """Run a model, and write its matrices, tables, checks and report."""
    from evaluator.cli.progress import progress_bars
    from evaluator.run.model import load

    model = load(spec, scenario, options.constants(changes))
    print(model.spec.name, flush=True)
    with progress_bars("whole run") as progress:
        result = model.run(
            data,
            out or Path("outputs") / model.spec.folder.resolve().name,
            seed=seed,
            sample=sample,
            until=until,
            threads=threads,
            backend=backend.value,
            fresh=fresh,
            progress=progress,
        )
    summarize(result)
    if strict and not result.passed:
        raise typer.Exit(FAILED_CHECK)


def summarize(result: Result) -> None:
    from evaluator.report.formatting import number

    if result.data.synthetic is not None:
        print("The data is synthetic: these results are not a forecast.")
    for note in result.state.notes:
        if note.kind == "warning":
            print(f"Warning: {note.text}")
    checks = result.state.checks.values()
    failed = [check for check in checks if not check.passed]
    print(f"Checks: {len(checks) - len(failed)} passed, {len(failed)} failed.")
    for check in failed[:MOST_LISTED]:
        print(
            f"  {check.name}: {number(check.value)}, "
            f"not {number(check.target)} +-{number(check.tolerance)}"
        )
    if len(failed) > MOST_LISTED:
        print(f"  and {len(failed) - MOST_LISTED} more in checks.csv")
    if result.out:
        print(f"Report: {result.out / 'report.html'}")
