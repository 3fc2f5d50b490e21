"""One table of a recipe, whose cells are checked as they are taken."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.errors import InputError, suggest
from evaluator.formats.numbers import parse_number
from evaluator.formats.sheets import fold
from evaluator.formats.tables import read_table

STATUSES = ("published", "inferred", "assumed", "calibrated", "estimated")
_FLAGS = {"yes": True, "y": True, "true": True, "1": True}
_FLAGS |= {"no": False, "n": False, "false": False, "0": False, "": False}


class RecipeTable:
    """Rows that each have a status and a source. `key` is the column that names them."""

    def __init__(self, path: Path, key: str | None, text: Sequence[str] = ()) -> None:
        self.path = path
        self.table = read_table(path, text=[*filter(None, [key]), *text, "status", "source"])
        self.names: list[str] = list(self.table.ids(key)) if key else []
        self.key = key
        self.among("status", STATUSES)
        self.require(self.text("source") != "", "source", "the source is blank", "Say why.")

    def __len__(self) -> int:
        return len(self.table.frame)

    def has(self, heading: str) -> bool:
        return self.table.layout.find(heading) is not None

    def error(self, row: int | None, heading: str | None, message: str, fix: str) -> InputError:
        layout = self.table.layout
        return InputError(message, layout.locate(row, heading and layout.find(heading)), fix=fix)

    def require(self, good: np.ndarray, heading: str | None, message: str, fix: str) -> None:
        """An error at the first row that is not good."""
        if not np.all(good):
            raise self.error(int(np.argmin(good)), heading, message, fix)

    def text(self, heading: str) -> np.ndarray:
        return np.array([str(cell) for cell in self.table.column(heading)], object)

    def numbers(
        self, heading: str, least: float = 0, most: float = 1e9, blank: float | None = None
    ) -> np.ndarray:
        values = self.table.numbers(heading, blank)
        good = np.isnan(values) | ((least <= values) & (values <= most))
        fix = f"Type a number from {least:,g} to {most:,.10g}."
        self.require(good, heading, f"'{heading}' is out of range", fix)
        return values

    def optional(self, heading: str, least: float, most: float) -> np.ndarray:
        """Numbers that are 0 where the cell is blank or the column is absent."""
        return self.numbers(heading, least, most, 0) if self.has(heading) else np.zeros(len(self))

    def choices(self, heading: str, names: Sequence[str]) -> np.ndarray:
        """Positions among `names` that are -1 where the cell is blank or the column is absent."""
        return self.among(heading, names, True) if self.has(heading) else np.full(len(self), -1)

    def integers(
        self, heading: str, least: int = 0, most: int = 10**9, blank: int | None = None
    ) -> np.ndarray:
        values = self.numbers(heading, least, most, blank)
        self.require(values % 1 == 0, heading, f"'{heading}' is not whole", "Type a whole number.")
        return values.astype(np.int64)

    def flags(self, heading: str) -> np.ndarray:
        cells = [cell.lower() for cell in self.text(heading)]
        known = np.array([cell in _FLAGS for cell in cells], bool)
        self.require(known, heading, f"'{heading}' is neither yes nor no", "Type yes or no.")
        return np.array([_FLAGS[cell] for cell in cells], bool)

    def among(self, heading: str, names: Sequence[str], optional: bool = False) -> np.ndarray:
        """The position of each cell among `names`. An optional blank is -1."""
        positions = {name: position for position, name in enumerate(names)}
        return np.array(
            [
                -1 if optional and not cell else self.find(row, heading, cell, positions)
                for row, cell in enumerate(self.text(heading))
            ],
            np.int64,
        )

    def find(self, row: int, heading: str, name: str, known: Mapping[str, int]) -> int:
        """What a name in a cell stands for, whatever its letter case."""
        if name in known:
            return known[name]
        alike = [each for each in known if fold(each) == fold(name)]
        if len(alike) != 1:
            message = f"unknown name '{name}'" if name else f"'{heading}' is blank"
            raise self.error(row, heading, message, suggest(name, known))
        return known[alike[0]]

    def rows_for(self, names: Sequence[str]) -> np.ndarray:
        """The row of each name, in a table that must have those names and no others."""
        assert self.key
        found = self.among(self.key, names)
        for position, name in enumerate(names):
            if position not in found:
                raise self.error(None, self.key, f"there is no row for '{name}'", "Add one.")
        return np.argsort(found)[np.searchsorted(np.sort(found), np.arange(len(names)))]

    def lists(self, heading: str) -> list[list[str]]:
        """Cells that hold several items, with semicolons between them."""
        return [[i.strip() for i in cell.split(";") if i.strip()] for cell in self.text(heading)]

    def carried(self, *used: str) -> pd.DataFrame:
        """The columns that the generator does not use, which it passes on to its output."""
        skip = {fold(heading) for heading in (*used, self.key or "", "status", "source")}
        frame = self.table.frame
        return frame[[heading for heading in frame if fold(heading) not in skip]]


def number_pair(item: str) -> tuple[float, float] | None:
    """Two numbers with a space between them."""
    numbers = [parse_number(word.rstrip(",")) for word in item.split()]
    if len(numbers) != 2 or numbers[0] is None or numbers[1] is None:
        return None
    pair = float(numbers[0]), float(numbers[1])
    return pair if np.isfinite(pair).all() else None
