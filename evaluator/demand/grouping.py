"""Sums, minimums and maximums by group, for blocks too small and many for a data frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

_COMBINE = {"sum": np.add, "min": np.minimum, "max": np.maximum}


def reduce_into(way: str, groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The sum, min or max in each of `count` groups. An empty group has 0."""
    if way == "sum" and values.dtype.kind == "f":
        return np.bincount(groups, values, count).astype(np.float64, copy=False)
    result = np.zeros(count, values.dtype)
    if way != "sum":
        result[groups] = values
    with np.errstate(invalid="ignore"):
        _COMBINE[way].at(result, groups, values)
    return result


def reduce_by(
    keys: Sequence[np.ndarray], measures: Sequence[tuple[str, np.ndarray]]
) -> list[np.ndarray]:
    """Each key, and then each measure, for the combinations of keys that occur."""
    length = len(measures[0][1])
    varying = [key for key in keys if length and not (key == key[0]).all()]
    if not varying:
        whole = [_COMBINE[way].reduce(v, keepdims=True) if length else v for way, v in measures]
        return [key[:1].copy() for key in keys] + whole
    groups, count = _codes(varying[0])
    for key in varying[1:]:
        codes, levels = _codes(key)
        groups, count = _codes(groups * levels + codes)
    example = np.full(count, -1)
    example[groups] = np.arange(length)
    used = example >= 0
    reduced = [reduce_into(way, groups, values, count)[used] for way, values in measures]
    return [key[example[used]] for key in keys] + reduced


def _codes(key: np.ndarray) -> tuple[np.ndarray, int]:
    """Small whole numbers for a key's values, and how many there may be."""
    if key.dtype.kind == "i" and (span := int(key.max()) - int(key.min())) < len(key):
        return key - key.min(), span + 1
    codes, distinct = pd.factorize(key, use_na_sentinel=False)
    return codes, len(distinct)
