"""The numba back end: a graph as instructions over registers."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from evaluator.expression import tile_kernel as codes
from evaluator.expression.graph import Node, in_order
from evaluator.expression.tile_kernel import LANES, TILE, run_program

_READS = {
    "float64": codes.READ_F64,
    "float32": codes.READ_F32,
    "int64": codes.READ_I64,
    "int32": codes.READ_I32,
    "bool": codes.READ_BOOL,
}
_WHOLE = {"floordiv": codes.WHOLE_FLOORDIV, "mod": codes.WHOLE_MOD, "search": codes.WHOLE_SEARCH}


def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty float64 array on a cache line, where vectors load twice as fast."""
    size = int(np.prod(shape))
    memory = np.empty(size + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + size].reshape(shape)


class TileProgram:
    """Computes the outputs for any range of rows, from any thread."""

    def __init__(self, outputs: Sequence[Node]) -> None:
        self.outputs = outputs  # also keeps alive the arrays whose addresses the program holds
        nodes = in_order(outputs)
        self._offsets = _allocate([node for node in nodes if not node.is_constant])
        self._constants_from = max(self._offsets.values(), default=0) + TILE
        constants = [node for node in nodes if node.is_constant]
        self._offsets |= {n: self._constants_from + LANES * k for k, n in enumerate(constants)}
        bits = [np.array(node.data, node.kind.dtype).view(np.int64) for node in constants]
        self._constants = np.repeat(np.array(bits, np.int64), LANES).view(np.float64)
        terms: list[tuple[int, float]] = []
        self._program = np.array(self._instructions(nodes, terms), np.int64).reshape(-1, 5)
        self._terms = np.array([offset for offset, _ in terms], np.int64)
        self._weights = np.array([weight for _, weight in terms], np.float64)
        self._scratch = threading.local()

    def run(self, rows: slice) -> np.ndarray:
        """One row for each output, in whole tiles. This thread's next call overwrites it."""
        scratch = self._scratch
        if not hasattr(scratch, "registers"):
            scratch.registers = aligned((self._constants_from + len(self._constants),))
            scratch.registers[self._constants_from :] = self._constants
            scratch.out = aligned((0, 0))
        width = -((rows.start - rows.stop) // TILE) * TILE
        if scratch.out.shape[1] < width:
            # An odd number of tiles keeps the rows from all falling in the same cache sets.
            scratch.out = aligned((len(self.outputs), width | TILE))
        run_program(
            self._program,
            self._terms,
            self._weights,
            scratch.registers,
            self._constants_from,
            rows.start,
            rows.stop,
            scratch.out,
        )
        return scratch.out

    def _instructions(self, nodes: list[Node], terms: list[tuple[int, float]]) -> list[tuple]:
        slots: dict[Node, list[int]] = {}
        for slot, node in enumerate(self.outputs):
            slots.setdefault(node, []).append(slot)
        program = []
        for node in nodes:
            if not node.is_constant:
                code, *operands = self._instruction(node, terms)
                program.append((code, self._offsets[node], *operands, 0, 0)[:5])
            program += [(codes.OUTPUT, k, self._offsets[node], 0, 0) for k in slots.get(node, ())]
        return program

    def _instruction(self, node: Node, terms: list[tuple[int, float]]) -> tuple[int, ...]:
        args = [self._offsets[arg] for arg in node.args]
        whole = bool(args) and node.args[0].kind.dtype is np.int64
        match node.op:
            case "row" | "row_div" | "row_mod":
                return codes.ROW, 0, node.data or 1, node.op == "row_mod"
            case "gather":
                values = node.data.values
                in_row_order = node.args[0].op == "row"
                return _READS[values.dtype.name], args[0], values.ctypes.data, in_row_order
            case "search":
                values = node.data.values
                return (
                    _WHOLE["search"] if whole else codes.SEARCH,
                    args[0],
                    values.ctypes.data,
                    len(values),
                )
            case "sum":
                terms += zip([0, *args], node.data, strict=True)
                return codes.SUM, len(terms) - len(node.data), len(terms)
        code = getattr(codes, node.op.upper())
        if whole:
            code = _WHOLE.get(node.op, code + codes.WHOLE if code < codes.WHOLE else code)
        return code, *args


def _allocate(nodes: list[Node]) -> dict[Node, int]:
    """A register for each node. One is used again, while still in cache, after its last reader."""
    last_reader = {arg: node for node in nodes for arg in node.args}
    offsets: dict[Node, int] = {}
    free: list[int] = []
    count = 0
    for node in nodes:
        # Lanes are independent, so a result may overwrite its own argument.
        ending = [a for a in dict.fromkeys(node.args) if a in offsets and last_reader[a] is node]
        free += [offsets[arg] for arg in ending]
        if not free:
            free.append(count * TILE)
            count += 1
        offsets[node] = free.pop() if node in last_reader else free[-1]
    return offsets
