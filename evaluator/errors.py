"""The errors a user can meet, and the places in files that they point to."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Location:
    """A place in a file. Lines and columns count from 1; in a table, a column is a cell."""

    file: Path
    line: int | None = None
    column: int | None = None
    heading: str | None = None  # the column's heading, where the file is a table

    def __str__(self) -> str:
        text = short_path(self.file) + (f":{self.line}" if self.line else "")
        if self.line and self.column and self.heading is None:
            return f"{text}:{self.column}"
        return text

    @property
    def cell(self) -> str | None:
        """The cell as a spreadsheet names it, such as `C7`."""
        if self.heading is None or not self.line or not self.column:
            return None
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.line}"


class EvaluatorError(Exception):
    """A fault that is reported as a message with its place and its likely fix, not a traceback."""

    exit_status = 1

    def __init__(
        self,
        message: str,
        location: Location | None = None,
        *,
        fix: str | None = None,
        excerpt: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.location = location
        self.fix = fix
        self.excerpt = excerpt

    def __str__(self) -> str:
        place = self.location
        lines = [f"{place}: {self.message}" if place else self.message]
        if place and place.cell:
            lines.append(f"  in cell {place.cell}, under '{place.heading}'")
        if self.excerpt:
            lines += [f"    {line}" for line in self.excerpt.splitlines()]
        if self.fix:
            lines.append(f"  Fix: {self.fix}")
        return "\n".join(lines)


class SpecError(EvaluatorError):
    """A fault in a spec, or in how the engine was called."""

    exit_status = 2


class InputError(EvaluatorError):
    """A fault in a data file."""

    exit_status = 2


class RunError(EvaluatorError):
    """A run that could not finish."""


def short_path(path: Path) -> str:
    """The path from the working folder where it lies inside it, and otherwise in full."""
    try:
        return str(path.relative_to(Path.cwd()))
    except ValueError:
        return str(path)


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and a count of the rest."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def suggest(name: str, known: Iterable[str], otherwise: str | None = None) -> str:
    """A fix for a name that was not found: the nearest known name, or else the choices."""
    by_folded = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    choices = f"Use one of: {listing(sorted(by_folded.values()), 12)}." if by_folded else ""
    return " ".join(filter(None, [otherwise, choices])) or "Define it, or remove the reference."
