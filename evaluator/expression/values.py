"""A translated expression: its node, and the faults that it can meet."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from evaluator.errors import Location
from evaluator.expression.graph import Graph, Kind, Node
from evaluator.expression.syntax import Expression


@dataclass(frozen=True)
class Cell:
    """The input cell that a value was read from."""

    row: Node
    locate: Callable[[int], Location | None]


@dataclass(frozen=True, eq=False)
class Value:
    node: Node
    faults: tuple[Fault, ...] = ()
    cell: Cell | None = None

    @property
    def kind(self) -> Kind:
        return self.node.kind


@dataclass(frozen=True)
class Fault:
    """Something that has no value in some rows, such as a key that a lookup lacks.

    NaN could not stand for it, since a comparison would turn NaN into a silent false. The condition
    travels beside the value instead, and is dropped in the branches that do not count.
    """

    condition: Node
    message: str  # with {} for each key
    fix: str
    keys: tuple[Value, ...] = ()
    site: Expression | None = None

    def only_if(self, graph: Graph, guard: Node) -> Fault:
        return replace(self, condition=graph.all([guard, self.condition]))


def merge(*groups: Iterable[Fault]) -> tuple[Fault, ...]:
    """The distinct faults that can occur, in order."""
    found: dict[Node, Fault] = {}
    for group in groups:
        for fault in group:
            if not fault.condition.is_constant or fault.condition.data:
                found.setdefault(fault.condition, fault)
    return tuple(found.values())


def derived(node: Node, *inputs: Value, fault: Fault | None = None) -> Value:
    """A value computed from others, and so open to all their faults."""
    return Value(node, merge(*(each.faults for each in inputs), [fault] if fault else []))


def guarded(graph: Graph, value: Value, guard: Node) -> Value:
    """The value, with its faults counting only where `guard` holds."""
    return replace(value, faults=merge(fault.only_if(graph, guard) for fault in value.faults))
