"""Seed households and their members, drawn to resemble the zones in which they live."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import ndtr

from evaluator.errors import SpecError, suggest
from evaluator.region.arrays import pick
from evaluator.region.recipe import Recipe
from evaluator.region.settings import Sample

ROLES = ("worker", "adult", "child")
ADULT_AGE = 18
MOST_VEHICLES = 4


def draw_sample(
    recipe: Recipe,
    sample: Sample,
    zones: pd.DataFrame,
    county: np.ndarray,
    first_ids: tuple[int, int],
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Households and persons, numbered from `first_ids`. `county` is each zone's row."""
    names = recipe.counties.names
    for name in sample.counties:
        if name not in names:
            fix = suggest(name, names)
            raise SpecError(f"unknown county '{name}'", sample.at("counties"), fix=fix)
    sampled = np.isin(names, sample.counties or names)[county]
    # A person in group quarters counts as a household of one.
    units = zones[["households", "group_quarters"]].to_numpy() * sampled[:, None]
    drawn = np.sort(rng.choice(units.size, sample.size, p=units.ravel() / units.sum()))
    zone, in_quarters = drawn // 2, drawn % 2 == 1

    households = _households(recipe, zones.iloc[zone], county[zone], in_quarters, rng)
    households["household_id"] = first_ids[0] + np.arange(sample.size)
    types = recipe.household_types
    kind = _household_types(recipe, households["size"].to_numpy(), in_quarters, rng)
    used = "type least_size most_size group_quarters share head_sex partner_sex"
    households = households.assign(**types.carried(*used.split()).iloc[kind].reset_index(drop=True))
    persons = _persons(recipe, households, kind, rng)
    persons["person_id"] = first_ids[1] + np.arange(len(persons))
    return households, persons


def _households(
    recipe: Recipe,
    homes: pd.DataFrame,
    county: np.ndarray,
    in_quarters: np.ndarray,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Correlated ranks tie children and workers to size, income to workers, and cars to income."""

    def following(score: np.ndarray, correlation: float) -> np.ndarray:
        return correlation * score + np.sqrt(1 - correlation**2) * rng.normal(size=len(score))

    by_size = rng.normal(size=len(homes))
    by_workers = following(by_size, 0.6)
    by_income = following(by_workers, 0.55)
    size = np.where(in_quarters, 1, np.maximum(_count(recipe, "size", homes, by_size, rng), 1))
    has_children = (_count(recipe, "children", homes, following(by_size, 0.88), rng) > 0) & (
        size > 1
    )
    workers = np.minimum(_count(recipe, "workers", homes, by_workers, rng), size - has_children)
    workers = np.where(in_quarters, workers * (rng.random(len(size)) < 0.3), workers)
    adults = np.maximum(workers, 2 + rng.binomial(np.maximum(size - 3, 0), 0.25))
    children = np.where(has_children, np.maximum(size - adults, 1), 0)

    by_income = np.where(in_quarters, by_income - 2, by_income)
    low, high, _ = _classes(recipe, "income", homes, by_income)
    within = rng.random(len(size)) ** np.where(high == high.max(), 2, 1)  # the top class thins out
    vehicles = _vehicles(recipe, county, workers, ndtr(following(by_income, 0.4)))
    spare = rng.binomial(np.maximum(size - children - 1, 1), 0.25)
    return pd.DataFrame(
        {
            "zone": homes["zone"].to_numpy(),
            "size": size,
            "workers": workers,
            "children": children,
            "income": ((low + within * (high - low)) // 100 * 100).astype(np.int64),
            "vehicles": np.minimum(vehicles + spare * (vehicles == 2), MOST_VEHICLES),
        }
    )


def _classes(recipe: Recipe, group: str, homes: pd.DataFrame, score: np.ndarray) -> np.ndarray:
    """The low, high and mean of the class in which each score falls, by its own zone's shares."""
    shares = recipe.shares
    in_group = shares.text("group") == group
    if not in_group.any():
        message, fix = (
            f"there is no group '{group}'",
            "Add its rows: the seeds are drawn from them.",
        )
        raise shares.error(None, "group", message, fix)
    values = np.array([shares.numbers(h, blank=np.nan) for h in ("low", "high", "mean")])
    fix = "Give the least and the greatest value of the class."
    shares.require(~in_group | (values[0] <= values[1]), "low", "this is not a range", fix)
    rows = np.flatnonzero(in_group)
    rows = rows[np.argsort(values[0, rows], kind="stable")]
    counts = homes[[shares.names[row] for row in rows]].to_numpy() + 1e-9
    return values[:, rows[pick(counts, ndtr(score))]]


def _count(
    recipe: Recipe, group: str, homes: pd.DataFrame, score: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A whole number from each class, with a tail where the class is open-ended."""
    low, high, mean = _classes(recipe, group, homes, score)
    extra = rng.geometric(1 / (1 + np.fmax(mean - low, 0))) - 1
    return np.minimum(low + extra, high).astype(np.int64)


def _vehicles(
    recipe: Recipe, county: np.ndarray, workers: np.ndarray, quantile: np.ndarray
) -> np.ndarray:
    """None, one, or two and more. The last number of workers in the table stands for more too."""
    table, names = recipe.vehicles, recipe.counties.names
    given = table.integers("workers", 0, 10)
    shares = np.zeros((len(names), given.max() + 1, 3))
    counts = np.column_stack([table.numbers(f"vehicles_{count}") for count in range(3)])
    np.add.at(shares, (table.among("county", names), given), counts)
    for row, count in np.argwhere(shares.sum(axis=2) == 0):
        message = f"{names[row]} has no households with {count} workers"
        raise table.error(None, "county", message, "Add the row.")
    return pick(shares[county, np.minimum(workers, given.max())], quantile)


def _household_types(
    recipe: Recipe, size: np.ndarray, in_quarters: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    table, size = recipe.household_types, size[:, None]
    fits = (table.numbers("least_size") <= size) & (size <= table.numbers("most_size"))
    weights = (
        table.numbers("share") * fits * (table.flags("group_quarters") == in_quarters[:, None])
    )
    for row in np.flatnonzero(weights.sum(axis=1) == 0):
        what = "group quarters" if in_quarters[row] else f"a household of {size[row, 0]}"
        raise table.error(None, "type", f"no type fits {what}", "Add one.")
    return pick(weights, rng.random(len(size)))


def _persons(
    recipe: Recipe, households: pd.DataFrame, kind: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """Each household's workers, then its other adults, then its children."""
    table, sizes = recipe.person_types, households["size"].to_numpy()
    home = np.repeat(np.arange(len(sizes)), sizes)
    order = np.arange(len(home)) - (np.cumsum(sizes) - sizes)[home]
    children = households["children"].to_numpy()[home]
    role = (order >= households["workers"].to_numpy()[home]) * 1 + (order >= sizes[home] - children)

    least, most = table.integers("least_age", 0, 120), table.integers("most_age", 0, 120)
    table.require(least <= most, "most_age", "the ages are the wrong way round", "Swap them.")
    shares = np.array([table.numbers("share"), table.numbers("share_with_children")])
    weights = shares[np.minimum(children, 1)] * (table.among("role", ROLES) == role[:, None])
    weights[order == 0] *= least >= ADULT_AGE
    for row in np.flatnonzero(weights.sum(axis=1) == 0):
        message = f"no type fits some people whose role is '{ROLES[role[row]]}'"
        raise table.error(None, "role", message, "Add one, or give one a share.")
    person = pick(weights, rng.random(len(home)))

    sexes = recipe.settings.seeds.sexes
    sex = rng.choice(sexes, len(home))
    for position, heading in enumerate(("head_sex", "partner_sex")):
        given = recipe.household_types.integers(heading, blank=0)
        fix = f"Use {sexes[0]} or {sexes[1]}, or leave it blank."
        recipe.household_types.require(np.isin(given, (0, *sexes)), heading, "unknown code", fix)
        sex = np.where((order == position) & (given[kind[home]] > 0), given[kind[home]], sex)
    used = "type role least_age most_age share share_with_children"
    return (
        table.carried(*used.split())
        .iloc[person]
        .reset_index(drop=True)
        .assign(
            household_id=households["household_id"].to_numpy()[home],
            number=order + 1,
            age=rng.integers(least[person], most[person] + 1),
            sex=sex,
        )
    )
