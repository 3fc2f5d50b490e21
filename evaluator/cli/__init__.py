"""The `evaluate` command. Each command imports the engine only when it runs, to keep help quick."""

from __future__ import annotations

import atexit
import gc
import sys
from collections.abc import Callable, Sequence

import typer

import evaluator
from evaluator.cli.assign import assign
from evaluator.cli.calibrate import calibrate
from evaluator.cli.check import check
from evaluator.cli.compare import compare
from evaluator.cli.estimate import estimate
from evaluator.cli.explain import explain
from evaluator.cli.import_ import import_
from evaluator.cli.new import new
from evaluator.cli.region import region
from evaluator.cli.run import run
from evaluator.cli.schema import schema
from evaluator.cli.sweep import sweep
from evaluator.errors import EvaluatorError

COMMANDS: dict[str, Callable[..., None]] = {
    "run": run,
    "check": check,
    "explain": explain,
    "compare": compare,
    "sweep": sweep,
    "calibrate": calibrate,
    "estimate": estimate,
    "new": new,
    "import": import_,
    "schema": schema,
    "assign": assign,
    "region": region,
}
# Compiling a spec makes millions of small objects, and few cycles for the collector to find.
YOUNG_OBJECTS = 200_000
HELP = """Run travel demand models written as CSV and YAML.

`evaluate SPEC` runs a model, and is short for `evaluate run SPEC`. SPEC is a folder with a
model.yaml, or the name of a bundled model. `evaluate run --help` lists a run's options:
--data, --out, --scenario, --set, --seed, --sample, --until, --threads, --memory, --scheduler,
--backend, --fresh and --strict.
"""

app = typer.Typer(
    help=HELP,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name, _command in COMMANDS.items():
    app.command(_name)(_command)


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments == ["--version"]:
        print(f"travel-evaluator {evaluator.__version__}")
        raise SystemExit(0)
    if arguments and arguments[0] not in (*COMMANDS, "-h", "--help"):
        arguments.insert(0, "run")
    for stream in sys.stdout, sys.stderr:
        # A Windows console may lack a character that a spec's text has.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # spares the exit a slow search of every object for cycles
    try:
        app(arguments, prog_name="evaluate")
    except EvaluatorError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(error.exit_status) from None
