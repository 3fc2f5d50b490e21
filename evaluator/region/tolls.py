"""Tolls by direction, period and class of vehicle."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from evaluator.errors import SpecError
from evaluator.region.recipe import Recipe
from evaluator.region.tables import RecipeTable

DIRECTIONS = ("N", "E", "S", "W")


class Tolls:
    """A schedule is one named toll in one direction. The last is free, so -1 means no toll."""

    def __init__(self, recipe: Recipe) -> None:
        self.table = table = recipe.tolls
        roads, periods = recipe.settings.roads, list(recipe.settings.periods)
        self.names = list(dict.fromkeys(table.text("toll")))
        self.schedule = 4 * table.among("toll", self.names) + table.among("direction", DIRECTIONS)
        self.codes = np.zeros(4 * len(self.names) + 1, np.int64)
        self.codes[self.schedule] = table.integers("code", 1)
        self.prices = np.zeros((len(self.codes), len(periods), len(roads.toll_classes)))
        prices = np.array([table.numbers(each) for each in roads.toll_classes])
        positions, seen = {name: index for index, name in enumerate(periods)}, set()
        for row, names in enumerate(table.lists("periods")):
            for name in names or periods:
                cell = self.schedule[row], table.find(row, "periods", name, positions)
                if cell in seen:
                    message = f"this toll and direction already have a price for '{name}'"
                    raise table.error(row, "periods", message, "Keep one of the two.")
                seen.add(cell)
                self.prices[cell] = prices.reshape(-1, len(table))[:, row]
        self.headings = [
            roads.toll_column.replace("{period}", period).replace("{class}", each)
            for period, each in product(periods, roads.toll_classes)
        ]
        if len(set(self.headings)) < len(self.headings):
            fix = "Put {period} and {class} in it."
            raise SpecError("two toll columns have one name", roads.at("toll_column"), fix=fix)

    def of(self, roads: RecipeTable, heading: str) -> np.ndarray:
        """The schedule of each road in each direction."""
        toll = roads.among(heading, self.names, optional=True)[:, None]
        schedules = 4 * toll + np.arange(4)
        return np.where(np.isin(schedules, self.schedule), schedules, -1)

    def columns(self, schedule: np.ndarray, share: np.ndarray) -> pd.DataFrame:
        """The tolls of links that each make up a share of their road."""
        if (unused := ~np.isin(self.schedule, schedule)).any():
            fix = "Name the toll in roads.csv, on a road that runs in this direction."
            raise self.table.error(int(unused.argmax()), "direction", "no road has this toll", fix)
        prices = self.prices.reshape(len(self.codes), -1)[schedule] * share[:, None]
        return pd.DataFrame(prices.round(2), columns=self.headings)
