"""`evaluate assign`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from evaluator.cli import options
from evaluator.cli.run import FAILED_CHECK
from evaluator.errors import InputError, Location


def assign(
    network: Annotated[Path, Argument(help="A TNTP network file, or a GMNS folder.")],
    trips: Annotated[Path, Argument(help="A TNTP trips file, or an OMX file.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")] = Path(
        "outputs/assign"
    ),
    gap: Annotated[float, Option(metavar="G", min=0, help="Stop at this relative gap.")] = 1e-4,
    iterations: Annotated[int, Option(metavar="N", min=1, help="Or after this many.")] = 2000,
    toll_weight: Annotated[float, Option(metavar="W", min=0, help="Minutes per unit of toll.")] = 0,
    distance_weight: Annotated[
        float, Option(metavar="W", min=0, help="Minutes per unit of length.")
    ] = 0,
    matrix: Annotated[
        list[str] | None, Option(metavar="NAME", help="Of an OMX file. Default: the sum of all.")
    ] = None,
    threads: options.Threads = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with status 3 if the gap is not reached.")
    ] = False,
) -> None:
    """Assign one trip table to user equilibrium, without a spec."""
    from evaluator.cli.progress import progress_bars
    from evaluator.parallel import use_threads
    from evaluator.run.assignment import assign_trips, read_roads, read_trips, write_assignment
    from evaluator.run.folder import require_folder

    require_folder(out)
    roads, (zones, cells, names) = read_roads(network), read_trips(trips, matrix or ())
    if len(names) > 1:
        print(f"Assigning the sum of {', '.join(names)}.")
    weights = {"toll": toll_weight, "length": distance_weight}
    with use_threads(threads), progress_bars("assignment") as report:

        def progress(iteration: int, now: float) -> None:
            share = min(gap / now if now > 0 else 1, 0.99) ** 0.5
            report("equilibrium", share, f"iteration {iteration}, gap {now:.2g}", share)

        try:
            result = assign_trips(roads, zones, cells, weights, gap, iterations, progress)
        except InputError as error:
            error.location = error.location or Location(trips)
            raise
    write_assignment(roads, result, out)
    totals = result.totals.iloc[0]
    print(
        f"Assigned {totals['assigned']:,.1f} trips; "
        f"{totals['intrazonal']:,.1f} stay in their zones."
    )
    verdict = "" if result.converged else f", which is short of {gap:g}"
    print(f"Relative gap {result.gap:.3g} after {result.iterations} iterations{verdict}.")
    print(f"Links: {out / 'tables' / 'links.csv'}")
    if strict and not result.converged:
        raise typer.Exit(FAILED_CHECK)
