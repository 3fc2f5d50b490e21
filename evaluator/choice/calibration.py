"""The search for adjustments that bring measures to their targets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

MEMORY = 12  # earlier iterations that a step draws on
PATIENCE = 6  # iterations without progress, after which a target is taken to be out of reach
LARGEST_MOVE = 5.0  # in one iteration, in units of each adjustment's own step
VANISHED = 1e-20  # of its target: what a measure of zero counts as


@dataclass(frozen=True)
class Measures:
    values: np.ndarray
    targets: np.ndarray
    tolerances: np.ndarray

    @property
    def misses(self) -> np.ndarray:
        """Each difference from the target, in tolerances."""
        with np.errstate(all="ignore"):
            misses = np.abs(self.values - self.targets) / self.tolerances
        return np.where(self.values == self.targets, 0, np.nan_to_num(misses, nan=1e9, posinf=1e9))

    @property
    def aims(self) -> np.ndarray:
        """The targets. No share reaches 0, so there the aim is well inside the tolerance."""
        return np.where((self.targets == 0) & (self.values > 0), self.tolerances / 20, self.targets)

    @property
    def shortfalls(self) -> np.ndarray:
        """log(target / value), or a relative difference where either is not above zero."""
        values, targets = self.values, self.aims
        with np.errstate(all="ignore"):
            plain = (targets - values) / np.maximum(np.abs(targets), np.abs(values))
            # A share too small to be held is still far below any that can be.
            values = np.where((values == 0) & (targets > 0), targets * VANISHED, values)
            return np.nan_to_num(
                np.where((values > 0) & (targets > 0), np.log(targets / values), plain)
            )


def fit(
    measure: Callable[[np.ndarray], Measures],
    start: np.ndarray,
    steps: np.ndarray,
    limits: np.ndarray,
    precision: float = 0.1,
    most_iterations: int = 30,
) -> np.ndarray:
    """The best adjustments found, each within its limit of zero.

    The usual update adds `step * log(target / value)`. Alone it crawls where alternatives share a
    nest or flows share their totals, so each update is mixed with the last few (Anderson, 1965).
    """
    position, bounds = start / steps, np.abs(limits / steps)
    best, least, waited = position, np.inf, 0
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(most_iterations):
        measures = measure(position * steps)
        # The logarithm sees progress in a share that is still far below its target.
        weights = np.minimum(np.abs(measures.aims) / np.maximum(measures.tolerances, 1e-300), 1e9)
        distance = float(np.linalg.norm(measures.shortfalls * weights))
        if measures.misses.max(initial=0) <= precision:
            return position * steps
        waited = 0 if distance < 0.99 * least else waited + 1
        if distance < least:
            best, least = position, distance
        if waited >= PATIENCE:
            break
        move = (
            np.clip(
                position + np.clip(measures.shortfalls, -LARGEST_MOVE, LARGEST_MOVE),
                -bounds,
                bounds,
            )
            - position
        )
        # Far from the targets, or after a setback, the earlier iterations would mislead.
        if np.abs(move).max() >= LARGEST_MOVE or distance > 3 * least:
            history = []
        history = [*history[-MEMORY:], (position, move)]
        position = np.clip(position + _mixed(history), -bounds, bounds)
    return best * steps


def _mixed(history: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    positions, moves = (np.array(each) for each in zip(*history, strict=True))
    if len(history) == 1:
        return moves[-1]
    changes = np.diff(moves, axis=0).T
    shares = np.linalg.lstsq(changes, moves[-1], rcond=1e-4)[0]
    move = moves[-1] - (np.diff(positions, axis=0).T + changes) @ shares
    return move * min(1.0, LARGEST_MOVE / (np.abs(move).max() or 1.0))
