"""The zones' columns: totals that match the counties, their shares, and what follows from them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from evaluator.errors import suggest
from evaluator.region.arrays import apportion, apportion_evenly, apportion_within
from evaluator.region.land import signed_area
from evaluator.region.parcels import ACRES_PER_SQUARE_MILE, Parcels
from evaluator.region.recipe import Recipe
from evaluator.region.tables import number_pair
from evaluator.region.zoning import Zoning

Quantities = dict[str, np.ndarray]

TOTALS = ("households", "population", "household_population", "workers", "jobs")
MEAN_OF = {"size": "household_population", "workers": "workers"}  # group -> what it counts
_PLACE_COLUMNS = "city district lat lon radius households jobs income size mix label own_zone"


def describe_zones(recipe: Recipe, parcels: Parcels, zoning: Zoning) -> pd.DataFrame:
    """Every quantity that a recipe can write for its zones."""
    zones = _people_and_jobs(recipe, parcels, zoning)
    zones |= _land(recipe, parcels, zoning, zones)
    for heading in place_amounts(recipe):
        amounts = recipe.places.integers(heading, blank=0)
        zones[heading] = np.bincount(zoning.of_place, amounts, len(zoning)).astype(np.int64)
    district = recipe.place_district[zoning.place]
    lon, lat = recipe.degrees(zoning.xy).round(6).T
    zones |= {
        "zone": np.arange(1, len(zoning) + 1),
        "county": recipe.counties.integers("code")[zoning.county],
        "district": recipe.districts.integers("code")[district],
        "lat": lat,
        "lon": lon,
    }
    for heading in recipe.mixes.carried(*recipe.shares.names):
        fix = suggest(heading, recipe.shares.names)
        raise recipe.mixes.error(None, heading, f"'{heading}' is not in shares.csv", fix)
    for group in dict.fromkeys(recipe.shares.text("group")):
        zones |= _divide_total(recipe, group, parcels, zoning, zones)
    zones |= _median_income(recipe, zones)
    _apply_curves(recipe, zoning, zones)
    zones["county_name"] = np.array(recipe.counties.names)[zoning.county]
    zones["district_name"] = np.array(recipe.districts.names)[district]
    return pd.DataFrame(recipe.district_columns(zoning.place) | zones)


def place_amounts(recipe: Recipe) -> list[str]:
    """The further columns of `places.csv`."""
    return list(recipe.places.carried(*_PLACE_COLUMNS.split()))


def _people_and_jobs(recipe: Recipe, parcels: Parcels, zoning: Zoning) -> Quantities:
    counties, county = recipe.counties, zoning.county
    population, homes = counties.integers("population"), counties.integers("households")
    in_quarters = _in_group_quarters(recipe, population)
    enough, fix = population - in_quarters >= homes, "Check the county's totals."
    counties.require(enough, "population", "there are more households than people in them", fix)
    enough = counties.integers("workers") <= 0.8 * (population - in_quarters)
    counties.require(enough, "workers", "over 80% of the people in households work", fix)

    households = apportion_within(county, homes, zoning.total(parcels.households))
    size = zoning.mean(recipe.places.numbers("size", 1.05, 10)[parcels.place], parcels.households)
    income = zoning.mean(parcels.income, parcels.households)
    # Every household has its first member, so only the others are shared out.
    others = households * np.maximum(size - 1, 0)
    members = households + apportion_within(county, population - in_quarters - homes, others)
    crowding = zoning.mean(parcels.crowding, parcels.households)
    quarters = apportion_within(county, in_quarters, households * np.sqrt(crowding))
    earners = np.sqrt(households * members.astype(float)) * income**0.15
    return {
        "households": households,
        "household_population": members,
        "group_quarters": quarters,
        "population": members + quarters,
        "workers": apportion_within(county, counties.integers("workers"), earners),
        "jobs": apportion_within(county, counties.integers("jobs"), zoning.total(parcels.jobs)),
        "income_index": income,
        "household_size": np.where(households > 0, members / np.maximum(households, 1), size),
    }


def _in_group_quarters(recipe: Recipe, population: np.ndarray) -> np.ndarray:
    counties, heading = recipe.counties, "household_population"
    if not counties.has(heading):
        return np.rint(population * recipe.trait("group_quarters_share", 0, 0.5)).astype(int)
    rest = population - counties.integers(heading)
    counties.require(rest >= 0, heading, "this is more than the population", "Check the totals.")
    return rest


def _land(recipe: Recipe, parcels: Parcels, zoning: Zoning, zones: Quantities) -> Quantities:
    areas = [sum(signed_area(ring) for ring in outline) for outline in zoning.outlines]
    acres = np.maximum(np.array(areas) * ACRES_PER_SQUARE_MILE, 1).round(1)
    built = np.array(
        [zoning.total(parcels.residential_acres), zoning.total(parcels.commercial_acres)]
    )
    built *= np.minimum(1, 0.8 * acres / np.maximum(built.sum(axis=0), 1e-9))
    built = np.maximum(built, 0.1).round(1)  # models divide by these
    density = (zones["population"] + recipe.parameters.job_weight * zones["jobs"]) / built.sum(0)
    hilliness = zoning.mean(parcels.hilliness, parcels.activity)
    return {
        "acres": acres,
        "residential_acres": built[0],
        "commercial_acres": built[1],
        "density": density,
        "job_density": zoning.mean(parcels.job_density, parcels.activity),
        "hilliness": hilliness,
        "area_type": recipe.area_types.integers("code")[recipe.area_type(density, hilliness)],
    }


def _divide_total(
    recipe: Recipe, group: str, parcels: Parcels, zoning: Zoning, zones: Quantities
) -> Quantities:
    """The columns of one group of `shares.csv`, which add up to their total in every zone."""
    shares = recipe.shares
    in_group = shares.text("group") == group
    wholes = [*TOTALS, *shares.names]
    rows, of = np.flatnonzero(in_group), shares.among("of", wholes)
    fix = "Divide the same total in every row of the group."
    shares.require(~in_group | (of == of[rows[0]]), "of", f"'{group}' has two totals", fix)
    whole = wholes[of[rows[0]]]
    if whole not in zones:
        fix = "Put this group below the group that has that column."
        raise shares.error(rows[0], "of", f"'{whole}' is not known yet", fix)
    total, names = zones[whole], [shares.names[row] for row in rows]
    while whole not in TOTALS:
        whole = wholes[of[wholes.index(whole) - len(TOTALS)]]
    share, close = shares.numbers("share", 1e-9)[rows], recipe.settings.close_shares

    weights = np.tile(share, (len(total), 1))
    tilts = {"by_density": "density", "by_income": "income_index", "by_size": "household_size"}
    for heading, quantity in tilts.items():
        values = np.log(np.maximum(zones[quantity], 0.1))
        power = shares.numbers(heading, -5, 5, blank=0)[rows]
        weights *= np.exp((values - np.average(values, weights=total + 1e-9))[:, None] * power)
    mix = recipe.places.among("mix", recipe.mixes.names)[parcels.place]
    amount = parcels.jobs if whole == "jobs" else parcels.households
    for column, name in enumerate(names):
        if recipe.mixes.has(name):
            weights[:, column] *= (
                zoning.mean(recipe.mixes.numbers(name, blank=1)[mix], amount) + 1e-9
            )

    if group in MEAN_OF:
        means = shares.numbers("mean", blank=np.nan)
        fix = "Give the average of the class."
        shares.require(~in_group | ~np.isnan(means), "mean", "'mean' is blank", fix)
        mean = zones[MEAN_OF[group]] / np.maximum(total, 1)
        weights = _with_mean(weights, means[rows], mean)
        for _ in range(5 if close else 0):
            weights = _with_mean(_with_shares(weights, total, share), means[rows], mean)
    elif all(recipe.counties.has(name) for name in names):
        targets = np.column_stack([recipe.counties.numbers(name) for name in names])
        for county, target in enumerate(targets):
            here = zoning.county == county
            weights[here] = _with_shares(weights[here], total[here], target)
    else:
        weights = _with_shares(weights, total, share)
    parts = apportion_evenly(total, weights) if close else apportion(total, weights)
    return dict(zip(names, parts.T, strict=True))


def _median_income(recipe: Recipe, zones: Quantities) -> Quantities:
    """By a straight line through the class that holds the middle household; 0 with none."""
    shares = recipe.shares
    rows = np.flatnonzero(shares.text("group") == "income")
    if not len(rows):
        return {}
    low, high = (shares.numbers(heading, blank=0) for heading in ("low", "high"))
    rows = rows[np.argsort(low[rows], kind="stable")]
    counts = np.column_stack([zones[shares.names[row]] for row in rows])
    running, zone = counts.cumsum(axis=1), np.arange(len(counts))
    half = running[:, -1] / 2
    middle = (running < half[:, None]).sum(axis=1)
    above = (running[zone, middle] - half) / np.maximum(counts[zone, middle], 1)
    median = high[rows[middle]] - above * (high - low)[rows[middle]]
    return {"median_income": np.where(half > 0, np.rint(median), 0).astype(np.int64)}


def _with_shares(weights: np.ndarray, total: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Proportional fitting, until the zones together have the given shares."""
    for _ in range(40):
        weights = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        weights = weights * share / np.maximum((weights * total[:, None]).sum(axis=0), 1e-12)
    return weights


def _with_mean(weights: np.ndarray, values: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Tilt each zone's classes towards the high or the low ones until they have its mean."""
    low, high = np.full(len(mean), -8.0), np.full(len(mean), 8.0)
    for _ in range(30):
        middle = (low + high) / 2
        tilted = weights * np.exp(middle[:, None] * values)
        above = (tilted * values).sum(axis=1) > mean * tilted.sum(axis=1)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return tilted


def _apply_curves(recipe: Recipe, zoning: Zoning, zones: Quantities) -> None:
    """Add the columns of `curves.csv`, each of which may use those above it."""
    table = recipe.curves
    decimals = table.integers("decimals", 0, 9)

    def quantity(row: int, heading: str) -> np.ndarray:
        name = table.text(heading)[row]
        if not name and heading != "of":
            return np.ones(len(zones["zone"]))
        known = {each: position for position, each in enumerate(zones)}
        return list(zones.values())[table.find(row, heading, name, known)]

    for row, items in enumerate(table.lists("curve")):
        points = np.array([number_pair(item) or (np.nan, np.nan) for item in items]).reshape(-1, 2)
        if not items or np.isnan(points).any() or (np.diff(points[:, 0]) <= 0).any():
            fix = "Write pairs of x and y with x rising, such as `0 1; 20 0.8`."
            raise table.error(row, "curve", "this is not a curve", fix)
        per = quantity(row, "per")
        x = np.divide(quantity(row, "of"), per, out=np.zeros(len(per)), where=per != 0)
        name, y = table.names[row], np.interp(x, *points.T) * quantity(row, "times")
        if recipe.counties.has(name):
            totals = recipe.counties.integers(name)
            zones[name] = apportion_within(zoning.county, totals, np.maximum(y, 0))
        else:
            zones[name] = y.round(decimals[row]) if decimals[row] else y.round().astype(np.int64)
