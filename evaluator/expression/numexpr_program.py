"""The numexpr back end: a graph as whole-array arithmetic, with numpy for what numexpr lacks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numexpr
import numpy as np

from evaluator.expression.graph import OPERATIONS, Node, in_order

MOST_FUSED = 12  # operations in one formula, which keeps it under numexpr's 32 inputs

_FORMULAS = {
    "add": "({} + {})",
    "sub": "({} - {})",
    "mul": "({} * {})",
    "div": "({} / {})",
    "lt": "where({} < {}, 1.0, 0.0)",
    "le": "where({} <= {}, 1.0, 0.0)",
    "eq": "where({} == {}, 1.0, 0.0)",
    "ne": "where({} != {}, 1.0, 0.0)",
    "where": "where({} != 0, {}, {})",
    **{name: name + "({})" for name in ("exp", "log", "log1p", "sqrt", "abs", "floor", "ceil")},
}


@dataclass
class _Formula:
    """numexpr text over other nodes. Each name in it is ours; no text of a spec reaches it."""

    text: str
    inputs: dict[str, Node]
    size: int = 1


class NumexprProgram:
    """Computes the outputs for any range of rows."""

    def __init__(self, outputs: Sequence[Node]) -> None:
        self.outputs = outputs
        nodes = in_order(outputs)
        readers = Counter([*outputs, *(arg for node in nodes for arg in node.args)])
        self._steps: dict[Node, _Formula | None] = {}
        self._names = {node: f"x{number}" for number, node in enumerate(nodes)}
        for node in nodes:
            self._steps[node] = self._fuse(node, readers)
        self._last_reader = {
            arg: node
            for node, formula in self._steps.items()
            for arg in (formula.inputs.values() if formula else node.args)
        }

    def _fuse(self, node: Node, readers: Counter) -> _Formula | None:
        """The node as a formula, taking in the formulas of arguments that nothing else reads."""
        if node.op not in _FORMULAS:
            return None
        texts, size = [], 1
        inputs: dict[str, Node] = {}
        for arg in node.args:
            inner = self._steps[arg]
            if inner and readers[arg] == 1 and size + inner.size < MOST_FUSED:
                del self._steps[arg]
            else:
                inner = _Formula(self._names[arg], {self._names[arg]: arg}, 0)
            texts.append(inner.text)
            inputs |= inner.inputs
            size += inner.size
        return _Formula(_FORMULAS[node.op].format(*texts), inputs, size)

    def run(self, rows: slice) -> np.ndarray:
        """One row for each output. Whole numbers are given by their bits."""
        out = np.empty((len(self.outputs), rows.stop - rows.start))
        slots: dict[Node, list[int]] = {}
        for slot, node in enumerate(self.outputs):
            slots.setdefault(node, []).append(slot)
        held: dict[Node, np.ndarray] = {}
        with np.errstate(all="ignore"):
            for node, formula in self._steps.items():
                held[node] = np.asarray(_compute(node, formula, held, rows), node.kind.dtype)
                for slot in slots.get(node, ()):
                    out[slot].view(node.kind.dtype)[:] = held[node]
                for arg in formula.inputs.values() if formula else node.args:
                    if self._last_reader[arg] is node:
                        held.pop(arg, None)
        return out


def _compute(node: Node, formula: _Formula | None, held: dict, rows: slice) -> np.ndarray:
    if formula:
        inputs = {name: held[each] for name, each in formula.inputs.items()}
        return numexpr.evaluate(formula.text, inputs, {})
    args = [held[arg] for arg in node.args]
    match node.op:
        case "const":
            return node.data
        case "row" | "row_div":
            return np.arange(rows.start, rows.stop) // (node.data or 1)
        case "row_mod":
            return np.arange(rows.start, rows.stop) % node.data
        case "gather":
            return node.data.values[rows if node.args[0].op == "row" else args[0]]
        case "search":
            return np.searchsorted(node.data.values, args[0], "right")
        case "sum":
            names = {f"x{k}": each for k, each in enumerate([*args, *map(np.float64, node.data)])}
            products = (f"x{k} * x{len(args) + 1 + k}" for k in range(len(args)))
            return numexpr.evaluate(" + ".join([f"x{len(args)}", *products]), names, {})
    return OPERATIONS[node.op](*args)
