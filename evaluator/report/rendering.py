"""Jinja's templates: ours, or a spec's own in their place.

Jinja is slow to load, so it waits until there is a template to compile.
"""

from __future__ import annotations

import traceback
from pathlib import Path
from typing import Any

from evaluator.errors import Location, SpecError, suggest
from evaluator.located import Text

_SUFFIXES = (".html", ".css")


def own_templates(folder: Text | None) -> list[Path]:
    if folder is None:
        return []
    if not folder.path.is_dir():
        fix = "Name a folder of templates beside this file."
        raise SpecError(f"there is no folder '{folder}'", folder.location, fix=fix)
    return sorted(path for path in folder.path.rglob("*") if path.suffix in _SUFFIXES)


def check_templates(folder: Text | None) -> None:
    """Compile a spec's templates, so that a slip in one costs no run."""
    if folder is None:
        return
    from jinja2 import TemplateSyntaxError

    from evaluator.report.sandbox import sandbox

    for path in own_templates(folder):
        try:
            sandbox(folder).get_template(path.relative_to(folder.path).as_posix())
        except TemplateSyntaxError as error:
            fix = "Correct the template's syntax."
            raise SpecError(str(error.message), Location(path, error.lineno), fix=fix) from None
        except UnicodeDecodeError:
            raise SpecError(
                "the template is not UTF-8", Location(path), fix="Save it so."
            ) from None


def render(name: str, context: dict[str, Any], folder: Text | None = None) -> str:
    from jinja2 import TemplateNotFound

    from evaluator.report.sandbox import sandbox

    try:
        return sandbox(folder).get_template(name).render(context)
    except Exception as error:
        own = {str(path) for path in own_templates(folder)}
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in own]
        if not frames:
            raise
        place = Location(Path(frames[-1].filename), frames[-1].lineno)
        missing = isinstance(error, TemplateNotFound)
        message = f"there is no template '{error}'" if missing else f"the template fails: {error}"
        fix = suggest(str(error).split("'")[1] if "'" in str(error) else "", context, "Correct it.")
        raise SpecError(message, place, fix=fix) from None
