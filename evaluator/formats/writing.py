"""Writing tables, so that a file is whole or absent, and text stays text in a spreadsheet."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from evaluator.errors import Location, RunError

_FORMULA = r"^([=+\-@\t\r])"
_NEGATIVE_NUMBER = r"^-\d*\.?\d+([eE][+-]?\d+)?$"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write, which takes the place of `path` if all goes well."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        fix = "Close the file if Excel has it open, and check the disk's free space."
        message = f"the file cannot be written: {error.strerror or error}"
        raise RunError(message, Location(path), fix=fix) from None


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write the columns of a frame as CSV or Parquet, by the path's suffix."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    with replacing(path) as scratch:
        if path.suffix == ".parquet":
            pyarrow.parquet.write_table(table, scratch)
        else:
            _write_csv(table, scratch)


def _write_csv(table: pa.Table, path: Path) -> None:
    names = _as_text(pa.array(table.column_names, pa.string())).to_pylist()
    table = pa.table([_as_text(column) for column in table.columns], names)
    texts = [column for column in table.columns if pa.types.is_string(column.type)]
    awkward = any(pc.any(pc.match_substring_regex(c, '[,"\r\n]')).as_py() for c in texts)
    with path.open("wb") as file:
        file.write(pd.DataFrame(columns=names).to_csv(index=False, lineterminator="\n").encode())
        options = pyarrow.csv.WriteOptions(
            include_header=False, quoting_style="needed" if awkward else "none"
        )
        pyarrow.csv.write_csv(table, file, options)


def _as_text(column: pa.Array) -> pa.Array:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if not (pa.types.is_string(kind) or pa.types.is_large_string(kind)):
        return column
    column = column.cast(pa.string())
    guarded = pc.replace_substring_regex(column, _FORMULA, r"'\1")
    return pc.if_else(pc.match_substring_regex(column, _NEGATIVE_NUMBER), column, guarded)
