"""Numbers and tables as a reader wants them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

MOST_ROWS = 200  # the CSV has the rest
BLANK = "\u2013"


def number(value: Any) -> str:
    """Four significant digits, or all the digits of a whole part that is longer."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if pd.isna(value):
        return BLANK
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if math.isinf(value):
        return "infinite" if value > 0 else "minus infinite"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def exact(value: object) -> str:
    """A coefficient with all the digits that it was given."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


@dataclass
class Cell:
    text: str
    numeric: bool = False
    share: float | None = None  # drawn as a bar


def table_rows(frame: pd.DataFrame, percent: set[str], index: str | None) -> list[tuple[Cell, ...]]:
    columns = [_cells(frame[n].head(MOST_ROWS), n in percent, n == index) for n in frame.columns]
    return list(zip(*columns, strict=True))


def _cells(values: pd.Series, percent: bool, is_id: bool) -> list[Cell]:
    if values.dtype.kind not in "iuf" or is_id:
        return [Cell(BLANK if pd.isna(value) else exact(value)) for value in values]
    floats = values.to_numpy(float, na_value=np.nan)
    if percent:
        return [
            Cell(f"{v:.1%}", True, min(max(v, 0), 1)) if np.isfinite(v) else Cell(BLANK, True)
            for v in floats
        ]
    # One number of decimals down a column lets the eye compare its rows.
    largest = np.abs(floats[np.isfinite(floats)]).max(initial=0)
    if values.dtype.kind != "f" or largest < 0.01:
        return [Cell(number(value), True) for value in values]
    decimals = (
        0 if largest >= 1000 or (floats % 1 == 0).all() else 3 - max(0, int(math.log10(largest)))
    )
    return [Cell(f"{v:,.{decimals}f}" if np.isfinite(v) else number(v), True) for v in floats]
