"""Typed arithmetic, comparison and logic on values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from evaluator.errors import SpecError
from evaluator.expression.graph import Graph, Kind, Node
from evaluator.expression.values import Fault, Value, derived, guarded

LARGEST_WHOLE_POWER = 64
DECLARE_TEXT = "A column of text that is empty, or all digits, needs `type: text` under `columns`."


def as_float(graph: Graph, value: Value) -> Node:
    """The value held as a float. A boolean is one already."""
    require_number(value)
    return graph.apply("to_float", Kind.FLOAT, value.node) if value.kind is Kind.INT else value.node


def as_kind(graph: Graph, value: Value, kind: Kind) -> Node:
    """The value as a wider kind."""
    if value.kind is kind:
        return value.node
    if kind is Kind.INT:
        return graph.apply("to_int", kind, value.node)
    if value.kind is Kind.BOOL:
        return graph.apply("mul", kind, value.node, graph.constant(1.0))
    return as_float(graph, value)


def truth(graph: Graph, value: Value) -> Node:
    if value.kind is Kind.BOOL:
        return value.node
    require_number(value)
    return graph.apply("ne", Kind.BOOL, value.node, graph.constant(0, value.kind))


def condition(graph: Graph, value: Value) -> Value:
    """A value as true or false. A blank is neither, though NaN differs from 0."""
    holds = truth(graph, value)
    if value.kind is not Kind.FLOAT:
        return derived(holds, value)
    blank = graph.apply("ne", Kind.BOOL, value.node, value.node)
    fix = "Fill the blank, give its column a `default`, or write a comparison such as `x == 1`."
    return derived(holds, value, fault=Fault(blank, "the condition is {}", fix, (value,)))


def require_number(value: Value) -> None:
    if value.kind is not Kind.TEXT:
        return
    fix = 'Compare the text with a value, as in `purpose == "shop"`.'
    stray = value.cell.locate(-1) if value.cell else None
    if stray:
        fix = f"If it should hold numbers, mend {stray}, which is not one. Otherwise: {fix}"
    raise SpecError("this is text, where a number is needed", fix=fix)


def common_kind(values: Sequence[Value]) -> Kind:
    kinds = {value.kind for value in values}
    if Kind.TEXT in kinds and len(kinds) > 1:
        stray = next((v.cell.locate(-1) for v in values if v.cell and v.kind is Kind.TEXT), None)
        fix = "Put text in quotes, and only text."
        if stray:
            fix = f"Mend {stray}, which is not a number."
        elif any(v.cell and v.kind is not Kind.TEXT for v in values):
            fix += f" {DECLARE_TEXT}"
        raise SpecError("this mixes text and numbers", fix=fix)
    return next(kind for kind in (Kind.TEXT, Kind.FLOAT, Kind.INT, Kind.BOOL) if kind in kinds)


def arithmetic(graph: Graph, op: str, left: Value, right: Value) -> Value:
    """add, sub, mul, div, floordiv, mod, pow, min or max. Whole numbers stay whole."""
    require_number(left)
    require_number(right)
    if op == "pow":
        return _power(graph, left, right)
    kind = common_kind([left, right])
    if kind is Kind.BOOL and op in ("mul", "min", "max"):
        return derived(graph.apply(op, kind, left.node, right.node), left, right)
    if kind is Kind.FLOAT or op == "div":
        node = graph.apply(op, Kind.FLOAT, as_float(graph, left), as_float(graph, right))
        return derived(node, left, right)
    first, second = as_kind(graph, left, Kind.INT), as_kind(graph, right, Kind.INT)
    node = graph.apply(op, Kind.INT, first, second)
    return derived(node, left, right, fault=_whole_number_fault(graph, op, left, right))


def _whole_number_fault(graph: Graph, op: str, left: Value, right: Value) -> Fault | None:
    if op in ("floordiv", "mod"):
        zero = graph.negate(truth(graph, right))
        return Fault(zero, "this divides by zero", "Guard it: `a // b if b != 0 else 0`.")
    if op in ("min", "max") or Kind.BOOL in (left.kind, right.kind):
        return None
    # The same sum in floats is rough, but never wraps round as integers do.
    exact = graph.apply(op, Kind.INT, left.node, right.node)
    rough = graph.apply(op, Kind.FLOAT, as_float(graph, left), as_float(graph, right))
    gap = graph.apply("sub", Kind.FLOAT, rough, as_float(graph, Value(exact)))
    wrapped = graph.apply(
        "lt", Kind.BOOL, graph.constant(2.0**62), graph.apply("abs", Kind.FLOAT, gap)
    )
    fix = "Multiply one of them by 1.0, which gives up the last digits."
    return Fault(
        wrapped, "the result from {} and {} is too large to hold exactly", fix, (left, right)
    )


def _power(graph: Graph, base: Value, exponent: Value) -> Value:
    small = exponent.node.is_constant and 1 <= exponent.node.data <= LARGEST_WHOLE_POWER
    if small and exponent.kind is Kind.INT:
        result = base
        for bit in bin(exponent.node.data)[3:]:
            result = arithmetic(graph, "mul", result, result)
            result = arithmetic(graph, "mul", result, base) if bit == "1" else result
        return derived(result.node, result, exponent)
    node = graph.apply("pow", Kind.FLOAT, as_float(graph, base), as_float(graph, exponent))
    return derived(node, base, exponent)


def function(graph: Graph, name: str, value: Value) -> Value:
    """A function of one number."""
    require_number(value)
    if value.kind is not Kind.FLOAT and name in ("floor", "ceil", "round"):
        return value
    if value.kind is Kind.INT and name == "abs":
        return arithmetic(graph, "max", value, negative(graph, value))
    return derived(graph.apply(name, Kind.FLOAT, as_float(graph, value)), value)


def whole(graph: Graph, value: Value) -> Value:
    """A number without its fraction, as a whole number. A blank has none."""
    require_number(value)
    if value.kind is Kind.INT:
        return value
    node = as_float(graph, value)
    fits = graph.apply(
        "lt", Kind.BOOL, graph.apply("abs", Kind.FLOAT, node), graph.constant(2.0**63)
    )
    fault = Fault(graph.negate(fits), "{} is not a whole number", "Test it with blank().", (value,))
    return derived(graph.apply("to_int", Kind.INT, node), value, fault=fault)


def negative(graph: Graph, value: Value) -> Value:
    return arithmetic(graph, "mul", Value(graph.constant(-1)), value)


def compare(graph: Graph, op: str, left: Value, right: Value) -> Value:
    """lt, le, eq or ne."""
    kind = common_kind([left, right])
    if kind is Kind.TEXT and op in ("lt", "le"):
        raise SpecError("text has no order", fix="Compare it with `==`, `!=` or `in`.")
    if kind.dtype is np.int64:
        sides = as_kind(graph, left, kind), as_kind(graph, right, kind)
    else:
        sides = _as_stored(graph, left, right), _as_stored(graph, right, left)
    return derived(graph.apply(op, Kind.BOOL, *sides), left, right)


def _as_stored(graph: Graph, value: Value, beside: Value) -> Node:
    """A constant rounded as the matrix beside it is, so that a cell of 0.3 equals 0.3."""
    node = as_float(graph, value)
    if node.is_constant and is_single_precision(beside) and abs(node.data) < 1e38:
        return graph.constant(float(np.float32(node.data)))
    return node


def is_single_precision(value: Value) -> bool:
    return value.node.op == "gather" and value.node.data.single_precision


def conditional(graph: Graph, test: Value, chosen: Value, other: Value) -> Value:
    kind = common_kind([chosen, other])
    holds = truth(graph, test)
    node = graph.where(holds, as_kind(graph, chosen, kind), as_kind(graph, other, kind))
    return derived(
        node, test, guarded(graph, chosen, holds), guarded(graph, other, graph.negate(holds))
    )


def both(graph: Graph, left: Value, right: Value) -> Value:
    holds = truth(graph, left)
    return derived(graph.all([holds, truth(graph, right)]), left, guarded(graph, right, holds))


def either(graph: Graph, left: Value, right: Value) -> Value:
    holds = truth(graph, left)
    node = graph.any([holds, truth(graph, right)])
    return derived(node, left, guarded(graph, right, graph.negate(holds)))


def is_blank(graph: Graph, value: Value) -> Value:
    """True for a blank cell, for NaN, and wherever the value has a fault."""
    if value.kind is Kind.TEXT:
        empty = graph.apply("eq", Kind.BOOL, value.node, graph.constant(""))
    else:
        empty = graph.apply("ne", Kind.BOOL, value.node, value.node)
    return Value(graph.any([empty, *(fault.condition for fault in value.faults)]))
