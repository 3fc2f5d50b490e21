"""Households and jobs scattered over the land, as points far finer than the zones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from evaluator.region.arrays import apportion, miles, nearest
from evaluator.region.land import Land, signed_area
from evaluator.region.recipe import Recipe

ACRES_PER_SQUARE_MILE = 640
LEAST_PARCELS = 50_000
PARCELS_PER_ZONE = 20
RURAL_PARCELS = 0.1  # as a share of the others
NEIGHBOURS = 16  # over which density is measured


@dataclass
class Parcels:
    xy: np.ndarray
    county: np.ndarray
    place: np.ndarray  # for a rural parcel, the nearest
    rural: np.ndarray
    households: np.ndarray
    jobs: np.ndarray
    income: np.ndarray  # against the region's
    hilliness: np.ndarray
    residential_acres: np.ndarray
    commercial_acres: np.ndarray
    job_density: np.ndarray  # jobs to the acre of all land nearby
    crowding: np.ndarray  # households and jobs to the acre of all land nearby
    density: np.ndarray  # residents and weighted jobs to the developed acre nearby

    @property
    def activity(self) -> np.ndarray:
        return self.households + self.jobs

    def pull(self, power: float) -> np.ndarray:
        """Weights for placing sites. A higher power gives more of them to thinly settled land."""
        return (self.activity + 1e-6) * (self.crowding + 1e-6) ** -power


def scatter(recipe: Recipe, land: Land, quotas: np.ndarray, rng: np.random.Generator) -> Parcels:
    """Parcels that add up to each county's totals, and are enough for its quota of zones."""
    places, counties = recipe.places, recipe.counties
    centres = recipe.positions(places)
    fix = "Check its position, its district and the county's borders."
    inside = land.county(centres) == recipe.place_county
    places.require(inside, "lat", "the place is not on the land of its county", fix)
    settled = np.isin(np.arange(len(counties)), recipe.place_county)
    counties.require(settled, "county", "the county has no places", "Add one to places.csv.")

    size = places.numbers("households") + places.numbers("jobs")
    places.require(size > 0, "households", "the place is empty", "Give it households or jobs.")
    in_county = size / np.bincount(recipe.place_county, size)[recipe.place_county]
    for_zones = PARCELS_PER_ZONE * quotas[recipe.place_county] * in_county
    counts = np.maximum(apportion(LEAST_PARCELS, size), for_zones).astype(int) + 2 * NEIGHBOURS
    place = np.repeat(np.arange(len(places)), counts)
    town_xy = _around_places(recipe, land, centres, place, rng)
    rural_xy = _countryside(land, int(RURAL_PARCELS * len(place)), rng)

    xy = np.vstack([town_xy, rural_xy])
    county = land.county(xy)
    rural = np.arange(len(xy)) >= len(place)
    place = np.append(place, nearest(centres, recipe.place_county, rural_xy, county[rural]))
    hilliness = land.hilliness(xy)
    reach = miles(xy, centres[place]) / places.numbers("radius")[place]
    # Jobs gather at a place's centre and in patches; in the country, people live near the towns.
    patches = _patches(xy, rng)
    country = (1.02 - hilliness) / (1 + miles(xy, centres[place]) / 3) ** 2
    homes = np.where(rural, country, np.exp(-0.25 * patches))
    jobs = np.where(rural, country, np.exp(0.9 * patches - 1.2 * reach))

    rural_homes = recipe.trait("rural_share", 0, 0.9) * counties.numbers("households")
    rural_jobs = rural_homes * recipe.parameters.rural_jobs_per_household
    homes = _to_totals(recipe, "households", homes, place, rural, rural_homes)
    jobs = _to_totals(recipe, "jobs", jobs, place, rural, rural_jobs)
    income = places.numbers("income", 0.05, 20)[place]
    income = income * np.exp(0.18 * _patches(xy, rng) + 0.4 * hilliness)
    return Parcels(
        xy, county, place, rural, homes, jobs, income, hilliness, *_develop(recipe, xy, homes, jobs)
    )


def _around_places(
    recipe: Recipe, land: Land, centres: np.ndarray, place: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A point near each given place: on its own piece of land, and seldom in the hills."""
    radius = recipe.places.numbers("radius", 0.05, 50)
    piece, slope = land.piece(centres), land.hilliness(centres)
    xy, waiting = centres[place], np.arange(len(place))
    for _ in range(200):
        at, count = place[waiting], len(waiting)
        angle, reach = rng.uniform(0, 2 * np.pi, count), rng.random(count) ** 0.55
        offset = reach[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        tried = centres[at] + radius[at, None] * (offset + rng.normal(0, 0.18, (count, 2)))
        flat = rng.random(count) > 1.3 * (land.hilliness(tried) - slope[at])
        good = flat & (land.piece(tried) == piece[at])
        xy[waiting[good]] = tried[good]
        if not len(waiting := waiting[~good]):
            return xy
    message = "too little of the place's circle is on its land"
    raise recipe.places.error(place[waiting[0]], "radius", message, "Make the radius smaller.")


def _countryside(land: Land, count: int, rng: np.random.Generator) -> np.ndarray:
    """Points spread evenly over every piece of land."""
    areas = np.array([abs(signed_area(ring)) for ring in land.pieces])
    tried, wanted = [], []
    for index, ring in enumerate(land.pieces):
        low, high = ring.min(axis=0), ring.max(axis=0)
        tries = int(np.prod(high - low) * max(count / areas.sum(), 20 / areas[index]))
        tried.append(rng.uniform(low, high, (min(tries, 10 * count), 2)))
        wanted.append(np.full(len(tried[-1]), index))
    xy = np.vstack(tried)
    return xy[land.piece(xy) == np.concatenate(wanted)]


def _patches(xy: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A smooth random surface with variance 1, whose patches are a mile or so across."""
    waves = 12
    east, north = rng.normal(0, 2.2, (2, waves))
    phase = xy[:, :1] * east + xy[:, 1:] * north + rng.uniform(0, 2 * np.pi, waves)
    return np.cos(phase).sum(axis=1) * np.sqrt(2 / waves)


def _to_totals(
    recipe: Recipe,
    heading: str,
    weight: np.ndarray,
    place: np.ndarray,
    rural: np.ndarray,
    rural_totals: np.ndarray,
) -> np.ndarray:
    """Scale parcels to the sizes of their places, and places to their county's total."""
    county, totals = recipe.place_county[place], recipe.counties.numbers(heading, 1)
    rural_totals = np.minimum(rural_totals, totals)

    def scaled(values: np.ndarray, group: np.ndarray, targets: np.ndarray) -> np.ndarray:
        sums = np.bincount(group, values, len(targets))
        return values * (targets / np.where(sums > 0, sums, 1))[group]

    towns = scaled(weight * ~rural, place, recipe.places.numbers(heading))
    message, fix = f"none of the county's places has {heading}", "Add some in places.csv."
    recipe.counties.require(np.bincount(county, towns) > 0, heading, message, fix)
    country = scaled(weight * rural, county, rural_totals)
    return scaled(towns, county, totals - rural_totals) + country


def _develop(
    recipe: Recipe, xy: np.ndarray, homes: np.ndarray, jobs: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Developed acres and densities. Lots shrink as the land nearby fills up."""
    given = recipe.parameters
    distance, near = KDTree(xy).query(xy, NEIGHBOURS)
    acres = np.pi * distance[:, -1] ** 2 * ACRES_PER_SQUARE_MILE
    near_homes, near_jobs = homes[near].sum(axis=1), jobs[near].sum(axis=1)
    wanted = near_homes * given.acres_per_household + near_jobs * given.acres_per_job + 1e-9
    room = given.buildable_share * acres
    squeeze = -np.expm1(-wanted / room) * room / wanted
    size = recipe.counties.numbers("population").sum() / homes.sum()
    return (
        homes * given.acres_per_household * squeeze,
        jobs * given.acres_per_job * squeeze,
        near_jobs / acres,
        (near_homes + near_jobs) / acres,
        (size * near_homes + given.job_weight * near_jobs) / (wanted * squeeze),
    )
