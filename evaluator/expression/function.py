"""An expression as a function of arrays, for an algorithm that calls it again and again."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from evaluator.expression.backends import Backend, compile_program, evaluate
from evaluator.expression.graph import Graph, Kind, Node, in_order
from evaluator.expression.values import Value


class Arguments:
    """Named arrays that an expression reads, and that change from call to call."""

    def __init__(self, graph: Graph, names: list[str], length: int) -> None:
        self.length = length
        self.arrays = {name: np.zeros(length) for name in names}
        sources = {name: graph.array(array, Kind.FLOAT) for name, array in self.arrays.items()}
        self.values = {
            name: Value(graph.gather(each, graph.row())) for name, each in sources.items()
        }


class ArrayFunction:
    """The parts of the expression that read no argument are computed once. A fault gives NaN."""

    def __init__(self, graph: Graph, value: Value, arguments: Arguments, backend: Backend) -> None:
        faulty = graph.any(fault.condition for fault in value.faults)
        node = graph.where(faulty, graph.constant(np.nan), value.node)
        self.arguments = arguments
        self._program = compile_program([_frozen(graph, node, arguments, backend)], backend)

    def __call__(self, given: Mapping[str, np.ndarray]) -> np.ndarray:
        for name, values in given.items():
            self.arguments.arrays[name][:] = values
        length = self.arguments.length
        return self._program.run(slice(0, length))[0, :length]


def changing_nodes(nodes: list[Node], arguments: Arguments) -> set[Node]:
    """Those of the nodes, and of all that they read, that depend on an argument."""
    changing = {value.node for value in arguments.values.values()}
    for node in in_order(nodes):
        if changing.intersection(node.args):
            changing.add(node)
    return changing


def _frozen(graph: Graph, result: Node, arguments: Arguments, backend: Backend) -> Node:
    changing = changing_nodes([result], arguments)
    inner = [node for node in in_order([result]) if node in changing and node.args[0].op != "row"]
    edge = [arg for node in inner for arg in node.args] if inner else [result]
    fixed = list(dict.fromkeys(n for n in edge if n not in changing and not n.is_constant))
    arrays = evaluate(fixed, arguments.length, backend) if fixed else []
    new = {
        n: graph.gather(graph.array(a, n.kind), graph.row())
        for n, a in zip(fixed, arrays, strict=True)
    }
    for node in inner:
        new[node] = graph.node(
            node.op, node.kind, tuple(new.get(a, a) for a in node.args), node.data
        )
    return new.get(result, result)
