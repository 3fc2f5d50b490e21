"""Finer zones inside the zones, whose counts add up to their zone's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from evaluator.region.arrays import apportion, nearest
from evaluator.region.land_use import place_amounts
from evaluator.region.parcels import Parcels
from evaluator.region.recipe import Recipe
from evaluator.region.zoning import Zoning

TRACE = 1e-6  # the weight of land where nobody lives or works


def divide_zones(
    recipe: Recipe,
    parcels: Parcels,
    zoning: Zoning,
    zones: pd.DataFrame,
    per_zone: float,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Every quantity that a recipe can write for its finer zones, which are numbered by zone."""
    # Each centroid counts as an empty parcel, so that no zone is without one.
    xy, home = np.vstack([parcels.xy, zoning.xy]), np.append(zoning.of_parcel, range(len(zoning)))
    land = parcels.activity / (parcels.crowding + TRACE)
    homes, jobs, land = (
        np.pad(values, (0, len(zoning))) + TRACE
        for values in (parcels.households, parcels.jobs, land)
    )
    first = _first_sites(home, homes + jobs, round(per_zone * len(zoning)), rng)
    sites, zone = xy[first], home[first]
    for _ in range(3):  # Lloyd's relaxation
        owner = nearest(sites, zone, xy, home)
        owner[first] = np.arange(len(first))  # so that none is left empty
        mass = np.bincount(owner, homes + jobs)
        sites = np.column_stack([np.bincount(owner, (homes + jobs) * x) / mass for x in xy.T])

    nest = _Nest(zone)
    counts = _counts(recipe, zones, nest, np.bincount(owner, homes), np.bincount(owner, jobs))
    tenths = np.rint(10 * zones["acres"].to_numpy()).astype(np.int64)
    acres = (1 + nest.share(tenths - np.bincount(zone), np.bincount(owner, land))) / 10
    lon, lat = recipe.degrees(sites).round(6).T
    ids = {"subzone": np.arange(1, len(zone) + 1), "zone": zone + 1}
    return pd.DataFrame(counts | ids | {"lon": lon, "lat": lat, "acres": acres})


def _first_sites(
    zone: np.ndarray, activity: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Parcels in order of zone: one in each, and more in the busier, as seats are given by vote."""
    order = np.lexsort((rng.exponential(size=len(zone)) / activity, zone))
    earlier = _ranks(zone[order])
    claim = np.sqrt(np.bincount(zone, activity))[zone[order]] / np.maximum(earlier, 1)
    claim[earlier == 0] = np.inf
    return order[np.sort(np.argsort(-claim, kind="stable")[:count])]


def _ranks(rising: np.ndarray) -> np.ndarray:
    """How many equal values come before each."""
    return np.arange(len(rising)) - np.searchsorted(rising, rising)


class _Nest:
    """Shares out the zones' whole numbers. `zone` is that of each finer zone, and rises."""

    def __init__(self, zone: np.ndarray) -> None:
        self.zone, self.rank = zone, _ranks(zone)

    def share(self, totals: np.ndarray, weights: np.ndarray) -> np.ndarray:
        by_zone = np.zeros((len(totals), self.rank.max() + 1))
        by_zone[self.zone, self.rank] = weights + TRACE
        return apportion(totals, by_zone)[self.zone, self.rank]

    def share_classes(self, classes: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Classes that add up both to each finer zone's total and to each zone's classes."""
        left, result = classes.copy(), np.zeros((len(totals), classes.shape[1]), np.int64)
        for rank in range(self.rank.max() + 1):
            turn = self.rank == rank
            result[turn] = apportion(totals[turn], left[self.zone[turn]])
            left[self.zone[turn]] -= result[turn]
        return result


def _counts(
    recipe: Recipe, zones: pd.DataFrame, nest: _Nest, homes: np.ndarray, jobs: np.ndarray
) -> dict[str, np.ndarray]:
    def share(name: str, weights: np.ndarray) -> np.ndarray:
        return nest.share(zones[name].to_numpy(), weights)

    households = share("households", homes)
    others = (zones["household_population"] - zones["households"]).to_numpy()
    members = households + nest.share(others, households)
    quarters = share("group_quarters", homes)
    counts = {
        "households": households,
        "household_population": members,
        "group_quarters": quarters,
        "population": members + quarters,
        "workers": share("workers", members),
        "jobs": share("jobs", jobs),
    }
    shares = recipe.shares
    wholes = [*counts, *shares.names]
    groups, of = shares.text("group"), shares.among("of", wholes)
    for group in dict.fromkeys(groups):
        rows = np.flatnonzero(groups == group)
        names = [shares.names[row] for row in rows]
        classes = nest.share_classes(zones[names].to_numpy(), counts[wholes[of[rows[0]]]])
        counts |= dict(zip(names, classes.T, strict=True))
    for name in [*place_amounts(recipe), *filter(recipe.counties.has, recipe.curves.names)]:
        counts[name] = share(name, homes + jobs)
    return counts
