"""`Real`: a vector of `LANES` doubles that numba code handles like one number.

Kernels written on it are vectorised by construction, whatever their control flow, and LLVM maps
them to the registers that the processor has. Plain numbers mix in and are broadcast.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, make_attribute_wrapper, models, overload, register_model

from seisbatch.compiled import LANES

Real: TypeAlias = Any

OPTIONS = {"error_model": "numpy", "forceinline": True, "_nrt": False, "no_cfunc_wrapper": True}
inlined = njit(**OPTIONS, no_cpython_wrapper=True)
"""Decorates a part of a kernel. Such code cannot allocate or raise."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
# Fused multiply-adds only: reassociation would undo the care taken over cancellations.
_FLAGS = ("contract", "nsz")

_LN_2 = math.log(2.0)
_TWICE_ARTANH = tuple(2 / (2 * n + 1) for n in range(8))


class _RealType(types.Type):
    def __init__(self) -> None:
        super().__init__("RealLanes")


REAL = _RealType()
register_model(_RealType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def is_real(kind: Any) -> bool:
    """Whether values of this numba type can stand where a `Real` is wanted."""
    return kind == REAL or isinstance(kind, types.Float | types.Integer)


def _broadcast(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == REAL:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _instruction(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Lower a function of `Real`s through `emit(builder, *vectors)`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = (_broadcast(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
        return emit(builder, *vectors)

    return lower


def _unary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x: (REAL(x), _instruction(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x, y: (REAL(x, y), _instruction(emit)))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, vectors)

    return emit


def _emit_power_of_two(builder: Any, exponent: Any) -> Any:
    # Added to 2**52, a whole number lands in the low bits, from where a shift makes it the exponent.
    integers = ir.VectorType(ir.IntType(64), LANES)
    biased = builder.bitcast(builder.fadd(exponent, _VECTOR([2.0**52 + 1023] * LANES)), integers)
    return builder.bitcast(builder.shl(biased, integers([52] * LANES)), _VECTOR)


def _emit_binary_exponent(builder: Any, x: Any) -> Any:
    # The reverse of the above: the exponent's bits become the low ones of 2**52.
    integers = ir.VectorType(ir.IntType(64), LANES)
    biased = builder.lshr(builder.bitcast(x, integers), integers([52] * LANES))
    placed = builder.or_(biased, builder.bitcast(_VECTOR([2.0**52] * LANES), integers))
    return builder.fsub(builder.bitcast(placed, _VECTOR), _VECTOR([2.0**52 + 1023] * LANES))


broadcast = _unary(lambda _, x: x)
sqrt = _unary(_llvm("sqrt"))
absolute = _unary(_llvm("fabs"))
nearest_whole = _unary(_llvm("rint"))
power_of_two = _unary(_emit_power_of_two)
binary_exponent = _unary(_emit_binary_exponent)  # floor(log2 x), for x > 0
copysign = _binary(_llvm("copysign"))


@intrinsic
def root(_: Any, x: Any) -> Any:
    """The square root of one number. numba's own may call the C library."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.call(builder.module.declare_intrinsic("llvm.sqrt", [ir.DoubleType()]), values)

    return types.float64(types.float64), lower


@intrinsic
def if_below(_: Any, x: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """`then if x < limit else otherwise`, lane by lane."""

    def emit(builder: Any, x: Any, limit: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", x, limit), then, otherwise)

    return REAL(x, limit, then, otherwise), _instruction(emit)


@intrinsic
def any_below(_: Any, x: Any, limit: Any) -> Any:
    """Whether `x < limit` in at least one lane."""

    def emit(builder: Any, x: Any, limit: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered("<", x, limit), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(x, limit), _instruction(emit)


def operation(symbol: Any, applies: Callable[..., bool]) -> Callable[[Any], None]:
    """Define an operator for the numba types that `applies` accepts."""

    def define(function: Any) -> None:
        def choose(*kinds: Any) -> Any:
            return function if applies(*kinds) else None

        overload(symbol, jit_options=OPTIONS, strict=False)(choose)

    return define


def _define_arithmetic(symbol: Any, name: str) -> None:
    apply = _binary(lambda builder, x, y: getattr(builder, name)(x, y, flags=_FLAGS))
    operation(symbol, lambda x, y: REAL in (x, y) and is_real(x) and is_real(y))(lambda x, y: apply(x, y))


_define_arithmetic(operator.add, "fadd")
_define_arithmetic(operator.sub, "fsub")
_define_arithmetic(operator.mul, "fmul")
_define_arithmetic(operator.truediv, "fdiv")
operation(operator.neg, lambda x: x == REAL)(lambda x: 0.0 - x)


@inlined
def polynomial(x: Real, coefficients: tuple[float, ...]) -> Real:
    """Horner's rule, with the constant term first."""
    total = broadcast(coefficients[-1])
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[power]
    return total


@inlined
def larger(x: Real, y: Real) -> Real:
    return if_below(x, y, y, x)


@inlined
def logarithm(x: Real) -> Real:
    """ln x for x > 0, to 1e-13."""
    twos = binary_exponent(x * 2.0**0.5)
    near_one = x * power_of_two(-twos)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    return _LN_2 * twos + ratio * polynomial(ratio * ratio, _TWICE_ARTANH)


def record(name: str, **fields: Any) -> tuple[Any, Any]:
    """A new immutable type with named fields, kept in registers. Returns it and its constructor."""
    record_class = type(name, (types.Type,), {})
    kind = record_class(name)
    register_model(record_class)(lambda manager, kind: models.StructModel(manager, kind, [*fields.items()]))
    for field in fields:
        make_attribute_wrapper(record_class, field, field)

    @intrinsic
    def construct(_: Any, *values: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.pack_struct(builder, cgutils.unpack_tuple(builder, arguments[0]))

        if values == tuple(fields.values()):
            return kind(types.StarArgTuple.from_types(values)), lower
        return None

    return kind, construct


def _address(context: Any, builder: Any, kind: Any, row: Any, start: Any, pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, row).data
    return builder.bitcast(builder.gep(data, [start]), pointee.as_pointer())


def loader(kind: Any) -> Any:
    """A function `(row, start)` that reads a `Real` or a record from a row of doubles."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = context.get_value_type(kind)
        return builder.load(
            _address(context, builder, signature.args[0], values[0], values[1], stored), align=8, typ=stored
        )

    return intrinsic(lambda _, row, start: (kind(row, types.intp), lower))


load_real = loader(REAL)


@intrinsic
def store(_: Any, row: Any, start: Any, value: Any) -> Any:
    """Write a `Real` or a record at `row[start:]`. A `Real` is rounded if the row is float32."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        array, index, stored = values
        if row.dtype == types.float32:
            stored = builder.fptrunc(stored, ir.VectorType(ir.FloatType(), LANES))
        builder.store(stored, _address(context, builder, row, array, index, stored.type), 4)

    return types.void(row, types.intp, value), lower
