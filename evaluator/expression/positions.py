"""From ids to positions: the step behind matrix cells, links and exact lookups."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evaluator.errors import SpecError
from evaluator.expression import operations
from evaluator.expression.graph import Graph, Kind, Node, Source
from evaluator.expression.values import Value

DENSE_SPAN = 1 << 20  # ids that span at most this are found in a table, and others by bisection


@dataclass(eq=False)
class Keys:
    """Distinct ids, in any order: whole numbers, other numbers, or text."""

    ids: np.ndarray

    @cached_property
    def kind(self) -> Kind:
        return {"f": Kind.FLOAT, "O": Kind.TEXT, "U": Kind.TEXT}.get(self.ids.dtype.kind, Kind.INT)


def find(graph: Graph, keys: Keys, value: Value, what: str) -> tuple[Node, Node]:
    """The position of the value among the keys, and whether it is missing (then position 0)."""
    if (keys.kind is Kind.TEXT) != (value.kind is Kind.TEXT):
        if value.cell:
            operations.require_number(value)
        message = f"this is {value.kind.value}, but each key of {what} is {keys.kind.value}"
        fix = "Give a value of the same type as the keys."
        raise SpecError(message, fix=f"{fix} {operations.DECLARE_TEXT}" if value.cell else fix)
    if not len(keys.ids):
        return graph.constant(0), graph.constant(True)
    ids = graph.codes(keys.ids) if keys.kind is Kind.TEXT else keys.ids
    if value.node.is_constant and keys.kind is value.kind:  # as segments fill in many lookups
        (found,) = np.nonzero(ids == value.node.data)
        return graph.constant(int(found[0]) if len(found) else 0), graph.constant(not len(found))
    if keys.kind is Kind.FLOAT:
        return _bisect(graph, keys, ids, operations.as_float(graph, value))
    node, inexact = value.node, graph.constant(False)
    if value.kind.dtype is np.float64:
        node = graph.apply("to_int", Kind.INT, value.node)
        inexact = graph.apply(
            "ne", Kind.BOOL, value.node, graph.apply("to_float", Kind.FLOAT, node)
        )
    dense = int(ids.max()) - int(ids.min()) < DENSE_SPAN
    position, missing = (_index if dense else _bisect)(graph, keys, ids.astype(np.int64), node)
    return position, graph.any([missing, inexact])


def clamp(graph: Graph, node: Node, lowest: int, highest: int) -> Node:
    above = graph.apply("max", Kind.INT, node, graph.constant(lowest))
    return graph.apply("min", Kind.INT, above, graph.constant(highest))


def _source(graph: Graph, keys: Keys, role: str, values: np.ndarray) -> Source:
    kind = Kind.FLOAT if values.dtype.kind == "f" else Kind.INT
    return graph.source((keys, role), lambda: Source(kind, lambda: values, fixed=True))


def _index(graph: Graph, keys: Keys, ids: np.ndarray, node: Node) -> tuple[Node, Node]:
    lowest, highest = int(ids.min()), int(ids.max())
    inside = clamp(graph, node, lowest, highest)
    outside = graph.apply("ne", Kind.BOOL, inside, node)
    offset = graph.apply("sub", Kind.INT, inside, graph.constant(lowest))
    if np.array_equal(ids - lowest, np.arange(len(ids))):
        return offset, outside
    table = np.full(highest - lowest + 1, -1, np.int32)
    table[ids - lowest] = np.arange(len(ids))
    found = graph.gather(_source(graph, keys, "table", table), offset)
    absent = graph.apply("lt", Kind.BOOL, found, graph.constant(0))
    return graph.apply("max", Kind.INT, found, graph.constant(0)), graph.any([outside, absent])


def _bisect(graph: Graph, keys: Keys, ids: np.ndarray, node: Node) -> tuple[Node, Node]:
    order = np.argsort(ids)
    ordered = _source(graph, keys, "ordered", ids[order])
    count = graph.search(ordered, node)
    rank = clamp(graph, graph.apply("sub", Kind.INT, count, graph.constant(1)), 0, len(ids) - 1)
    missing = graph.apply("ne", Kind.BOOL, graph.gather(ordered, rank), node)
    return graph.gather(_source(graph, keys, "order", order), rank), missing
