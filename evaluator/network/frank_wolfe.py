"""Steps toward user equilibrium by the bi-conjugate Frank-Wolfe method.

The directions follow Mitradjieva and Lindberg (2013), Transportation Science 47(2). Each class's
cost is weighted by its PCE over its value of time. With one PCE and one value of time for each
class, the weighted costs are the gradient of the multi-class Beckmann objective.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evaluator.network.traffic import Conditions, Traffic

LINE_TOLERANCE = 1e-3  # of the slope at the start of the line, or of the step
MOST_TRIALS = 24


@dataclass(frozen=True, eq=False)
class Mixture:
    """Volumes, classes by arcs, and the share that each loading so far has in them."""

    volumes: np.ndarray
    shares: np.ndarray


class Position:
    """The state of one iteration: conditions, costs, and the loading of those costs."""

    def __init__(
        self, traffic: Traffic, now: Conditions, costs: np.ndarray, shortest: np.ndarray
    ) -> None:
        self.now, self.costs, self.shortest = now, costs, shortest
        self.value_of_time = traffic.values_of_time(now.time, costs)
        self.spent = _by_class(costs, now.volumes)
        self.excess = np.maximum(self.spent - _by_class(costs, shortest), 0.0)
        self.weights = self._class_weights()

    def _class_weights(self) -> np.ndarray:
        volumes = self.now.volumes
        vehicles = volumes.sum(1)
        pce = _ratio(_by_class(self.now.pce, volumes), vehicles, 1.0)
        value = _ratio(_by_class(self.value_of_time, volumes), vehicles, 1.0)
        if (value <= 0).any():  # a class that ignores time counts as much as its own time
            own = _ratio(self.spent, np.einsum("ca,a->c", volumes, self.now.time), 1.0)
            value = np.where(value > 0, value, own)
        # A class that takes no room must still reach its own shortest paths.
        return np.where(pce > 0, pce, 1.0) / np.where(value > 0, value, 1.0)

    @property
    def total_cost(self) -> float:
        """In PCE times the unit of time."""
        return _dot(self.weights, self.spent)

    @property
    def gap(self) -> float:
        total = self.total_cost
        return _dot(self.weights, self.excess) / total if total else 0.0

    @property
    def class_gaps(self) -> np.ndarray:
        return _ratio(self.excess, self.spent, 0.0)

    def slope(self, change: np.ndarray) -> float:
        """The weighted cost of a change in volumes."""
        return _dot(self.weights, _by_class(self.costs, change))

    def exposure(self, change: np.ndarray) -> np.ndarray:
        """How that cost grows with each arc's time."""
        return np.einsum("c,ca,ca->a", self.weights, self.value_of_time, change)

    def in_pce(self, change: np.ndarray) -> np.ndarray:
        return np.einsum("ca,ca->a", self.now.pce, change)


class FrankWolfe:
    """Remembers the last two targets, to which each new direction is made conjugate."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self.shares = np.ones(1)  # of each loading so far, in the current volumes
        self.step = 1.0
        self._targets: list[Mixture] = []  # the latest first

    def advance(self, at: Position) -> Conditions:
        """Take one step."""
        self.shares = np.append(self.shares, 0.0)
        time_slope = self.traffic.time_slope(at.now)
        shortest = Mixture(at.shortest, np.append(np.zeros(len(self.shares) - 1), 1.0))
        target = self._conjugate(at, shortest, time_slope)
        change = target.volumes - at.now.volumes
        if at.slope(change) >= 0:
            self._targets, target, change = [], shortest, at.shortest - at.now.volumes
        self.step, reached = self._search_line(at, change, time_slope)
        self.shares += self.step * (target.shares - self.shares)
        # After a full step the volumes are at the target, and no direction is left to keep to.
        self._targets = [target, *self._targets[:1]] if 0 < self.step < 1 else []
        return reached

    def _conjugate(self, at: Position, shortest: Mixture, time_slope: np.ndarray) -> Mixture:
        if not self._targets:
            return shortest
        volumes, last, step = at.now.volumes, self._targets[0].volumes, self.step
        plain = time_slope * at.in_pce(shortest.volumes - volumes)
        older = 0.0
        if len(self._targets) == 2:
            back = self._targets[1].volumes - last
            before = at.exposure(last - volumes + (1 - step) * back)
            older = _quotient(-_dot(before, plain), _dot(before, time_slope * at.in_pce(back)))
            older = max(older, 0.0)
        onward = last - volumes
        latest = at.exposure(onward)
        newer = _quotient(-_dot(latest, plain), _dot(latest, time_slope * at.in_pce(onward)))
        newer = max(newer + older * step / (1 - step), 0.0)
        total = 1 + newer + older
        mixed, shares = shortest.volumes / total, shortest.shares / total
        for part, target in zip((newer, older), self._targets, strict=False):
            mixed += part / total * target.volumes
            shares[: len(target.shares)] += part / total * target.shares
        return Mixture(mixed, shares)

    def _search_line(
        self, at: Position, change: np.ndarray, time_slope: np.ndarray
    ) -> tuple[float, Conditions]:
        """The step at which going farther saves nothing: Newton's guess, then guarded secants."""
        start, exposure = at.slope(change), at.exposure(change)
        if start >= 0:
            return 0.0, at.now
        curvature = _dot(exposure, time_slope * at.in_pce(change))
        step = min(1.0, -start / curvature) if curvature > 0 else 1.0
        low, high, previous = 0.0, np.inf, (0.0, start)
        for trial in range(1, MOST_TRIALS + 1):
            reached = self.traffic.conditions(at.now.volumes + step * change)
            slope = start + _dot(exposure, reached.time - at.now.time)
            low, high = (step, high) if slope < 0 else (low, step)
            close = abs(slope) <= -LINE_TOLERANCE * start or high - low <= LINE_TOLERANCE * step
            if close or low == 1 or trial == MOST_TRIALS:
                break
            guess = step - slope * _quotient(step - previous[0], slope - previous[1])
            if not low < guess < high or abs(slope) > abs(previous[1]) / 2:
                guess = (low + high) / 2 if high < np.inf else max(guess, 4 * step)
            previous, step = (step, slope), min(guess, 1.0)
        return step, reached


# Sums go through einsum: a BLAS dot product rounds differently on each number of threads.
def _dot(one: np.ndarray, other: np.ndarray) -> float:
    return float(np.einsum("a,a->", one, other))


def _by_class(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.einsum("ca,ca->c", one, other)


def _quotient(above: float, below: float) -> float:
    return above / below if below else 0.0


def _ratio(above: np.ndarray, below: np.ndarray, otherwise: float) -> np.ndarray:
    return np.divide(above, below, out=np.full(len(above), otherwise), where=below > 0)
