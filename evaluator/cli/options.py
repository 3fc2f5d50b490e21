"""Options that several commands take."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evaluator.errors import SpecError


class BackendName(StrEnum):
    numba = "numba"
    numexpr = "numexpr"


SpecName = Annotated[
    str, Argument(metavar="SPEC", help="A folder with a model.yaml, or a bundled model's name.")
]
DataFolder = Annotated[
    Path | None,
    Option(
        "--data", metavar="DIR", help="The folder of input files. Default: the spec's own data."
    ),
]
Scenarios = Annotated[
    list[str] | None,
    Option("--scenario", metavar="NAME", help="Apply scenarios/NAME.yaml. May be repeated."),
]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="CONSTANT=VALUE", help="Change a constant. May be repeated."),
]
Seed = Annotated[int | None, Option("--seed", metavar="N", help="The seed of all random draws.")]
Sample = Annotated[
    float | None,
    Option("--sample", metavar="SHARE", help="Simulate this share of the households, weighted up."),
]
Threads = Annotated[
    int | None, Option("--threads", metavar="N", min=1, help="Default: one for each core.")
]


def constants(changes: list[str] | None) -> dict[str, str]:
    """The constants of `--set`."""
    found = {}
    for change in changes or ():
        name, equals, value = change.partition("=")
        if not equals or not value.strip():
            raise SpecError(f"'--set {change}' has no value", fix="Write --set CONSTANT=VALUE.")
        found[name.strip()] = value.strip()
    return found
