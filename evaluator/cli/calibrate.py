"""`evaluate calibrate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from evaluator.cli import options
from evaluator.cli.run import FAILED_CHECK, summarize


def calibrate(
    spec: options.SpecName,
    data: options.DataFolder = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="For the last run and the convergence. Default: outputs/<spec>."
        ),
    ] = None,
    to: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the adjustments here, not to the spec's own file."),
    ] = None,
    rounds: Annotated[
        int, Option(metavar="N", min=1, help="The most times to fit and run again.")
    ] = 4,
    scenario: options.Scenarios = None,
    changes: options.Changes = None,
    seed: options.Seed = None,
    sample: options.Sample = None,
    threads: options.Threads = None,
    fresh: Annotated[bool, Option("--fresh", help="Start from no adjustments.")] = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with status 3 if a target is missed.")
    ] = False,
) -> None:
    """Fit a model's constants to its targets, and write them to its file of adjustments."""
    from evaluator.cli.progress import progress_bars
    from evaluator.errors import short_path
    from evaluator.run.model import load

    model = load(spec, scenario, options.constants(changes), adjusted=not fresh)
    print(
        f"{'Round':<6}{'Step':<28}{'Try':>4}{'Within':>10}  Worst miss, in tolerances", flush=True
    )
    with progress_bars("whole run", lines=False) as progress:
        calibration = model.calibrate(
            data,
            out or Path("outputs") / model.spec.folder.resolve().name,
            to=to,
            rounds=rounds,
            seed=seed,
            sample=sample,
            threads=threads,
            progress=progress,
            log=_print_row,
        )
    summarize(calibration.result)
    print(f"Adjustments: {short_path(calibration.file)}")
    if strict and not calibration.reached:
        raise typer.Exit(FAILED_CHECK)


def _print_row(row: dict) -> None:
    within = f"{row['within']}/{row['targets']}"
    where = f"{row['round']:<6}{row['step']:<28}{row['iteration']:>4}"
    print(f"{where}{within:>10}{min(row['worst_miss'], 9999):8.2f}  {row['worst']}", flush=True)
