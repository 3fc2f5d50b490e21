"""Multinomial and nested logit: logsums, probabilities and simulated choices."""

from __future__ import annotations

from dataclasses import dataclass

import numexpr
import numpy as np

from evaluator.choice.draws import name_keys, uniform
from evaluator.choice.logit_kernel import LANES, nested_logit
from evaluator.choice.nests import NestTree
from evaluator.expression.backends import Backend
from evaluator.expression.tile_program import aligned

_NO_KEYS = np.empty(0, np.int64)


@dataclass
class Outcome:
    """A logsum is minus infinity where nothing is available, and NaN after a bad utility."""

    logsums: np.ndarray
    probabilities: np.ndarray | None  # a row for each alternative
    choices: np.ndarray | None  # positions among the alternatives


class Logit:
    """Applies one tree of nests to blocks of utilities."""

    def __init__(self, tree: NestTree, backend: Backend = "numba") -> None:
        self.tree, self.backend = tree, backend
        leaves = len(tree.alternatives)
        self._salts = np.concatenate(
            [name_keys(tree.names[:leaves], "alternative"), name_keys(tree.names[leaves:], "nest")]
        )

    def __call__(
        self,
        utilities: np.ndarray,
        count: int | None = None,
        *,
        probabilities: bool = False,
        keys: np.ndarray | None = None,
    ) -> Outcome:
        """`utilities` has a row for each alternative, and its first `count` columns are choosers.

        With `keys`, from `draws.chooser_keys`, each chooser also makes a choice.
        """
        if len(utilities) != len(self.tree.alternatives):
            raise ValueError("utilities must have one row for each alternative")
        count = utilities.shape[1] if count is None else count
        if self.backend == "numba":
            return self._with_numba(utilities, count, probabilities, keys)
        with np.errstate(all="ignore"):
            return self._with_numexpr(utilities[:, :count], probabilities, keys)

    def _with_numba(
        self, utilities: np.ndarray, count: int, probabilities: bool, keys: np.ndarray | None
    ) -> Outcome:
        tree, width = self.tree, count + -count % LANES
        if utilities.shape[1] < width:
            utilities = np.pad(utilities, [(0, 0), (0, width - utilities.shape[1])])
        out = aligned((2 + len(utilities) * probabilities, width | LANES))
        nested_logit(
            np.ascontiguousarray(utilities, np.float64),
            count,
            tree.scales,
            tree.thetas,
            tree.starts,
            tree.children,
            _NO_KEYS if keys is None else np.resize(keys, width),
            self._salts,
            probabilities,
            aligned((2 * len(tree.names) * LANES,)),
            out,
        )
        choices = None if keys is None else out[1, :count].astype(np.int32)
        return Outcome(out[0, :count], out[2:, :count] if probabilities else None, choices)

    def _members(self, nest: int) -> np.ndarray:
        return self.tree.children[self.tree.starts[nest] : self.tree.starts[nest + 1]]

    def _with_numexpr(
        self, utilities: np.ndarray, probabilities: bool, keys: np.ndarray | None
    ) -> Outcome:
        tree, leaves = self.tree, len(utilities)
        values = np.empty((len(tree.names), utilities.shape[1]))
        values[:leaves] = utilities * tree.scales[:, None]
        shares = np.ones_like(values)
        for nest, theta in enumerate(tree.thetas):
            members = self._members(nest)
            top = values[members].max(axis=0, initial=-np.inf)
            top[top == -np.inf] = 0
            weights = numexpr.evaluate("exp(v - top)", {"v": values[members], "top": top})
            total = weights.sum(axis=0)
            shares[members] = weights / np.where(total == 0, 1, total)
            values[leaves + nest] = theta * (top + np.log(total))
        for nest in reversed(range(len(tree.thetas))):
            shares[self._members(nest)] *= shares[leaves + nest]
        choices = None if keys is None else self._choose(values.copy(), keys)
        return Outcome(values[-1], shares[:leaves] if probabilities else None, choices)

    def _choose(self, values: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """The leaf with the highest value after a Gumbel draw for it and a stable draw per nest."""
        leaves, columns = len(self.tree.alternatives), np.arange(len(keys))
        winners = np.repeat(np.arange(len(values), dtype=np.int32)[:, None], len(keys), axis=1)
        for node, salt in enumerate(self._salts):
            theta = self.tree.thetas[node - leaves] if node >= leaves else np.inf
            if node >= leaves and len(members := self._members(node - leaves)):
                best = members[values[members].argmax(axis=0)]
                winners[node] = winners[best, columns]
                if theta <= 1:
                    values[node] = theta * values[best, columns] + _stable(keys, salt, theta)
            if theta > 1:
                values[node] -= np.log(-np.log(uniform(keys, salt)))
        return winners[-1]


def _stable(keys: np.ndarray, salt: int, theta: float) -> np.ndarray | float:
    """theta x the log of a positive stable draw, which makes a nest's best error Gumbel again."""
    if theta == 1:
        return 0.0
    angle, wait = np.pi * uniform(keys, salt), -np.log(uniform(keys + 1, salt))
    formula = "t * log(sin(t * u)) - log(sin(u)) + (1 - t) * log(sin((1 - t) * u) / e)"
    return numexpr.evaluate(formula, {"t": theta, "u": angle, "e": wait})
