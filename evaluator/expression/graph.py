"""The typed graph that both back ends run. Equal subexpressions are one node."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np


class Kind(Enum):
    """A value's type. Booleans are held as the floats 0 and 1, and text as whole-number codes."""

    __hash__ = object.__hash__  # an enum's own is slow, and every node's key holds one

    BOOL = "true or false"
    INT = "a whole number"
    FLOAT = "a number"
    TEXT = "text"

    @property
    def dtype(self) -> type:
        return np.int64 if self in (Kind.INT, Kind.TEXT) else np.float64


SOURCE_TYPES = (np.float64, np.float32, np.int64, np.int32, np.bool_)


@dataclass(eq=False)
class Source:
    """An array that a graph reads. `load` is None while a step has yet to make it."""

    kind: Kind
    load: Callable[[], np.ndarray] | None
    single_precision: bool = False
    fixed: bool = False  # part of the spec, so that reading it at a constant gives a constant

    @cached_property
    def values(self) -> np.ndarray:
        """The array, flat and in a type that the kernel reads."""
        assert self.load is not None
        values = np.ascontiguousarray(self.load()).reshape(-1)
        as_float = self.kind.dtype is np.float64
        if values.dtype not in SOURCE_TYPES or (values.dtype.kind in "fb") != as_float:
            values = values.astype(self.kind.dtype)
        # A row with a fault reads position 0, so there must be one.
        return values if len(values) else np.zeros(1, values.dtype)


@dataclass(eq=False, slots=True)
class Node:
    """One operation for every row.

    const: `data`.  row: the row's number.  row_div, row_mod: that, divided by `data`.
    gather: `data.values[args[0]]`.  search: how many of `data.values` are at most `args[0]`.
    sum: `data[0] + data[1] * args[0] + ...`.  where: `args[1] if args[0] else args[2]`.
    The rest are in `OPERATIONS`.
    """

    op: str
    kind: Kind
    args: tuple[Node, ...] = ()
    data: Any = None

    @property
    def is_constant(self) -> bool:
        return self.op == "const"


def _to_int(x: Any) -> Any:
    return np.where(np.abs(x) < 2.0**63, x, 0).astype(np.int64)


# What each operation means. Constants are folded with these, and the back ends must agree.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "floordiv": np.floor_divide,
    "mod": np.mod,
    "min": np.minimum,
    "max": np.maximum,
    "lt": operator.lt,
    "le": operator.le,
    "eq": operator.eq,
    "ne": operator.ne,
    "exp": np.exp,
    "log": np.log,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": np.rint,
    "to_float": np.float64,
    "to_int": _to_int,
}


class Graph:
    """Makes nodes, and folds those whose arguments are constant."""

    def __init__(self) -> None:
        self._nodes: dict[Hashable, Node] = {}
        self._constants: dict[tuple, Node] = {}
        self._sources: dict[Hashable, Source] = {}
        self.symbols: dict[str, int] = {"": 0}  # text -> its code

    def node(self, op: str, kind: Kind, args: tuple[Node, ...] = (), data: Any = None) -> Node:
        # repr tells 0.0 from -0.0, and makes NaN equal to itself.
        key = (op, kind, args, repr(data) if op == "const" else data)
        if key not in self._nodes:
            self._nodes[key] = Node(op, kind, args, data)
        return self._nodes[key]

    def source(self, key: Hashable, make: Callable[[], Source]) -> Source:
        """The one source for `key`."""
        if key not in self._sources:
            self._sources[key] = make()
        return self._sources[key]

    def array(self, values: np.ndarray, kind: Kind, fixed: bool = False) -> Source:
        """A source for an array that is at hand."""
        return self.source((id(values), kind), lambda: Source(kind, lambda: values, fixed=fixed))

    def codes(self, texts: Iterable[str]) -> np.ndarray:
        """The code of each text."""
        symbols = self.symbols
        return np.array([symbols.setdefault(str(t), len(symbols)) for t in texts], np.int64)

    def constant(self, value: bool | int | float | str, kind: Kind | None = None) -> Node:
        # Floats are left out, since 0.0 and -0.0 are equal as keys.
        if not isinstance(value, int | str):
            return self._new_constant(value, kind)
        key = type(value), value, kind
        if key not in self._constants:
            self._constants[key] = self._new_constant(value, kind)
        return self._constants[key]

    def _new_constant(self, value: bool | int | float | str, kind: Kind | None) -> Node:
        if isinstance(value, str):
            return self.node("const", Kind.TEXT, data=int(self.codes([value])[0]))
        if kind is None:
            whole = isinstance(value, int | np.integer) and -(2**63) <= value < 2**63
            kind = Kind.BOOL if isinstance(value, bool) else Kind.INT if whole else Kind.FLOAT
        return self.node("const", kind, data=kind.dtype(value).item())

    def row(self) -> Node:
        return self.node("row", Kind.INT)

    def apply(self, op: str, kind: Kind, *args: Node) -> Node:
        """One of `OPERATIONS`, on arguments that are all held alike."""
        if all(arg.is_constant for arg in args):
            with np.errstate(all="ignore"):
                return self.constant(OPERATIONS[op](*(a.kind.dtype(a.data) for a in args)), kind)
        return self.node(op, kind, args)

    def gather(self, source: Source, position: Node) -> Node:
        if source.fixed and position.is_constant:
            return self.constant(source.values[position.data].item(), source.kind)
        return self.node("gather", source.kind, (position,), source)

    def search(self, ordered: Source, value: Node) -> Node:
        if ordered.fixed and value.is_constant:
            return self.constant(int(np.searchsorted(ordered.values, value.data, "right")))
        return self.node("search", Kind.INT, (value,), ordered)

    def where(self, condition: Node, chosen: Node, other: Node) -> Node:
        if condition.is_constant:
            return chosen if condition.data else other
        return (
            chosen
            if chosen is other
            else self.node("where", chosen.kind, (condition, chosen, other))
        )

    def negate(self, condition: Node) -> Node:
        return self.apply("sub", Kind.BOOL, self.constant(True), condition)

    def all(self, conditions: Iterable[Node]) -> Node:
        return self._combine("mul", True, conditions)

    def any(self, conditions: Iterable[Node]) -> Node:
        return self._combine("max", False, conditions)

    def _combine(self, op: str, neutral: bool, conditions: Iterable[Node]) -> Node:
        result = None
        for condition in dict.fromkeys(conditions):
            if not condition.is_constant:
                result = self.node(op, Kind.BOOL, (result, condition)) if result else condition
            elif bool(condition.data) != neutral:
                return condition
        return result or self.constant(neutral)


def in_order(outputs: Sequence[Node]) -> list[Node]:
    """Every node that the outputs need, each after its arguments and close to its first use."""
    done: dict[Node, None] = {}
    pending = [(node, False) for node in reversed(outputs)]
    while pending:
        node, ready = pending.pop()
        if ready:
            done[node] = None
        elif node not in done:
            pending.append((node, True))
            pending += [(arg, False) for arg in reversed(node.args)]
    return list(done)


def is_ready(outputs: Sequence[Node]) -> bool:
    """Whether all that the outputs read exists already."""
    return all(n.data.load for n in in_order(outputs) if isinstance(n.data, Source))
