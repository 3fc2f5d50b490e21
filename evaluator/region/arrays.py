"""Whole numbers that keep their totals, weighted draws, and evenly spread sites."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

APART = 1e5  # miles: a third coordinate that keeps groups of points out of each other's reach


def apportion(totals: ArrayLike, weights: np.ndarray) -> np.ndarray:
    """Whole numbers in proportion to the last axis of `weights`, by largest remainder."""
    totals = np.asarray(totals)[..., None]
    weights = np.where(weights.sum(-1, keepdims=True) > 0, weights, 1.0)
    exact = weights / weights.sum(-1, keepdims=True) * totals
    whole = np.floor(exact).astype(np.int64)
    rank = np.argsort(np.argsort(whole - exact, kind="stable"), kind="stable")
    return whole + (rank < totals - whole.sum(-1, keepdims=True))


def apportion_within(group: np.ndarray, totals: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each group's total, shared among its members."""
    result = np.zeros(len(group), np.int64)
    for index, total in enumerate(totals):
        result[group == index] = apportion(total, weights[group == index])
    return result


def apportion_evenly(totals: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each row's total, shared among its columns, with the roundings carried down each column.

    Largest remainders would short a small column in row after row.
    """
    result, left = np.zeros(weights.shape, np.int64), totals.copy()
    weights = weights + 1e-300
    for column in range(weights.shape[1]):
        exact = left * (weights[:, column] / weights[:, column:].sum(axis=1))
        carried = np.diff(np.floor(np.cumsum(exact % 1) + 0.5), prepend=0)
        result[:, column] = np.minimum(np.floor(exact) + carried, left)
        left -= result[:, column]
    return result


def pick(weights: np.ndarray, quantile: np.ndarray) -> np.ndarray:
    """The column of each row in which its quantile falls."""
    running = np.cumsum(weights, axis=1)
    passed = running <= quantile[:, None] * running[:, -1:]
    return np.minimum(passed.sum(axis=1), weights.shape[1] - 1)


def nearest(
    sites: np.ndarray, site_group: np.ndarray, points: np.ndarray, point_group: np.ndarray
) -> np.ndarray:
    """The nearest site of each point's own group, or of any where that has none."""
    tree = KDTree(np.column_stack([sites, site_group * APART]))
    return tree.query(np.column_stack([points, point_group * APART]))[1]


def heaviest(group: np.ndarray, item: np.ndarray, weight: np.ndarray, groups: int) -> np.ndarray:
    """The item with the most weight in each group."""
    items = int(item.max()) + 1
    sums = np.bincount(group * items + item, weight, groups * items)
    return sums.reshape(groups, items).argmax(axis=1)


def spread_sites(
    points: np.ndarray, weights: np.ndarray, fixed: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """The `fixed` sites, then `count` of the points, evenly spaced and closer where weight is."""
    if count == 0:
        return fixed
    # A k-d tree's order keeps neighbours together, so equal steps of weight cover the map evenly.
    order = KDTree(points, leafsize=2).indices
    running = np.cumsum(weights[order])
    steps = (np.arange(count) + rng.random()) / count * running[-1]
    sites = np.vstack([fixed, points[order[np.searchsorted(running, steps)]]])
    sites[len(fixed) :] += rng.normal(0, 1e-3, (count, 2))  # two steps can meet in one point
    for _ in range(5):  # Lloyd's relaxation
        owner = KDTree(sites).query(points)[1]
        mass = np.bincount(owner, weights, len(sites))
        moves = (mass > 0) & (np.arange(len(sites)) >= len(fixed))
        for axis in (0, 1):
            moment = np.bincount(owner, weights * points[:, axis], len(sites))
            sites[moves, axis] = moment[moves] / mass[moves]
    return np.vstack([fixed, points[_distinct_nearest(points, sites[len(fixed) :])]])


def _distinct_nearest(points: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """A point of its own for each site, since a centre of gravity can lie in water."""
    chosen = np.full(len(sites), -1)
    while len(waiting := np.flatnonzero(chosen < 0)):
        free = np.setdiff1d(np.arange(len(points)), chosen)
        wanted, first = np.unique(KDTree(points[free]).query(sites[waiting])[1], return_index=True)
        chosen[waiting[first]] = free[wanted]
    return chosen


def miles(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.linalg.norm(end - start, axis=-1)
