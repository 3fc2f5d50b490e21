"""Explicit vectors for numba kernels.

LLVM vectorises a plain loop only where it can prove that arrays do not overlap, and never through
`exp` or `log`. A `Vector` is an LLVM vector of fixed width, which LLVM splits to suit any
processor. Inside a kernel, vectors take Python's arithmetic, comparison and bit operators, with
each other or with a scalar. Nothing here checks bounds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class Vector(types.Type):
    """The numba type of `lanes` numbers of one `dtype`. Comparisons give vectors of booleans."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(name=f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _lane(number: int) -> ir.Constant:
    return ir.Constant(ir.IntType(32), number)


def _broadcast(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
    element = context.cast(builder, value, given, vector.dtype)
    first = builder.insert_element(empty, element, _lane(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), vector.lanes), None)
    return builder.shuffle_vector(first, empty, zeros)


def _common(*given: Any) -> Vector | None:
    """The one vector type among the operands."""
    vectors = {each for each in given if isinstance(each, Vector)}
    return vectors.pop() if len(vectors) == 1 else None


def _operands(context: Any, builder: Any, values: Any, given: Any) -> list[Any]:
    vector = _common(*given)
    assert vector is not None
    return [_broadcast(context, builder, *pair, vector) for pair in zip(values, given, strict=True)]


def _define(function: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    def result(left: Any, right: Any) -> Any:
        vector = _common(left, right)
        return Vector(types.boolean, vector.lanes) if vector and compares else vector

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _common(*signature.args)
        assert vector is not None
        return emit(builder, vector.dtype, *_operands(context, builder, values, signature.args))

    type_callable(function)(lambda context: result)
    for pair in (Vector, Vector), (Vector, types.Number), (types.Number, Vector):
        lower_builtin(function, *pair)(lower)


def _arithmetic(on_floats: str, on_integers: str) -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        name = on_floats if isinstance(dtype, types.Float) else on_integers
        return getattr(builder, name)(left, right)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        if not isinstance(dtype, types.Float):
            return builder.icmp_signed(symbol, left, right)
        compare = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
        return compare(symbol, left, right)

    return emit


for _function, _names in {
    operator.add: ("fadd", "add"),
    operator.sub: ("fsub", "sub"),
    operator.mul: ("fmul", "mul"),
    operator.truediv: ("fdiv", "sdiv"),
    operator.and_: ("and_", "and_"),
    operator.or_: ("or_", "or_"),
    operator.xor: ("xor", "xor"),
    operator.lshift: ("shl", "shl"),
    operator.rshift: ("lshr", "lshr"),  # shifts in zeros, whatever the sign
}.items():
    _define(_function, _arithmetic(*_names))

for _function, _symbol in {
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
    operator.eq: "==",
    operator.ne: "!=",
}.items():
    _define(_function, _comparison(_symbol), compares=True)


def _element(context: Any, builder: Any, memory: Any, given: Any, offset: Any) -> Any:
    """The address of an element of a pointer, or of a contiguous array read as flat."""
    if isinstance(given, types.Array):
        memory = context.make_array(given)(context, builder, memory).data
    return builder.gep(memory, [offset])


@intrinsic
def pointer(typing: Any, address: Any, dtype: Any) -> Any:
    """`pointer(address, np.float32)`: memory at an address, to use in place of an array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.CPointer(dtype.instance_type)(types.intp, dtype), generate


@intrinsic(prefer_literal=True)
def load(typing: Any, memory: Any, offset: Any, lanes: Any) -> Any:
    """`load(array, offset, 8)`: consecutive elements from a flat offset. `lanes` is a constant."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(memory.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = _element(context, builder, values[0], memory, values[1])
        whole = builder.bitcast(first, context.get_value_type(vector).as_pointer())
        return builder.load(whole, align=1)

    return vector(memory, types.intp, lanes), generate


@intrinsic
def store(typing: Any, memory: Any, offset: Any, vector: Any) -> Any:
    """`store(array, offset, vector)`: write the vector's bits from a flat offset."""
    if vector.dtype.bitwidth != memory.dtype.bitwidth:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = _element(context, builder, values[0], memory, values[1])
        builder.store(values[2], builder.bitcast(first, values[2].type.as_pointer()), align=1)
        return context.get_dummy_value()

    return types.void(memory, types.intp, vector), generate


@intrinsic(prefer_literal=True)
def gather(typing: Any, memory: Any, indexes: Any, offset: Any, lanes: Any) -> Any:
    """`gather(array, indexes, offset, 8)`: `array[indexes[offset : offset + 8]]`."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(memory.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Scalar loads: the gather instruction is slower than these on most processors.
        first = _element(context, builder, values[1], indexes, values[2])
        result = ir.Constant(context.get_value_type(vector), ir.Undefined)
        for lane in range(vector.lanes):
            index = builder.load(builder.gep(first, [_lane(lane)]))
            element = builder.load(_element(context, builder, values[0], memory, index))
            result = builder.insert_element(result, element, _lane(lane))
        return result

    return vector(memory, indexes, types.intp, lanes), generate


@intrinsic(prefer_literal=True)
def splat(typing: Any, value: Any, lanes: Any) -> Any:
    """`splat(value, 8)`: the same scalar in every lane."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(types.unliteral(value), lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _broadcast(context, builder, values[0], vector.dtype, vector)

    return vector(vector.dtype, lanes), generate


@intrinsic
def select(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where `mask` holds, and `other` in the rest. Either may be a scalar."""
    vector = _common(chosen, other) or Vector(types.unliteral(chosen), mask.lanes)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        sides = [_broadcast(context, builder, *pair, vector) for pair in pairs]
        return builder.select(values[0], *sides)

    return vector(mask, chosen, other), generate


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    """Whether a comparison holds in any lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(mask.lanes))
        return builder.icmp_unsigned("!=", bits, ir.Constant(bits.type, 0))

    return types.boolean(mask), generate


@intrinsic
def convert(typing: Any, vector: Any, dtype: Any) -> Any:
    """`convert(vector, np.float64)`: the same numbers in another type."""
    old, new = vector.dtype, dtype.instance_type
    wider = new.bitwidth > old.bitwidth
    if isinstance(old, types.Float):
        name = ("fpext" if wider else "fptrunc") if isinstance(new, types.Float) else "fptosi"
    elif isinstance(new, types.Float):
        name = "sitofp" if old.signed else "uitofp"
    else:
        name = ("sext" if old.signed else "zext") if wider else "trunc"

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = context.get_value_type(signature.return_type)
        return values[0] if wanted == values[0].type else getattr(builder, name)(values[0], wanted)

    return Vector(new, vector.lanes)(vector, dtype), generate


@intrinsic
def reinterpret(typing: Any, vector: Any, dtype: Any) -> Any:
    """`reinterpret(vector, np.int64)`: the same bits as another type of the same width."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(signature.return_type))

    return Vector(dtype.instance_type, vector.lanes)(vector, dtype), generate


def _call(name: str, *given: Any) -> Any:
    """The signature and the code of one of LLVM's own functions on vectors of floats."""
    vector = _common(*given)
    if vector is None:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = context.get_value_type(vector)
        function = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(wanted, [wanted] * len(given)),
            f"llvm.{name}.v{vector.lanes}f{vector.dtype.bitwidth}",
        )
        return builder.call(function, _operands(context, builder, values, signature.args))

    return vector(*given), generate


def _unary(name: str) -> Any:
    return intrinsic(lambda typing, vector: _call(name, vector))


absolute = _unary("fabs")
ceil = _unary("ceil")
floor = _unary("floor")
rint = _unary("rint")
sqrt = _unary("sqrt")


@intrinsic
def multiply_add(typing: Any, left: Any, right: Any, added: Any) -> Any:
    """`left * right + added`, in one instruction where the processor has it."""
    return _call("fmuladd", left, right, added)


@intrinsic
def reverse_lanes(typing: Any, vector: Any) -> Any:
    """The lanes in the opposite order."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = list(reversed(range(vector.lanes)))
        picks = ir.Constant(ir.VectorType(ir.IntType(32), vector.lanes), order)
        return builder.shuffle_vector(values[0], values[0], picks)

    return vector(vector), generate


@intrinsic
def mask_to_bits(typing: Any, mask: Any) -> Any:
    """A comparison of up to 32 lanes as one integer, with a bit for each lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.lanes)), ir.IntType(32))

    return (types.uint32(mask), generate) if mask.lanes <= 32 else None


@intrinsic
def bits_to_mask(typing: Any, bits: Any) -> Any:
    """The inverse of `mask_to_bits`, for 32 lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], ir.VectorType(ir.IntType(1), 32))

    return Vector(types.boolean, 32)(types.uint32), generate


@intrinsic
def integer_sum(typing: Any, vector: Any) -> Any:
    """The sum of the lanes of a vector of integers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(values[0].type.element, [values[0].type]),
            f"llvm.vector.reduce.add.v{vector.lanes}i{vector.dtype.bitwidth}",
        )
        return builder.call(function, values)

    return vector.dtype(vector), generate
