"""Rows that belong to other rows: their numbers, their ranks and their ids."""

from __future__ import annotations

import numpy as np
import pandas as pd

from evaluator.choice.draws import chooser_keys, mix


def offspring(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each child's parent, and its number from 1 among that parent's."""
    parents = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return parents, np.arange(1, len(parents) + 1) - (np.cumsum(counts) - counts)[parents]


def child_ids(ids: np.ndarray, parents: np.ndarray, numbers: np.ndarray, most: int) -> np.ndarray:
    """The parent's id with the child's number as its last digits, or where that cannot be, a hash.

    An id depends on no other row, so neither do the child's random draws.
    """
    stride = 10 ** len(str(most))
    if ids.dtype.kind not in "iu":
        return _hashed(ids, parents, numbers)
    fits = np.abs(ids.astype(np.float64)) < 2.0**62 / stride
    joined = ids.astype(np.int64)[parents] * stride + numbers
    return joined if fits.all() else np.where(fits[parents], joined, _hashed(ids, parents, numbers))


def _hashed(ids: np.ndarray, parents: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    return mix(chooser_keys(ids, 0, "child")[parents] + numbers) & (2**63 - 1)


def ranks(values: np.ndarray, groups: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Each row's place from 1 in its group, by value and then by id."""
    ties = ids if ids.dtype.kind in "iuf" else pd.factorize(ids, sort=True)[0]
    codes = pd.factorize(groups, use_na_sentinel=False)[0]
    result = np.empty(len(values), np.int64)
    result[np.lexsort((ties, values, codes))] = offspring(np.bincount(codes))[1]
    return result
