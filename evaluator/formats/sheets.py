"""A table's cells as text, each with its line and column: the one reader of CSV and Excel files."""

from __future__ import annotations

import csv
import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from evaluator.errors import InputError, Location, suggest
from evaluator.formats.text import decode, read_bytes

DELIMITERS = ",;\t|"
HEAD_ROWS = 30  # rows read to find the delimiter and the header

Row = tuple[int, list[str]]  # the line a row starts on, and its cells


@dataclass
class Layout:
    """Where a table's rows and columns are in its file."""

    path: Path
    header_line: int | None
    positions: dict[str, int]  # heading -> column, from 1
    find_lines: Callable[[], Sequence[int]] | None = None  # slow, so left until an error needs it

    @cached_property
    def lines(self) -> Sequence[int] | None:
        """The line on which each row starts, in the formats that have lines."""
        return self.find_lines() if self.find_lines else None

    def locate(self, row: int | None = None, heading: str | None = None) -> Location:
        """The place of a row (counted from 0) or of a cell. With no row, of the header."""
        if row is None:
            line = self.header_line
        else:
            line = int(self.lines[row]) if self.lines is not None else int(row) + 1
        column = self.positions.get(heading) if heading else None
        return Location(self.path, line, column, heading if column else None)

    def find(self, heading: str) -> str | None:
        """The heading as the file spells it, whatever its letter case and spaces."""
        if heading in self.positions:
            return heading
        found = [each for each in self.positions if fold(each) == fold(heading)]
        return found[0] if len(found) == 1 else None

    def require(self, heading: str) -> str:
        """As `find`, but a missing column is an error."""
        if found := self.find(heading):
            return found
        fix = suggest(heading, self.positions, f"Add a column '{heading}'.")
        raise InputError(f"there is no column '{heading}'", self.locate(), fix=fix)


@dataclass
class Sheet:
    """Trimmed text cells by heading, without blank rows."""

    columns: dict[str, pa.Array]
    layout: Layout
    decimal_commas: bool = False  # whether the delimiter leaves commas free to mark decimals


@lru_cache(maxsize=4096)
def fold(heading: str) -> str:
    """A heading without the differences that people do not mean."""
    return "_".join(heading.casefold().split())


def read_sheet(path: Path, content: bytes | None = None) -> Sheet:
    """Read a CSV or .xlsx file. `content` stands in for a file inside an archive."""
    content = read_bytes(path) if content is None else content
    if content.startswith(b"PK\x03\x04"):
        return _from_rows(path, _workbook_rows(path, content))
    text = decode(content, path)
    delimiter, text = _find_delimiter(path, text)
    sheet = _read_regular(path, text, delimiter) or _from_rows(
        path, list(_csv_rows(path, text, delimiter))
    )
    sheet.decimal_commas = delimiter != ","
    return sheet


def _csv_rows(path: Path, text: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    """The rows that are not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line, last = 1, 0
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                last = line
                yield line, trimmed
            line = reader.line_num + 1
        # An unclosed quote swallows the rest of the file into the last row.
        if strict and last and reader.line_num > last:
            tail = text.split("\n", last - 1)[-1]
            if tail.count('"') % 2:
                line = last
                raise csv.Error("a quote is never closed")
    except csv.Error as error:
        fix = "Close the quote that opens on this line, or remove it."
        raise InputError(
            f"the row cannot be read: {error}", Location(path, line), fix=fix
        ) from None


def _find_delimiter(path: Path, text: str) -> tuple[str, str]:
    """The delimiter, and the text without the `sep=;` line by which Excel may declare it."""
    if text[:4].lower() == "sep=" and text[5:6] == "\n":
        return text[4], text[5:]

    def score(delimiter: str) -> tuple[bool, int, int]:
        rows = list(islice(_csv_rows(path, text[:100_000], delimiter, False), HEAD_ROWS))
        start = _find_header(rows)
        width = _filled(rows[start][1]) if rows else 0
        ragged = sum(len(cells) != len(rows[start][1]) for _, cells in rows[start:])
        return width > 1, -ragged, -start

    return max(DELIMITERS, key=score), text


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _find_header(rows: Sequence[Row]) -> int:
    """The first row, or the first after a title: rows of one cell above a wider row of names."""
    for number, (_, cells) in enumerate(rows[:HEAD_ROWS]):
        if _filled(cells) > 1:
            return number if any(cell[:1].isalpha() for cell in cells) else 0
    return 0


def _positions(path: Path, header: Row) -> dict[str, int]:
    line, headings = header
    positions: dict[str, int] = {}
    for column, heading in enumerate(headings, 1):
        if heading in positions:
            place = Location(path, line, column, heading)
            raise InputError(f"two columns are headed '{heading}'", place, fix="Rename one.")
        if heading:
            positions[heading] = column
    return positions


def _read_regular(path: Path, text: str, delimiter: str) -> Sheet | None:
    """Read a large, regular file with Arrow. None leaves it to the slow reader and its errors."""
    if len(text) < 50_000 or f'{delimiter} "' in text or text.count('"') % 2:
        return None
    head = list(islice(_csv_rows(path, text[:100_000], delimiter, False), HEAD_ROWS))
    if not head:
        return None
    start = _find_header(head)
    line, headings = head[start]
    if not all(headings):
        return None
    positions = _positions(path, head[start])
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(text.split("\n", line - 1)[-1].encode()),
            pyarrow.csv.ReadOptions(column_names=headings, skip_rows_after_names=1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values='"' in text),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(headings, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    columns = {name: pc.utf8_trim_whitespace(table[name].combine_chunks()) for name in headings}
    filled = np.zeros(len(table), bool)
    for cells in columns.values():
        filled |= pc.binary_length(cells).to_numpy() > 0
    if not filled.all():
        columns = {name: cells.filter(filled) for name, cells in columns.items()}

    def find_lines() -> list[int]:
        return [row[0] for row in _csv_rows(path, text, delimiter)][start + 1 :]

    return Sheet(columns, Layout(path, line, positions, find_lines))


def _from_rows(path: Path, rows: list[Row]) -> Sheet:
    if not rows:
        raise InputError("the file is empty", Location(path, 1), fix="Add a row of column names.")
    start = _find_header(rows)
    positions = _positions(path, rows[start])
    used = set(positions.values())
    body = rows[start + 1 :]
    for line, cells in body:
        for column, cell in enumerate(cells, 1):
            if cell and column not in used:
                fix = "Put a cell that holds a comma in double quotes, or give the column a name."
                place = Location(path, line, column, "no heading")
                raise InputError(f"'{cell}' is in a column with no heading", place, fix=fix)
    columns = {
        heading: pa.array([c[column - 1] if column <= len(c) else "" for _, c in body], pa.string())
        for heading, column in positions.items()
    }
    lines = [line for line, _ in body]
    return Sheet(columns, Layout(path, rows[start][0], positions, lambda: lines))


def _workbook_rows(path: Path, content: bytes) -> list[Row]:
    """The rows of the first worksheet, with the values that Excel last computed."""
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, ValueError):
        fix = "Save it again as .xlsx or CSV."
        raise InputError("this is not an Excel workbook", Location(path), fix=fix) from None
    worksheet = book.worksheets[0]
    worksheet.reset_dimensions()  # other writers state them wrongly
    values = worksheet.iter_rows(values_only=True)
    rows = [["" if cell is None else str(cell).strip() for cell in row] for row in values]
    return [(line, cells) for line, cells in enumerate(rows, 1) if any(cells)]
