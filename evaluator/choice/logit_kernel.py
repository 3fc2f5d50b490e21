"""Nested logit in numba, with one chooser in each lane of a vector."""

from __future__ import annotations

from typing import Any

import numpy as np

from evaluator.choice.draws import uniform_lanes
from evaluator.parallel import kernel, subroutine
from evaluator.simd import any_lane, load, pointer, select, splat, store
from evaluator.simd_math import exp, log, sine

LANES = 16


@subroutine
def _nest_value(values: Any, shares: Any, children: Any, first: int, stop: int) -> Any:
    """The log of the sum over a nest's children. Leaves each child's share of it in `shares`."""
    top = splat(-np.inf, LANES)
    for k in range(first, stop):
        value = load(values, children[k] * LANES, LANES)
        top = select((value > top) | (value != value), value, top)
    top = select(top == -np.inf, 0.0, top)
    total = splat(0.0, LANES)
    for k in range(first, stop):
        value = load(values, children[k] * LANES, LANES)
        weight = exp(value - top) if any_lane(value != -np.inf) else splat(0.0, LANES)
        store(shares, children[k] * LANES, weight)
        total = total + weight
    if not any_lane(total != 0.0):
        return splat(-np.inf, LANES)
    inverse = select(total == 0.0, 0.0, 1.0 / total)
    for k in range(first, stop):
        store(shares, children[k] * LANES, load(shares, children[k] * LANES, LANES) * inverse)
    return top + log(total)


@subroutine
def _nest_error(keys: Any, salt: int, theta: float) -> Any:
    """theta x the log of a positive stable draw (Kanter, 1975)."""
    angle = uniform_lanes(keys, salt) * np.pi
    wait = 0.0 - log(uniform_lanes(keys, salt + 1))
    whole = sine(angle)
    inner = log(sine(angle * theta) / whole)
    return theta * inner + (1.0 - theta) * log(sine(angle * (1.0 - theta)) / (whole * wait))


@subroutine
def _choose(values: Any, winners: Any, keys: Any, salts: Any, tree: Any) -> Any:
    """Add the error terms to `values`, from the leaves up, and give the best leaf."""
    leaves, nests, thetas, starts, children = tree
    for node in range(leaves + nests):
        own = load(values, node * LANES, LANES)
        winner = splat(float(node), LANES)
        theta = thetas[node - leaves] if node >= leaves else np.inf
        best = splat(-np.inf, LANES)
        if node >= leaves:
            for k in range(starts[node - leaves], starts[node - leaves + 1]):
                value = load(values, children[k] * LANES, LANES)
                winner = select(value > best, load(winners, children[k] * LANES, LANES), winner)
                best = select(value > best, value, best)
        if theta == 1.0 or not any_lane(own != -np.inf):
            own = best
        elif theta < 1.0:
            own = theta * best + _nest_error(keys, salts[node], theta)
        else:  # a leaf, or a nest that no shared error term can describe
            own = own - log(0.0 - log(uniform_lanes(keys, salts[node])))
        store(values, node * LANES, own)
        store(winners, node * LANES, winner)
    return load(winners, (leaves + nests - 1) * LANES, LANES)


@kernel
def nested_logit(
    utilities: np.ndarray,
    count: int,
    scales: np.ndarray,
    thetas: np.ndarray,
    starts: np.ndarray,
    children: np.ndarray,
    keys: np.ndarray,
    salts: np.ndarray,
    with_probabilities: bool,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill the rows of `out`: logsums, choices (if there are `keys`), and then probabilities.

    `utilities` has a row for each alternative. Every row is padded to whole vectors.
    """
    leaves, nests = len(scales), len(thetas)
    root = leaves + nests - 1
    values = pointer(scratch.ctypes.data, np.float64)
    shares = pointer(scratch.ctypes.data + 8 * LANES * (root + 1), np.float64)
    child_at = pointer(children.ctypes.data, np.int64)
    start_at = pointer(starts.ctypes.data, np.int64)
    tree = leaves, nests, pointer(thetas.ctypes.data, np.float64), start_at, child_at
    for row in range(0, count, LANES):
        for leaf in range(leaves):
            utility = load(utilities, leaf * utilities.shape[1] + row, LANES)
            store(values, leaf * LANES, utility * scales[leaf])
        for nest in range(nests):
            inside = _nest_value(values, shares, child_at, starts[nest], starts[nest + 1])
            store(values, (leaves + nest) * LANES, inside * thetas[nest])
        store(out, row, load(values, root * LANES, LANES))
        if with_probabilities:
            for nest in range(nests - 2, -1, -1):
                above = load(shares, (leaves + nest) * LANES, LANES)
                for k in range(starts[nest], starts[nest + 1]):
                    at = children[k] * LANES
                    store(shares, at, load(shares, at, LANES) * above)
            for leaf in range(leaves):
                store(out, (2 + leaf) * out.shape[1] + row, load(shares, leaf * LANES, LANES))
        if len(keys):
            salt_at = pointer(salts.ctypes.data, np.int64)
            chosen = _choose(values, shares, load(keys, row, LANES), salt_at, tree)
            store(out, out.shape[1] + row, chosen)


@kernel
def add_shares(totals: np.ndarray, row: int, trips: np.ndarray, shares: np.ndarray) -> None:
    """Add trips x share to a row of totals. Where there are no trips, a share may be NaN."""
    for i in range(len(trips)):
        totals[row, i] += trips[i] * shares[i] if trips[i] != 0.0 else 0.0
