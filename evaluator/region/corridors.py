"""The recipe's named roads, cut into stretches at their exits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from evaluator.region.arrays import miles
from evaluator.region.land import Land
from evaluator.region.parcels import Parcels
from evaluator.region.recipe import Recipe


@dataclass
class Corridors:
    """Roads that share a point meet there, and nowhere else."""

    xy: np.ndarray  # the distinct points
    points: list[np.ndarray]  # of each road, in order
    limited: np.ndarray  # by road: entered only by ramps
    surface: np.ndarray  # by point: has a junction at street level
    gateways: np.ndarray  # the point of each gateway

    def at_grade(self) -> np.ndarray:
        """The pairs of street-level junctions that a named road joins directly."""
        junction = np.cumsum(self.surface) - 1
        roads = [junction[self.points[row]] for row in np.flatnonzero(~self.limited)]
        pairs = [np.column_stack([road[:-1], road[1:]]) for road in roads]
        return np.vstack([np.empty((0, 2), int), *pairs])


def lay_corridors(recipe: Recipe, land: Land, parcels: Parcels) -> Corridors:
    roads, gates = recipe.roads, recipe.positions(recipe.gateways)
    fix = "Move it just inside the border."
    recipe.gateways.require(land.piece(gates) >= 0, "lat", "the gateway is not on land", fix)
    named = dict(zip(recipe.junctions.names, recipe.positions(recipe.junctions), strict=True))
    again = np.array([name in named for name in recipe.gateways.names], bool)
    recipe.gateways.require(~again, "gateway", "a junction has this name too", "Rename one.")
    named |= dict(zip(recipe.gateways.names, gates, strict=True))

    spacing = recipe.area_types.numbers("exit_spacing", 0.2, 100)[recipe.area_type(parcels.density)]
    tree, bridge = KDTree(parcels.xy), roads.flags("bridge")
    paths = [
        path if whole else _with_exits(path, tree, spacing)
        for path, whole in zip(recipe.paths(roads, named), bridge, strict=True)
    ]
    xy, index = np.unique(np.vstack([*paths, gates]), axis=0, return_inverse=True)
    *points, gateways = np.split(index.ravel(), np.cumsum([len(path) for path in paths]))
    limited = recipe.facilities.flags("limited_access")
    limited = limited[roads.among("facility", recipe.facilities.names)]

    surface = land.piece(xy) >= 0
    for row in np.flatnonzero(bridge):
        surface[points[row][1:-1]] = False
    for row in np.flatnonzero(~limited):
        surface[points[row]] = True
    surface[gateways] = True
    return Corridors(xy, points, limited, surface, gateways)


def _with_exits(path: np.ndarray, parcels: KDTree, spacing: np.ndarray) -> np.ndarray:
    """The path with points added, closer together where the land beside it is denser."""
    steps = np.linspace(0, 1, 21)
    points = [path[:1]]
    for start, end in zip(path[:-1], path[1:], strict=True):
        samples = start + (steps[1:, None] - steps[1] / 2) * (end - start)
        wanted = miles(start, end) * steps[1] / spacing[parcels.query(samples)[1]]
        exits = np.append(0, np.cumsum(wanted))
        marks = np.linspace(0, exits[-1], max(round(exits[-1]), 1) + 1)[1:-1]
        points += [start + np.interp(marks, exits, steps)[:, None] * (end - start), end[None]]
    return np.vstack(points)
