"""Arterials and collectors: a mesh over each land mass, as fine as the zones are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from evaluator.region.arrays import miles, nearest, spread_sites
from evaluator.region.corridors import Corridors
from evaluator.region.land import Land, crosses
from evaluator.region.parcels import Parcels
from evaluator.region.recipe import Recipe
from evaluator.region.zoning import Zoning

MOST_JUNCTIONS = 100_000
SAME_CORNER = 0.1  # miles within which a junction serves in place of a new one
DOORSTEP = 0.15  # miles from a centroid to its own junction


@dataclass
class Streets:
    """The first junctions are the corridors' points at street level, in their order."""

    xy: np.ndarray
    mass: np.ndarray  # -1 for a point of a named road that is off the land
    activity: np.ndarray  # households and jobs nearest to each junction
    ends: np.ndarray  # of each street, which runs both ways
    arterial: np.ndarray
    lanes: np.ndarray

    def nearest(self, land: Land, points: np.ndarray) -> np.ndarray:
        """The nearest junction on the same land mass, or on any for a point in the water."""
        dry, mass = np.flatnonzero(self.mass >= 0), land.mass(points)
        anywhere = KDTree(self.xy[dry]).query(points)[1]
        return dry[
            np.where(mass < 0, anywhere, nearest(self.xy[dry], self.mass[dry], points, mass))
        ]


def lay_streets(
    recipe: Recipe,
    land: Land,
    parcels: Parcels,
    zoning: Zoning,
    corridors: Corridors,
    rng: np.random.Generator,
) -> Streets:
    exits = int(corridors.surface.sum())
    xy = _junctions(recipe, land, parcels, zoning, corridors.xy[corridors.surface], rng)
    mass = land.mass(xy)
    owner = nearest(xy, mass, parcels.xy, land.mass(parcels.xy))
    activity = np.bincount(owner, parcels.activity, len(xy))
    ends = _mesh(land, xy, mass, corridors.at_grade())
    drawn = rng.random(len(xy)) < recipe.settings.roads.arterial_junctions
    anchors = np.flatnonzero(drawn & (mass >= 0))
    centres = KDTree(xy).query(recipe.positions(recipe.places))[1]
    at_exit = (ends < exits).any(axis=1)
    arterial = _main_routes(xy, ends, np.union1d(anchors, centres))
    lanes = _lanes(recipe, xy, ends, activity, np.where(arterial, 1.3, 0.7) + 0.3 * at_exit)
    return Streets(xy, mass, activity, ends, arterial, lanes)


def graph_of(ends: np.ndarray, costs: np.ndarray, nodes: int) -> csr_array:
    return csr_array((costs, ends.T.astype(np.int32)), shape=(nodes, nodes))


def _junctions(
    recipe: Recipe,
    land: Land,
    parcels: Parcels,
    zoning: Zoning,
    xy: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Add junctions by each centroid, station and centre, and then in the gaps between them."""
    angle = rng.uniform(0, 2 * np.pi, len(zoning))
    reach = np.minimum(DOORSTEP, KDTree(zoning.xy).query(zoning.xy, 2)[0][:, 1] / 3)
    doors = zoning.xy + reach[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    doors = np.where(crosses(zoning.xy, doors, land.shore)[:, None], zoning.xy, doors)

    def add(points: np.ndarray) -> np.ndarray:
        points = points[land.piece(points) >= 0]
        mass, old_mass = land.mass(points), land.mass(xy)
        near = nearest(xy, old_mass, points, mass)
        new = (miles(xy[near], points) > SAME_CORNER) | (old_mass[near] != mass)
        return np.vstack([xy, np.unique(points[new], axis=0)])

    for points in (doors, recipe.positions(recipe.stations), recipe.positions(recipe.places)):
        xy = add(points)
    given = recipe.parameters
    count = max(given.junctions_per_zone * len(zoning), given.least_junctions)
    count = int(min(count, len(parcels.xy) / 4, MOST_JUNCTIONS))
    pull = parcels.pull(recipe.settings.roads.rural_streets)
    return add(spread_sites(parcels.xy, pull, xy, count, rng)[len(xy) :])


def _mesh(land: Land, xy: np.ndarray, mass: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """Streets that make mostly four-sided blocks, and join every junction of a land mass.

    They leave the `taken` pairs to the named roads, so that no walk depends on an expressway.
    """
    dry = np.flatnonzero(mass >= 0)
    triangles = dry[Delaunay(xy[dry], qhull_options="QJ").simplices]
    sides = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    lengths = miles(xy[sides[..., 0]], xy[sides[..., 1]])
    ends, side = np.unique(sides.reshape(-1, 2), axis=0, return_inverse=True)
    side, longest = side.ravel(), (lengths == lengths.max(axis=1, keepdims=True)).ravel()
    # Leave out the diagonal of a block, and a side that the other two nearly run along.
    diagonal = np.bincount(side, longest) == np.bincount(side)
    flat = (lengths.sum(axis=1, keepdims=True) < 2.25 * lengths).ravel()
    start, end = xy[ends[:, 0]], xy[ends[:, 1]]
    barred = _barred(land, xy, ends, taken) | (mass[ends[:, 0]] != mass[ends[:, 1]])
    steep = crosses(start, end, land.ridges)
    wanted = ~(diagonal | (np.bincount(side, flat) > 0) | steep)
    # Of the streets left out, take back the few without which the mesh would fall apart.
    cost = miles(start, end) * np.where(steep, 5, 1) + np.where(wanted, 1e-6, 1e4)
    tree = minimum_spanning_tree(graph_of(ends[~barred], cost[~barred], len(xy))).tocoo()
    needed = np.sort(np.column_stack([tree.row, tree.col]), axis=1)
    ends = np.unique(np.vstack([ends[wanted & ~barred], needed]), axis=0)
    return _join_strays(land, xy, mass, ends, taken)


def _barred(land: Land, xy: np.ndarray, ends: np.ndarray, taken: np.ndarray) -> np.ndarray:
    keys, taken_keys = (np.sort(pairs, axis=1) @ [len(xy), 1] for pairs in (ends, taken))
    return crosses(xy[ends[:, 0]], xy[ends[:, 1]], land.shore) | np.isin(keys, taken_keys)


def _join_strays(
    land: Land, xy: np.ndarray, mass: np.ndarray, ends: np.ndarray, taken: np.ndarray
) -> np.ndarray:
    """Join the junctions that a bend of the shore hides from their neighbours."""
    for each in np.unique(mass[mass >= 0]):
        members = np.flatnonzero(mass == each)
        while True:
            graph = graph_of(ends, np.ones(len(ends)), len(xy))
            part = connected_components(graph, directed=False)[1][members]
            labels, sizes = np.unique(part, return_counts=True)
            if len(labels) == 1:
                break
            stray = part == labels[sizes.argmin()]
            rest = members[~stray]
            near = KDTree(xy[rest]).query(xy[members[stray]], min(50, len(rest)))[1]
            start, end = np.repeat(members[stray], min(50, len(rest))), rest[near.ravel()]
            # Where none is in sight, the street stands for one that follows the shore.
            pairs = np.sort(np.column_stack([start, end]), axis=1)
            cost = miles(xy[start], xy[end]) + 1e4 * _barred(land, xy, pairs, taken)
            ends = np.vstack([ends, pairs[cost.argmin()]])
    return ends


def _main_routes(xy: np.ndarray, ends: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """Whether each street is on the shortest way between two neighbouring anchors."""
    length = miles(xy[ends[:, 0]], xy[ends[:, 1]])
    distance, parent, anchor = dijkstra(
        graph_of(ends, length, len(xy)), False, anchors, return_predecessors=True, min_only=True
    )
    pairs = np.sort(anchor[ends], axis=1)
    between = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
    between = between[np.argsort((distance[ends].sum(axis=1) + length)[between], kind="stable")]
    best = between[np.unique(pairs[between], axis=0, return_index=True)[1]]
    on_route, front = np.zeros(len(xy), bool), ends[best].ravel()
    while len(front):
        on_route[front] = True
        front = np.unique(parent[front])
        front = front[front >= 0]
    main = (on_route[ends] & (parent[ends] == ends[:, ::-1])).any(axis=1)
    main[best] = True
    return main


def _lanes(
    recipe: Recipe, xy: np.ndarray, ends: np.ndarray, activity: np.ndarray, width: np.ndarray
) -> np.ndarray:
    """Lanes each way. A street of a coarse mesh stands for several, and has the lanes of all."""
    length = miles(xy[ends[:, 0]], xy[ends[:, 1]]) * recipe.parameters.circuity
    supply = np.bincount(ends.ravel(), np.repeat(length * width, 2), len(xy))
    demand = activity * recipe.parameters.lane_miles_per_1000 / 1000
    neighbours = graph_of(np.vstack([ends, ends[:, ::-1]]), np.ones(2 * len(ends)), len(xy))
    # Traffic also passes through, so a junction is sized together with those around it.
    supply, demand = supply + neighbours @ supply, demand + neighbours @ demand
    lanes = width * (demand / np.maximum(supply, 1e-9))[ends].mean(axis=1)
    return np.clip(np.rint(lanes), 1, max(recipe.parameters.most_lanes, 1)).astype(np.int64)
