"""A road network while it is being put together."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evaluator.region.recipe import Recipe

LEAST_MILES = 0.01


class Draft:
    """Nodes are counted from 0 in the order in which they are added."""

    def __init__(self, recipe: Recipe) -> None:
        self._xy: list[np.ndarray] = []
        self._columns: dict[str, list[np.ndarray]] = defaultdict(list)
        self._nodes = 0
        self._connector_lanes = max(round(recipe.parameters.connector_lanes), 1)
        use = next(iter(recipe.settings.roads.uses.values()))
        self._usual = {"use": use, "route": "", "direction": "", "toll": -1, "toll_share": 0.0}

    def add_nodes(self, xy: np.ndarray) -> np.ndarray:
        self._xy.append(xy)
        self._nodes += len(xy)
        return np.arange(self._nodes - len(xy), self._nodes)

    def add_links(
        self,
        start: np.ndarray,
        end: np.ndarray,
        facility: ArrayLike,
        length: ArrayLike,
        lanes: ArrayLike,
        **others: ArrayLike,
    ) -> None:
        length = np.maximum(length, LEAST_MILES)
        given = {"start": start, "end": end, "facility": facility, "length": length, "lanes": lanes}
        for name, values in {**self._usual, **given, **others}.items():
            self._columns[name].append(np.broadcast_to(np.asarray(values), len(start)))

    def add_connectors(
        self, start: np.ndarray, end: np.ndarray, length: ArrayLike, both_ways: bool = True
    ) -> None:
        self.add_links(start, end, "connector", length, self._connector_lanes)
        if both_ways:
            self.add_links(end, start, "connector", length, self._connector_lanes)

    def xy(self) -> np.ndarray:
        return np.vstack(self._xy)

    def links(self) -> pd.DataFrame:
        """In order of their nodes. Of two links between the same nodes, the first added stays."""
        links = pd.DataFrame({name: np.concatenate(parts) for name, parts in self._columns.items()})
        links = links.drop_duplicates(["start", "end"])
        return links.sort_values(["start", "end"], ignore_index=True)
