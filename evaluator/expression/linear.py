"""Weighted sums. A utility is one, and multiplying out its terms removes most of its arithmetic."""

from __future__ import annotations

import math
from collections.abc import Iterable

from evaluator.expression.graph import Graph, Kind, Node

TERMS_AT_ONCE = 8  # longer sums are chained, so that few of their terms wait in cache
MOST_EXPANDED = 64  # a term that multiplies out to more is kept whole


def weighted_sum(graph: Graph, terms: Iterable[tuple[float, Node]]) -> Node:
    """The sum of weight x node, for nodes held as floats."""
    constant = 0.0
    weights: dict[Node, float] = {}
    for term in terms:
        for weight, node in _expand(*term):
            if node.is_constant:
                constant += weight * node.data
            else:
                weights[node] = weights.get(node, 0.0) + weight
    pending = list(weights.items())
    if not pending:
        return graph.constant(constant)
    if constant == 0 and len(pending) == 1 and pending[0][1] == 1:
        return pending[0][0]
    while True:
        nodes, factors = zip(*pending[:TERMS_AT_ONCE], strict=True)
        result = graph.node("sum", Kind.FLOAT, nodes, (constant, *factors))
        if len(pending) <= TERMS_AT_ONCE:
            return result
        constant, pending = 0.0, [(result, 1.0), *pending[TERMS_AT_ONCE:]]


def _expand(weight: float, node: Node) -> list[tuple[float, Node]]:
    done: list[tuple[float, Node]] = []
    pending = [(weight, node)]
    while pending:
        if len(done) > MOST_EXPANDED:
            return [(weight, node)]
        factor, part = pending.pop()
        if inner := _parts(part):
            pending += [(factor * scale, each) for scale, each in reversed(inner)]
        else:
            done.append((factor, part))
    return done


def _parts(node: Node) -> list[tuple[float, Node]] | None:
    if node.kind is not Kind.FLOAT or len(node.args) != 2:
        return None
    left, right = node.args
    if node.op in ("add", "sub"):
        return [(1.0, left), (1.0 if node.op == "add" else -1.0, right)]
    if node.op == "div" and _is_scale(right):
        return [(1 / right.data, left)]
    if node.op == "mul" and _is_scale(right):
        return [(right.data, left)]
    if node.op == "mul" and _is_scale(left):
        return [(left.data, right)]
    return None


def _is_scale(node: Node) -> bool:
    return node.is_constant and math.isfinite(node.data) and abs(node.data) > 1e-100
