"""Random draws as hashes of the seed, the step, the chooser's id and the alternative's name.

Nothing is drawn from a stream, so results depend on no row order, thread count or partition.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from evaluator.parallel import subroutine
from evaluator.simd import reinterpret

# The finaliser of SplitMix64 (Steele, Lea and Flood, 2014), as signed integers.
FIRST_FACTOR = 0xBF58476D1CE4E5B9 - 2**64
SECOND_FACTOR = 0x94D049BB133111EB - 2**64
ONE_BITS = 1023 << 52


def name_key(*parts: object) -> int:
    """A signed 64-bit hash of names, the same on every machine."""
    digest = hashlib.blake2b("\x1f".join(map(str, parts)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def name_keys(names: Sequence[str], *context: object) -> np.ndarray:
    return np.array([name_key(*context, name) for name in names], np.int64)


def chooser_keys(ids: np.ndarray, seed: int, step: str) -> np.ndarray:
    """One key for each chooser in one step. Distinct whole-number ids get distinct keys."""
    if ids.dtype.kind not in "iu":
        ids = pd.util.hash_array(np.asarray(ids, object), categorize=False)
    return mix(mix(ids.astype(np.int64)) ^ name_key(seed, step))


def mix(keys: np.ndarray) -> np.ndarray:
    """Scramble 64-bit keys, one to one."""
    bits = keys.view(np.uint64)
    for shift, factor in (30, FIRST_FACTOR), (27, SECOND_FACTOR):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor % 2**64)
    return (bits ^ (bits >> np.uint64(31))).view(np.int64)


def uniform(keys: np.ndarray, salt: int) -> np.ndarray:
    """A draw strictly between 0 and 1 for each key."""
    return ((mix(keys + salt).view(np.uint64) >> np.uint64(12)) + 0.5) / 2.0**52


@subroutine
def uniform_lanes(keys: Any, salt: int) -> Any:
    """As `uniform`, on a vector inside a kernel."""
    bits = keys + salt
    bits = (bits ^ (bits >> 30)) * FIRST_FACTOR
    bits = (bits ^ (bits >> 27)) * SECOND_FACTOR
    bits = bits ^ (bits >> 31)
    return reinterpret((bits >> 12) | ONE_BITS, np.float64) - (1.0 - 2.0**-53)
