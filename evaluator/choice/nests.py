"""A tree of nests, flattened to the arrays that the logit kernels read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class Nest:
    """A nest of alternatives (by name) and other nests. `theta` is relative to the parent's."""

    name: str
    theta: float
    of: Sequence[Nest | str]
    form: Literal["normalized", "unscaled"] = "normalized"


class NestTree:
    """Nodes are the alternatives, then the nests, each after its children, and last the root.

    The children of nest k are `children[starts[k]:starts[k + 1]]`. `scales` multiplies each
    alternative's utility, which is all that tells the two forms of nested logit apart.
    """

    def __init__(self, alternatives: Sequence[str], nests: Sequence[Nest] = ()) -> None:
        self.alternatives = list(alternatives)
        self.names = list(alternatives)
        self.scales = np.ones(len(alternatives))
        self._loose = {name: node for node, name in enumerate(alternatives)}
        self._nests: list[tuple[float, list[int]]] = []
        top = [self._add(nest, 1.0) for nest in nests]
        self._nests.append((1.0, [*self._loose.values(), *top]))
        self.names.append("root")
        self.thetas = np.array([theta for theta, _ in self._nests], np.float64)
        self.children = np.array([c for _, children in self._nests for c in children], np.int64)
        self.starts = np.cumsum(
            [0, *(len(children) for _, children in self._nests)], dtype=np.int64
        )

    def _add(self, member: Nest | str, scale: float) -> int:
        if isinstance(member, str):
            if member not in self._loose:
                raise ValueError(f"'{member}' is in two nests, or is not an alternative")
            node = self._loose.pop(member)
            self.scales[node] = scale
            return node
        if not 0 < member.theta < np.inf:
            raise ValueError(f"the theta of '{member.name}' must be above 0")
        inner = scale / member.theta if member.form == "normalized" else scale
        children = [self._add(child, inner) for child in member.of]
        self._nests.append((member.theta, children))
        self.names.append(member.name)
        return len(self.names) - 1
