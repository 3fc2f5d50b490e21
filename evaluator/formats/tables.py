"""Data tables with typed columns, from CSV, Excel, Parquet or DBF."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from evaluator.errors import InputError, Location
from evaluator.formats.numbers import SPREADSHEET_ERRORS, decimal_mark, parse_number
from evaluator.formats.sheets import Layout, Sheet, fold, read_sheet
from evaluator.formats.text import require_file

BLANKS = ("", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null")  # in a column of numbers
TOTALS = ("total", "totals", "grand_total")
_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}


@dataclass
class InputTable:
    """A data frame, and the place in the file of each of its cells.

    A column is bool, int64, float64 or categorical text, where a blank is "". Columns of whole
    numbers or booleans that have blanks use pandas' nullable types, so that ids stay exact.
    """

    frame: pd.DataFrame
    layout: Layout

    def column(self, heading: str) -> pd.Series:
        """A column that must be there, whatever the letter case of its heading."""
        return self.frame[self.layout.require(heading)]

    def numbers(self, heading: str, blank: float | None = None) -> np.ndarray:
        """A column as float64. Text is an error, and so is a blank unless `blank` replaces it."""
        column = self.column(heading)
        if isinstance(column.dtype, pd.CategoricalDtype):
            row = first_text_row(column)
            place = self.layout.locate(row, column.name)
            raise InputError(f"'{column.iloc[row]}' is not a number", place, fix="Type a number.")
        values = column.to_numpy(np.float64, na_value=np.nan)
        missing = np.isnan(values)
        if blank is None and missing.any():
            place = self.layout.locate(int(missing.argmax()), column.name)
            raise InputError(f"'{column.name}' is blank", place, fix="Type a number.")
        return values if blank is None else np.where(missing, blank, values)

    def ids(self, heading: str) -> pd.Index:
        """A column of ids: none blank and none twice."""
        column = self.column(heading)
        blank = (column.isna() | column.isin([""])).to_numpy(bool)
        if blank.any():
            place = self.layout.locate(int(blank.argmax()), column.name)
            raise InputError(f"'{column.name}' is blank", place, fix="Give the row an id.")
        ids = pd.Index(np.asarray(column), name=column.name)
        if ids.dtype.kind == "f" and (ids % 1 == 0).all() and np.abs(ids).max() <= 2**53:
            ids = ids.astype(np.int64)
        self._require_real_ids(ids)
        if not ids.is_unique:
            row = int(ids.duplicated().argmax())
            first = self.layout.locate(int((ids == ids[row]).argmax()))
            other = (
                f"on line {first.line}"
                if first.file == self.layout.locate(row).file
                else f"at {first}"
            )
            message = f"duplicate id: {column.name} {ids[row]} is also {other}"
            fix = "Give each row its own id, or remove the repeated row."
            raise InputError(message, self.layout.locate(row, column.name), fix=fix)
        return ids

    def _require_real_ids(self, ids: pd.Index) -> None:
        """Refuse what a spreadsheet leaves among ids: a row of totals, and rounded long numbers."""
        if ids.dtype.kind == "f" and (rounded := np.abs(ids) > 2**53).any():
            row = int(rounded.argmax())
            fix = "Export the ids again in full. In Excel, format their column as text first."
            message = f"the id {ids[row]:g} has lost its last digits"
            raise InputError(message, self.layout.locate(row, ids.name), fix=fix)
        if len(ids) > 1 and fold(str(ids[-1])) in TOTALS:
            place = self.layout.locate(len(ids) - 1, ids.name)
            fix = "Remove it, or everything would count twice."
            raise InputError("the last row holds totals", place, fix=fix)


def first_text_row(column: pd.Series) -> int:
    """The row that most likely kept a text column from being read as numbers."""
    texts = [t for t in column.cat.categories if t not in BLANKS and parse_number(t) is None]
    return int(column.isin(texts).to_numpy().argmax())


def read_table(
    path: Path | str,
    text: Collection[str] = (),
    content: bytes | None = None,
    numbers: Collection[str] = (),
) -> InputTable:
    """Read a table. `content` stands in for a file in a zip.

    The columns in `text` stay text, and those in `numbers` may have leading zeros.
    """
    path = Path(path)
    keep, numeric = set(map(fold, text)), set(map(fold, numbers))
    if path.suffix.lower() in (".parquet", ".dbf"):
        table = _read_binary(require_file(path))
        layout = Layout(path, None, {name: n for n, name in enumerate(table.column_names, 1)})
        arrays = {n: _widen(table[n].combine_chunks(), fold(n) in keep) for n in layout.positions}
    else:
        sheet = read_sheet(path, content)
        layout = sheet.layout
        comma = uses_decimal_comma(sheet, [n for n in sheet.columns if fold(n) not in keep])
        arrays = {
            name: cells if fold(name) in keep else _typed(sheet, name, comma, fold(name) in numeric)
            for name, cells in sheet.columns.items()
        }
    return InputTable(pd.DataFrame({n: _to_pandas(a) for n, a in arrays.items()}), layout)


def uses_decimal_comma(sheet: Sheet, headings: Collection[str]) -> bool:
    """Whether these columns write 1,5 for 1.5. A file that leaves it open is an error."""
    found: dict[str | None, tuple[str, str]] = {}
    for heading in headings:
        cells = sheet.columns[heading]
        marked = pc.match_substring(cells, ",")
        if sheet.decimal_commas:
            marked = pc.or_(marked, pc.match_substring(cells, "."))
        for cell in pc.unique(cells.filter(marked))[:1000].to_pylist():
            found.setdefault(decimal_mark(cell), (heading, cell))
    if "." in found:
        return False
    if "," in found:
        # In a comma-separated file, a point anywhere outweighs a stray "1,5".
        return sheet.decimal_commas or not any(_has_points(sheet.columns[h]) for h in headings)
    if "?" in found and sheet.decimal_commas:
        heading, cell = found["?"]
        place = sheet.layout.locate(pc.index(sheet.columns[heading], cell).as_py(), heading)
        fix = "Save the file without thousands separators, and with another number of decimals."
        raise InputError(f"the mark in '{cell}' may be for thousands or decimals", place, fix=fix)
    return False


def _has_points(cells: pa.Array) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, r"^-?\d*\.\d+$")).as_py())


def _typed(sheet: Sheet, heading: str, decimal_comma: bool, numeric: bool) -> pa.Array:
    """A column as numbers or booleans where every cell is one, and otherwise as text."""
    cells = sheet.columns[heading]
    if numeric:
        cells = pc.replace_substring_regex(cells, r"^0+([0-9]+)$", r"\1")
    # Leading zeros mark a code, and so do more digits than an integer holds.
    if pc.any(pc.match_substring_regex(cells, r"^(0[0-9]+|0[xX].*|[0-9]{20,})$")).as_py():
        return cells
    filled = pc.if_else(pc.is_in(cells, pa.array(BLANKS)), None, cells)
    if filled.null_count == len(filled):
        return filled.cast(pa.float64() if len(filled) else pa.int64())
    try:
        return filled.cast(pa.int64())
    except pa.ArrowInvalid:
        if pc.all(pc.utf8_is_digit(filled)).as_py():
            return cells
    if not decimal_comma:
        try:
            return filled.cast(pa.float64())
        except pa.ArrowInvalid:
            pass
    return _typed_by_cell(sheet, heading, filled.dictionary_encode(), decimal_comma)


def _typed_by_cell(sheet: Sheet, heading: str, coded: pa.Array, decimal_comma: bool) -> pa.Array:
    cells = sheet.columns[heading]
    broken = pc.is_in(cells, pa.array(SPREADSHEET_ERRORS))
    if pc.any(broken).as_py():
        row = pc.index(broken, True).as_py()
        message = f"the spreadsheet left its error {cells[row]} in place of a value"
        raise InputError(message, sheet.layout.locate(row, heading), fix="Mend the formula.")
    distinct = coded.dictionary.to_pylist()
    if all(cell.lower() in ("true", "false") for cell in distinct):
        return pa.array([cell.lower() == "true" for cell in distinct]).take(coded.indices)
    numbers = []
    for cell in distinct:
        number = parse_number(cell, decimal_comma)
        if number is None or (isinstance(number, int) and abs(number) >= 2**63):
            return cells
        numbers.append(number)
    whole = all(isinstance(number, int) for number in numbers)
    return pa.array(np.array(numbers, np.int64 if whole else np.float64)).take(coded.indices)


def _read_binary(path: Path) -> pa.Table:
    import dbfread
    import pyarrow.parquet

    try:
        if path.suffix.lower() == ".parquet":
            return pyarrow.parquet.read_table(path)
        dbf = dbfread.DBF(path, load=True, ignore_missing_memofile=True)
        return pa.table({name: [row[name] for row in dbf.records] for name in dbf.field_names})
    except Exception as error:  # each library has its own errors for a damaged file
        fix = "Export the file again."
        raise InputError(f"the file cannot be read: {error}", Location(path), fix=fix) from None


def _widen(values: pa.Array, as_text: bool) -> pa.Array:
    """A binary file's column in one of our four types."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if as_text:
        return values.cast(pa.string())
    if pa.types.is_integer(kind) and (pc.max(values).as_py() or 0) < 2**63:
        return values.cast(pa.int64())
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind) or pa.types.is_null(kind):
        return values.cast(pa.float64())
    if pa.types.is_boolean(kind):
        return values
    try:
        return values.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # geometry, lists
        return pa.array([str(value) for value in values.to_pylist()], pa.string())


def _to_pandas(values: pa.Array) -> pd.Series:
    if pa.types.is_string(values.type):
        return values.fill_null("").dictionary_encode().to_pandas()
    return values.to_pandas(types_mapper=_NULLABLE.get if values.null_count else None)
