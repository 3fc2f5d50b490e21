"""`evaluate region`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evaluator.cli import options
from evaluator.errors import SpecError


def region(
    recipe: Annotated[
        str, Argument(help="A folder with a recipe.yaml, or a bundled recipe's name.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    zones: Annotated[int | None, Option(metavar="N", help="Default: the recipe's.")] = None,
    seed: options.Seed = None,
) -> None:
    """Generate a synthetic region, to give to a run as --data."""
    from evaluator.located import Text
    from evaluator.region import generate
    from evaluator.run.data import SYNTHETIC_FILE, find_recipe
    from evaluator.run.folder import require_folder

    # Its files have the same names as a real region's.
    if require_folder(out).is_dir() and any(out.iterdir()) and not (out / SYNTHETIC_FILE).exists():
        raise SpecError(f"{out} holds other files", fix="Give `--out` a new or empty folder.")
    generate(find_recipe(Text(recipe)), out, zones, seed)
    print(f"Wrote a synthetic region to {out}")
