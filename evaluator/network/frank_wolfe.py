"""Steps toward user equilibrium by the bi-conjugate Frank-Wolfe method.

The directions follow Mitradjieva and Lindberg (2013). Each class's cost is weighted by its PCE
over its value of time. With one PCE and one value of time for each class, the weighted costs are
the gradient of the multi-class Beckmann objective.

This work runs on one thread while the others wait, so each formula is one pass over the arcs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evaluator.network.traffic import Conditions, Traffic
from evaluator.parallel import kernel

LINE_TOLERANCE = 0.01  # of the slope at the start of the line, or of the step
MOST_TRIALS = 24

Four = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Mixture:
    """Volumes, classes by arcs, and the share that each loading so far has in them."""

    volumes: np.ndarray
    shares: np.ndarray


@dataclass(frozen=True, eq=False)
class Line:
    """The way from the current volumes to a target."""

    target: Mixture
    change: np.ndarray  # classes by arcs
    slope: float  # the weighted cost of the change
    exposure: np.ndarray  # how that cost grows with each arc's time
    curvature: float  # how it grows with the step


class Position:
    """The state of one iteration: conditions, costs, and the loading of those costs."""

    def __init__(
        self, traffic: Traffic, now: Conditions, costs: np.ndarray, shortest: np.ndarray
    ) -> None:
        self.now, self.costs, self.shortest = now, costs, shortest
        self.value_of_time = traffic.values_of_time(now.time, costs)
        spent = _by_class(costs, now.volumes)
        excess = np.maximum(spent - _by_class(costs, shortest), 0.0)
        self.weights = self._class_weights(spent)
        self.total_cost = float((self.weights * spent).sum())  # in PCE times the unit of time
        self.gap = _quotient(float((self.weights * excess).sum()), self.total_cost)
        self.class_gaps = _ratio(excess, spent, 0.0)

    def _class_weights(self, spent: np.ndarray) -> np.ndarray:
        volumes = self.now.volumes
        vehicles = volumes.sum(1)
        pce = _ratio(_by_class(self.now.pce, volumes), vehicles, 1.0)
        value = _ratio(_by_class(self.value_of_time, volumes), vehicles, 1.0)
        if (value <= 0).any():  # a class that ignores time counts as much as its own time
            own = _ratio(spent, np.einsum("ca,a->c", volumes, self.now.time), 1.0)
            value = np.where(value > 0, value, own)
        # A class that takes no room must still reach its own shortest paths.
        return np.where(pce > 0, pce, 1.0) / np.where(value > 0, value, 1.0)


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
        line = self._line(at, time_slope)
        if line.slope >= 0 and self._targets:
            self._targets = []
            line = self._line(at, time_slope)
        self.step, reached = self._search(at.now, line) if line.slope < 0 else (0.0, at.now)
        self.shares += self.step * (line.target.shares - self.shares)
        # After a full step the volumes are at the target, and no direction is left to keep to.
        self._targets = [line.target, *self._targets[:1]] if 0 < self.step < 1 else []
        return reached

    def _line(self, at: Position, time_slope: np.ndarray) -> Line:
        earlier = [target.volumes for target in self._targets] or [at.shortest]
        points = at.now.volumes, at.shortest, earlier[0], earlier[-1]
        metric = at.weights, at.value_of_time, at.now.pce, time_slope
        newer = older = 0.0
        if self._targets:
            products = _conjugacy(points, metric, self.step)
            older = max(-_quotient(*products[2:]), 0.0)
            newer = max(older * self.step / (1 - self.step) - _quotient(*products[:2]), 0.0)
        parts = np.array([1.0, newer, older]) / (1 + newer + older)
        shares = np.zeros_like(self.shares)
        shares[-1] = parts[0]
        for part, target in zip(parts[1:], self._targets, strict=False):
            shares[: len(target.shares)] += part * target.shares
        mixed, change = np.empty_like(at.shortest), np.empty_like(at.shortest)
        exposure = np.empty_like(time_slope)
        slope, curvature = _blend(points, metric, parts, at.costs, mixed, change, exposure)
        return Line(Mixture(mixed, shares), change, slope, exposure, curvature)

    def _search(self, now: Conditions, line: Line) -> tuple[float, Conditions]:
        """The step at which going farther saves nothing: Newton's guess, then guarded secants."""
        step = min(1.0, -line.slope / line.curvature) if line.curvature > 0 else 1.0
        low, high, previous = 0.0, np.inf, (0.0, line.slope)
        for trial in range(1, MOST_TRIALS + 1):
            volumes = step * line.change
            volumes += now.volumes
            reached = self.traffic.conditions(volumes)
            slope = line.slope + float(np.einsum("a,a->", line.exposure, reached.time - now.time))
            low, high = (step, high) if slope < 0 else (low, step)
            flat = abs(slope) <= -LINE_TOLERANCE * line.slope
            if flat or high - low <= LINE_TOLERANCE * step or low == 1 or trial == MOST_TRIALS:
                break
            guess = step - slope * _quotient(step - previous[0], slope - previous[1])
            if not low < guess < high or abs(slope) > abs(previous[1]) / 2:
                guess = (low + high) / 2 if high < np.inf else max(guess, 4 * step)
            previous, step = (step, slope), min(guess, 1.0)
        return step, reached


@kernel
def _conjugacy(points: Four, metric: Four, step: float) -> tuple[float, float, float, float]:
    """For each earlier direction, its Hessian products with the plain one and with its own part."""
    volumes, shortest, last, before = points
    weights, value_of_time, pce, time_slope = metric
    last_plain = last_own = before_plain = before_own = 0.0
    for arc in range(len(time_slope)):
        plain = onward = back = feel_last = feel_before = 0.0
        for k in range(len(weights)):
            ahead, behind = last[k, arc] - volumes[k, arc], before[k, arc] - last[k, arc]
            plain += pce[k, arc] * (shortest[k, arc] - volumes[k, arc])
            onward += pce[k, arc] * ahead
            back += pce[k, arc] * behind
            feel = weights[k] * value_of_time[k, arc] * time_slope[arc]
            feel_last += feel * ahead
            feel_before += feel * (ahead + (1 - step) * behind)
        last_plain += feel_last * plain
        last_own += feel_last * onward
        before_plain += feel_before * plain
        before_own += feel_before * back
    return last_plain, last_own, before_plain, before_own


@kernel
def _blend(
    points: Four,
    metric: Four,
    parts: np.ndarray,
    costs: np.ndarray,
    mixed: np.ndarray,
    change: np.ndarray,
    exposure: np.ndarray,
) -> tuple[float, float]:
    """Mix a target from three, fill in its `Line`, and return the slope and the curvature."""
    volumes, shortest, last, before = points
    weights, value_of_time, pce, time_slope = metric
    slope = curvature = 0.0
    plain, newer, older = parts[0], parts[1], parts[2]
    for arc in range(len(time_slope)):
        feel = added = paid = 0.0
        for k in range(len(weights)):
            target = plain * shortest[k, arc] + newer * last[k, arc] + older * before[k, arc]
            moved = target - volumes[k, arc]
            mixed[k, arc], change[k, arc] = target, moved
            paid += weights[k] * costs[k, arc] * moved
            feel += weights[k] * value_of_time[k, arc] * moved
            added += pce[k, arc] * moved
        exposure[arc] = feel
        slope += paid
        curvature += feel * time_slope[arc] * added
    return slope, curvature


def _by_class(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    # Not a BLAS dot product, which rounds differently on each number of threads.
    return np.einsum("ca,ca->c", one, other)


def _quotient(above: float, below: float) -> float:
    return above / below if below else 0.0


def _ratio(above: np.ndarray, below: np.ndarray, otherwise: float) -> np.ndarray:
    return np.divide(above, below, out=np.full(len(above), otherwise), where=below > 0)
