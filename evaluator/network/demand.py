"""Trip matrices checked and tied to a graph's nodes, ready to load."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from isal import isal_zlib

from evaluator.errors import InputError, listing
from evaluator.network.graph import Places
from evaluator.network.skims import same_node
from evaluator.parallel import blocks, parallel_map


class UnreachableError(InputError):
    """Trips that have no path. `pairs` has their class, origin, destination and trips."""

    def __init__(self, pairs: pd.DataFrame) -> None:
        most = pairs.nlargest(5, "trips").itertuples(index=False)
        named = [f"{start} to {end} ({trips:,.6g} {name})" for name, start, end, trips in most]
        message = (
            f"{pairs['trips'].sum():,.8g} trips in {len(pairs):,} origin-destination pairs "
            f"have no path. The most are from {listing(named)}"
        )
        fix = "Look for a missing connector, a one-way link, or links closed to the class."
        super().__init__(message, fix=fix)
        self.pairs = pairs


@dataclass(eq=False)
class Demand:
    """One matrix of trips between places."""

    name: str
    trips: np.ndarray
    origins: Places
    destinations: Places
    row_totals: np.ndarray = field(init=False)
    total: float = field(init=False)
    _checksum: int = field(init=False)

    def __post_init__(self) -> None:
        self.trips = np.ascontiguousarray(self.trips, np.float32)
        shape = len(self.origins.ids), len(self.destinations.ids)
        if self.trips.shape != shape:
            given = " by ".join(f"{size:,}" for size in self.trips.shape)
            message = f"the matrix '{self.name}' is {given}, not {shape[0]:,} by {shape[1]:,}"
            raise InputError(message, fix="Give the ids of the matrix's own zones.")
        totals = parallel_map(self._checked_totals, blocks(shape[0], 128))
        self.row_totals = np.concatenate([np.empty(0), *totals])
        self.total = float(self.row_totals.sum())
        self._checksum = isal_zlib.crc32(self.trips.data)

    def is_unchanged(self) -> bool:
        """The matrix is not copied, so its owner may since have written to it."""
        return isal_zlib.crc32(self.trips.data) == self._checksum

    def _checked_totals(self, rows: slice) -> np.ndarray:
        block = self.trips[rows]
        if not (block.min(initial=0) >= 0 and block.max(initial=0) < np.inf):
            row, column = np.argwhere(~(np.isfinite(block) & (block >= 0)))[0]
            message = (
                f"the matrix '{self.name}' has {block[row, column]:g} trips "
                f"from {self.origins.kind} {self.origins.ids[rows][row]} "
                f"to {self.destinations.kind} {self.destinations.ids[column]}"
            )
            raise InputError(message, fix="Make each cell a number, 0 or more.")
        return block.sum(1, np.float64)

    @property
    def intrazonal(self) -> float:
        """The trips that start and end at one node, and so use no link."""
        return float(self.trips[same_node(self.origins, self.destinations)].sum(dtype=np.float64))

    @property
    def scale(self) -> float:
        """Whole units to a trip: the power of two that makes all the trips nearly fill an int64."""
        return 2.0 ** (61 - int(np.frexp(self.total)[1]))

    def pairs(self, chosen: np.ndarray | None) -> pd.DataFrame:
        """The chosen cells that have trips, as rows."""
        rows, columns = np.nonzero([[]] if chosen is None else chosen & (self.trips > 0))
        ends = {"origin": self.origins.ids[rows], "destination": self.destinations.ids[columns]}
        trips = self.trips[rows, columns].astype(np.float64)
        return pd.DataFrame({"class": self.name, **ends, "trips": trips})
