"""The one data folder of a run, which may have to be generated from a recipe."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from evaluator.bundled_files import bundled, bundled_names
from evaluator.errors import InputError, RunError, SpecError, short_path, suggest
from evaluator.formats.text import read_text
from evaluator.located import Text
from evaluator.spec.model import Spec

RECIPE_FILE = "recipe.yaml"
SYNTHETIC_FILE = "synthetic.json"


@dataclass(frozen=True)
class Data:
    folder: Path
    synthetic: dict | None  # what the generator wrote about the folder

    @property
    def name(self) -> str:
        return str((self.synthetic or {}).get("name") or self.folder.resolve().name)


def cache_folder() -> Path:
    return Path(
        os.environ.get("EVALUATOR_CACHE") or platformdirs.user_cache_dir("travel-evaluator")
    )


def find_data(spec: Spec, given: Path | str | None, fresh: bool = False) -> Data:
    """The folder given, or else the spec's `data`, or else the spec's own folder."""
    settings, place = spec.settings.data, None
    if given is not None:
        folder = Path(given)
    elif settings and settings.folder:
        folder, place = settings.folder.path, settings.folder.location
    elif settings and settings.recipe:
        folder = _generated(find_recipe(settings.recipe), settings.zones, settings.seed, fresh)
    else:
        folder = spec.folder
    if not folder.is_dir():
        beside = (
            [p.name for p in folder.parent.iterdir() if p.is_dir()]
            if folder.parent.is_dir()
            else []
        )
        fix = suggest(folder.name, beside, "Name the folder that holds the input files.")
        raise InputError(f"there is no data folder {short_path(folder)}", place, fix=fix)
    return Data(folder, _synthetic(folder / SYNTHETIC_FILE))


def _synthetic(marker: Path) -> dict | None:
    if not marker.is_file():
        return None
    try:
        return dict(json.loads(read_text(marker)))
    except (ValueError, TypeError):
        return {}  # damaged, but the data is no more real for that


def find_recipe(name: Text) -> Path:
    """A recipe's folder, from its path or the name of a bundled one."""
    names = bundled_names("data", RECIPE_FILE)
    if (name.path / RECIPE_FILE).is_file():
        return name.path
    if name in names:
        return bundled("data") / name
    fix = suggest(name, names, f"Name a folder that has a {RECIPE_FILE}.")
    raise SpecError(f"there is no recipe '{name}'", name.location, fix=fix)


def file_hash(path: Path) -> str:
    """The SHA-256 of a file, or one hash of all the files in a folder."""
    if path.is_dir():
        return hash_texts(file_hash(each) for each in sorted(path.iterdir()))
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_texts(texts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()


def _generated(recipe: Path, zones: int | None, seed: int | None, fresh: bool) -> Path:
    """The region in the user's cache, generated once for each recipe, size and generator."""
    code = (Path(__file__).parents[1] / "region").rglob("*.py")
    key = hash_texts(map(file_hash, [recipe, *sorted(code)]))
    folder = cache_folder() / "regions" / f"{recipe.name}-{zones}-{seed}-{key[:12]}"
    if (folder / SYNTHETIC_FILE).is_file() and not fresh:
        return folder
    from evaluator.region import generate

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            generate(recipe, Path(scratch) / "region", zones, seed)
            if fresh or not (folder / SYNTHETIC_FILE).is_file():  # another run may have been first
                shutil.rmtree(folder, ignore_errors=True)
                (Path(scratch) / "region").replace(folder)
    except OSError as error:
        fix = "Set EVALUATOR_CACHE to a folder that you can write."
        raise RunError(f"the synthetic region cannot be stored: {error}", fix=fix) from None
    return folder
