"""A spec's CSV file as rows of located text."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from evaluator.errors import SpecError, suggest
from evaluator.formats.numbers import SPREADSHEET_ERRORS, parse_number
from evaluator.formats.sheets import fold, read_sheet
from evaluator.formats.tables import uses_decimal_comma
from evaluator.formats.text import require_file
from evaluator.formats.yaml_files import read_yaml
from evaluator.located import Text

REMARKS = ("description", "status", "source", "notes")  # columns for people, in any spec table


class SpecTable:
    """A CSV or .xlsx file of a spec. A row whose name starts with # is switched off."""

    def __init__(self, path: Path, prefixes: tuple[str, ...] = ()) -> None:
        self._sheet = read_sheet(path)
        self.layout = self._sheet.layout
        self.prefixes = prefixes
        self.headings = [
            Text(heading, self.layout.locate(None, heading), prefixes)
            for heading in self._sheet.columns
        ]
        self.cells = {heading: cells.to_pylist() for heading, cells in self._sheet.columns.items()}
        self.found = {fold(heading): heading for heading in self.cells} | {h: h for h in self.cells}
        first = self.headings[0]
        named = fold(first) in ("label", "name", "target")
        self.rows = [
            Row(self, number)
            for number, cell in enumerate(self.cells[first])
            if not (named and cell.startswith("#") and cell not in SPREADSHEET_ERRORS)
        ]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def require(self, *headings: str) -> SpecTable:
        for heading in headings:
            self.layout.require(heading)
        return self

    def allow_only(self, *known: str) -> SpecTable:
        """Refuse any other column, which may well be one of these misspelt."""
        for heading in self.other_headings(*known):
            fix = suggest(heading, [*known, *REMARKS], "Put remarks under `notes`.")
            raise SpecError(f"unknown column '{heading}'", heading.location, fix=fix)
        return self

    def other_headings(self, *known: str) -> list[Text]:
        """The headings besides these and the remarks."""
        skipped = {*map(fold, known), *REMARKS}
        return [heading for heading in self.headings if fold(heading) not in skipped]

    @cached_property
    def _decimal_comma(self) -> bool:
        return uses_decimal_comma(self._sheet, self.other_headings("name", "label"))

    def as_number(self, cell: str) -> int | float | None:
        return parse_number(cell, self._decimal_comma)

    def number(self, cell: Text) -> int | float:
        """The number in a cell that must hold one."""
        if (number := self.as_number(cell)) is not None:
            return number
        problem = f"'{cell}' is not a number" if cell else "the cell is blank"
        raise SpecError(problem, cell.location, fix="Type a number, such as -0.025.")


@dataclass(frozen=True)
class Row:
    table: SpecTable
    number: int

    def plain(self, heading: str) -> str:
        """The cell under a heading; blank if there is no such column."""
        found = self.table.found.get(heading) or self.table.found.get(fold(heading))
        return self.table.cells[found][self.number] if found else ""

    def __getitem__(self, heading: str) -> Text:
        layout = self.table.layout
        place = layout.locate(self.number, layout.find(heading))
        if (cell := self.plain(heading)) in SPREADSHEET_ERRORS:
            fix = "Type the cell again, with an apostrophe first if it starts with -, + or =."
            raise SpecError(f"the spreadsheet left its error {cell} in this cell", place, fix=fix)
        return Text(cell, place, self.table.prefixes)

    def formula(self, heading: str) -> Text:
        """A cell as an expression, with a number such as `1,5` or `(2)` written plainly.

        This must come before segments are filled in, or `({rate})` would be a negative number.
        """
        cell = self[heading]
        number = self.table.as_number(cell)
        return cell if number is None else cell.derive(repr(number))


class SpecFiles:
    """Reads each file of a spec once, and remembers which they were."""

    def __init__(self) -> None:
        self.paths: dict[Path, None] = {}
        self.read_once: dict[Hashable, Any] = {}  # what every segment would otherwise parse again
        self._tables: dict[tuple[Path, tuple[str, ...]], SpecTable] = {}

    def find(self, name: Text) -> Path:
        """The file that a setting names, from the folder of the file that holds the setting."""
        path = require_file(name.path, name.location)
        self.paths[path] = None
        return path

    def table(self, name: Text) -> SpecTable:
        key = self.find(name), name.prefixes
        if key not in self._tables:
            self._tables[key] = SpecTable(*key)
        return self._tables[key]

    def yaml(self, name: Text, prefixes: tuple[str, ...] | None = None) -> Any:
        return read_yaml(self.find(name), name.prefixes if prefixes is None else prefixes)
