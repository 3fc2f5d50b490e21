"""Parcels gathered into zones, which are numbered by county, district and place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from evaluator.region.arrays import apportion, heaviest, miles, nearest, spread_sites
from evaluator.region.land import Land
from evaluator.region.outlines import Outline, divide
from evaluator.region.parcels import Parcels
from evaluator.region.recipe import Recipe


@dataclass
class Zoning:
    """Zone `i` has the id `i + 1`."""

    xy: np.ndarray
    county: np.ndarray
    place: np.ndarray  # the one that most of its activity belongs to
    outlines: list[Outline]
    of_parcel: np.ndarray
    of_place: np.ndarray  # the zone at each place's centre

    def __len__(self) -> int:
        return len(self.xy)

    def total(self, values: np.ndarray) -> np.ndarray:
        """A value of the parcels, summed by zone."""
        return np.bincount(self.of_parcel, values, len(self))

    def mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        weights = weights + 1e-9
        return self.total(values * weights) / np.maximum(self.total(weights), 1e-12)


def county_quotas(recipe: Recipe, zones: int) -> np.ndarray:
    """One zone for each county, and the rest by households and jobs."""
    counties = recipe.counties
    size = counties.numbers("households", 1) + counties.numbers("jobs", 1)
    return 1 + apportion(zones - len(counties), size * recipe.trait("detail", 0.01, 100))


def draw_zones(
    recipe: Recipe, land: Land, parcels: Parcels, quotas: np.ndarray, rng: np.random.Generator
) -> Zoning:
    centres, own = recipe.positions(recipe.places), recipe.places.flags("own_zone")
    pull, sites = parcels.pull(0.2), []
    for index, quota in enumerate(quotas):
        # With few zones, the places that ask for their own must leave some for the others.
        fixed = np.unique(centres[own & (recipe.place_county == index)], axis=0)[: quota // 3]
        here = (parcels.county == index) & (parcels.activity > 0)
        sites.append(spread_sites(parcels.xy[here], pull[here], fixed, quota - len(fixed), rng))
    xy, county = np.vstack(sites), np.repeat(np.arange(len(quotas)), quotas)

    zone = nearest(xy, county, parcels.xy, parcels.county)
    place = heaviest(zone, parcels.place, parcels.activity, len(xy))
    bare = np.bincount(zone, parcels.activity, len(xy)) == 0
    place[bare] = nearest(centres, recipe.place_county, xy[bare], county[bare])
    district = recipe.districts.integers("code")[recipe.place_district[place]]
    order = np.lexsort((miles(xy, centres[place]), place, district, county))
    xy, county = xy[order], county[order]

    outlines = []
    for index in range(len(quotas)):
        pieces = [land.pieces[piece] for piece in np.flatnonzero(land.piece_county == index)]
        outlines += divide(pieces, xy[county == index])
    of_place = nearest(xy, county, centres, recipe.place_county)
    return Zoning(xy, county, place[order], outlines, np.argsort(order)[zone], of_place)


def labelled_zones(recipe: Recipe, zoning: Zoning) -> pd.DataFrame:
    """The zones of each labelled place. Two share a zone only if their county has none to spare."""
    labels, own = recipe.places.text("label"), recipe.places.flags("own_zone")
    centres = recipe.positions(recipe.places)
    labelled = sorted(np.flatnonzero(labels != ""), key=lambda place: not own[place])
    rows, taken = [], np.zeros(len(zoning), bool)
    for place in labelled:
        free = np.flatnonzero(~taken & (zoning.county == recipe.place_county[place]))
        zone = zoning.of_place[place]
        if len(free):
            zone = free[miles(zoning.xy[free], centres[place]).argmin()]
        taken[zone] = True
        rows.append((zone + 1, labels[place]))
    rest = np.flatnonzero(~taken & (labels != "")[zoning.place] & ~own[zoning.place])
    rows += [(zone + 1, labels[zoning.place[zone]]) for zone in rest]
    return pd.DataFrame(sorted(set(rows)), columns=["zone", "label"])
