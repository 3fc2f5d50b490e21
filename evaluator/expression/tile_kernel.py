"""The one kernel that runs every register program, over tiles of rows that stay in cache.

A register holds a tile of 8-byte lanes, floats or integers. Constants lie after the registers and
hold one vector each. A spec is data to this kernel, so editing a spec compiles nothing.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from evaluator import simd, simd_math
from evaluator.parallel import kernel, subroutine
from evaluator.simd import convert, gather, load, pointer, reinterpret, select, store

TILE = 256
LANES = 16

# An instruction is (code, result, a, b, c). Codes are grouped, so a range tests for a group.
ADD, SUB, MUL, DIV, MIN, MAX, LT, LE, EQ, NE = range(10)
WHOLE = 10  # added to the codes above for integers
POW, EXP, LOG, LOG1P, SQRT, ABS, FLOOR, CEIL, ROUND, TO_FLOAT, TO_INT = range(20, 31)
FLOORDIV, MOD, SEARCH, WHOLE_FLOORDIV, WHOLE_MOD, WHOLE_SEARCH = range(31, 37)
READ_F64, READ_F32, READ_I64, READ_I32, READ_BOOL = range(40, 45)  # b: address, c: in row order
ROW, WHERE, SUM, OUTPUT = range(50, 54)


Operand = tuple[int, int]  # an offset, and a mask of 0 to read a constant's one vector throughout


@subroutine
def _operand(offset: int, constants_from: int) -> Operand:
    return offset, -1 if offset < constants_from else 0


@subroutine
def _at(memory: Any, operand: Operand, lane: int) -> Any:
    return load(memory, operand[0] + (lane & operand[1]), LANES)


@subroutine
def _binary(code: int, x: Any, y: Any) -> Any:
    """Arithmetic or comparison on floats or integers. The result's bits are given as floats."""
    if code == ADD:
        return reinterpret(x + y, np.float64)
    if code == SUB:
        return reinterpret(x - y, np.float64)
    if code == MUL:
        return reinterpret(x * y, np.float64)
    if code == MIN:
        return reinterpret(select((x < y) | (x != x), x, y), np.float64)
    if code == MAX:
        return reinterpret(select((x > y) | (x != x), x, y), np.float64)
    if code == LT:
        return select(x < y, 1.0, 0.0)
    if code == LE:
        return select(x <= y, 1.0, 0.0)
    if code == EQ:
        return select(x == y, 1.0, 0.0)
    return select(x != y, 1.0, 0.0)


@subroutine
def _function(code: int, x: Any, y: Any) -> Any:
    if code == TO_FLOAT:
        return convert(reinterpret(x, np.int64), np.float64)
    if code == TO_INT:
        inside = select(simd.absolute(x) < 2.0**63, x, 0.0)
        return reinterpret(convert(inside, np.int64), np.float64)
    if code == ABS:
        return simd.absolute(x)
    if code == EXP:
        return simd_math.exp(x)
    if code == LOG:
        return simd_math.log(x)
    if code == LOG1P:
        return simd_math.log1p(x)
    if code == SQRT:
        return simd.sqrt(x)
    if code == FLOOR:
        return simd.floor(x)
    if code == CEIL:
        return simd.ceil(x)
    if code == ROUND:
        return simd.rint(x)
    return simd_math.power(x, y)


@subroutine
def _search(ordered: Any, length: int, value: Any) -> int:
    """How many of the ordered values are at most `value`."""
    base = 0
    while length > 1:
        half = length >> 1
        base += half if ordered[base + half] <= value else 0
        length -= half
    return base + (ordered[base] <= value)


@subroutine
def _fetch(memory: Any, positions: Any, at: int, row: int) -> Any:
    return load(memory, row, LANES) if row >= 0 else gather(memory, positions, at, LANES)


@subroutine
def _read(code: int, address: int, positions: Any, at: int, row: int) -> Any:
    """A vector from a source: from `row` on, or where `row` is negative, at the positions."""
    if code == READ_F32:
        return convert(_fetch(pointer(address, np.float32), positions, at, row), np.float64)
    if code == READ_I32:
        narrow = _fetch(pointer(address, np.int32), positions, at, row)
        return reinterpret(convert(narrow, np.int64), np.float64)
    if code == READ_BOOL:
        return select(_fetch(pointer(address, np.uint8), positions, at, row) != 0, 1.0, 0.0)
    return _fetch(pointer(address, np.float64), positions, at, row)


@subroutine
def _number_rows(ints: Any, to: int, first: int, last: int, width: int, part: int) -> None:
    """Each row's quotient (part 0) or remainder by `width`. Lanes past the last row repeat it."""
    quotient, remainder = divmod(first, width)
    for i in range(TILE):
        ints[to + i] = remainder if part else quotient
        if first + i < last:
            remainder += 1
            if remainder == width:
                quotient, remainder = quotient + 1, 0


@subroutine
def _sum(floats: Any, to: int, terms: Any, weights: Any, first: int, stop: int) -> None:
    for i in range(0, TILE, 64):
        total = simd.splat(weights[first], 64)
        for term in range(first + 1, stop):
            total = simd.multiply_add(load(floats, terms[term] + i, 64), weights[term], total)
        store(floats, to + i, total)


@subroutine
def _scalar(code: int, floats: Any, ints: Any, to: int, a: Operand, b: Operand, c: int) -> None:
    """The operations for which processors have no vector instruction."""
    for i in range(TILE):
        x, y = a[0] + (i & a[1]), b[0] + (i & b[1])
        if code == SEARCH:
            ints[to + i] = _search(pointer(b[0], np.float64), c, floats[x])
        elif code == WHOLE_SEARCH:
            ints[to + i] = _search(pointer(b[0], np.int64), c, ints[x])
        elif code < WHOLE_FLOORDIV:
            floats[to + i] = floats[x] // floats[y] if code == FLOORDIV else floats[x] % floats[y]
        else:
            ints[to + i] = ints[x] // ints[y] if code == WHOLE_FLOORDIV else ints[x] % ints[y]


@kernel
def run_program(
    program: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    registers: np.ndarray,
    constants_from: int,
    start: int,
    stop: int,
    out: np.ndarray,
) -> None:
    """Run the program on rows `start` to `stop`. `out` has a row per output, in whole tiles."""
    floats = pointer(registers.ctypes.data, np.float64)
    ints = pointer(registers.ctypes.data, np.int64)
    term_at = pointer(terms.ctypes.data, np.int64)
    weight_at = pointer(weights.ctypes.data, np.float64)
    for first in range(start, stop, TILE):
        for step in range(len(program)):
            code, to = program[step, 0], program[step, 1]
            a = _operand(program[step, 2], constants_from)
            b = _operand(program[step, 3], constants_from)
            c = _operand(program[step, 4], constants_from)
            if code < WHOLE:
                for i in range(0, TILE, LANES):
                    x, y = _at(floats, a, i), _at(floats, b, i)
                    store(floats, to + i, x / y if code == DIV else _binary(code, x, y))
            elif READ_F64 <= code <= READ_BOOL:
                row = first if c[0] and first + TILE <= stop else -TILE
                for i in range(0, TILE, LANES):
                    store(floats, to + i, _read(code, b[0], ints, a[0] + (i & a[1]), row + i))
            elif code == SUM:
                _sum(floats, to, term_at, weight_at, a[0], b[0])
            elif code < POW:
                for i in range(0, TILE, LANES):
                    store(floats, to + i, _binary(code - WHOLE, _at(ints, a, i), _at(ints, b, i)))
            elif code <= TO_INT:
                for i in range(0, TILE, LANES):
                    store(floats, to + i, _function(code, _at(floats, a, i), _at(floats, b, i)))
            elif code == WHERE:
                for i in range(0, TILE, LANES):
                    holds = _at(floats, a, i) != 0.0
                    store(floats, to + i, select(holds, _at(floats, b, i), _at(floats, c, i)))
            elif code == OUTPUT:
                for i in range(0, TILE, LANES):
                    store(out, to * out.shape[1] + first - start + i, _at(floats, a, i))
            elif code == ROW:
                _number_rows(ints, to, first, stop - 1, b[0], c[0])
            else:
                _scalar(code, floats, ints, to, a, b, c[0])
