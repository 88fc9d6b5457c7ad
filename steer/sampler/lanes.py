"""Eight-lane float vectors for Numba kernels.

A Gibbs draw multiplies two rows of K numbers, sums the products, and finds where a random position
falls in that sum. LLVM will not vectorise this by itself, because each partial sum depends on the
one before. So the kernels keep eight partial sums at once, one in each *lane* of a vector register:
topic k is in lane k % 8. A draw first picks a lane by its total, then walks down that lane alone.

Numba has no vector type, so this module adds one, `_Lanes`, and the few operations that a draw
needs. A value of that type exists only inside a kernel, where it is used like this:

    mass = lanes.splat(np.float32(0))
    for j in range(0, width, LANES):
        mass = lanes.multiply_add(lanes.load(row, j), lanes.load(column, j), mass)
    total = lanes.last(lanes.running_sum(mass))

Each operation is a Numba *intrinsic*, which has two stages. The decorated function runs while a
kernel is being typed: it gets the arguments' types, after a context that we ignore, and returns a
signature and an `emit` function. `emit` runs while code is being generated: it gets the arguments as
LLVM values, and writes instructions with llvmlite's `builder`. Neither runs when the kernel does.

To add an operation, copy `multiply_add` for an LLVM built-in, `load` for memory, or `running_sum`
for moving numbers between lanes. `kernel.inspect_asm()` shows what came of it. Then run
tests/sampler, which checks every kernel against an enumerated posterior.

The vectors are generic: AVX on x86, pairs of NEON registers on ARM. Nothing checks bounds. Arrays
must be contiguous float32, padded to a multiple of LANES, and an index counts elements from the start.
"""

from collections.abc import Callable
from itertools import accumulate
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

LANES = 8
TOPIC_BITS = 10  # a packed entry is (count << TOPIC_BITS) | topic

intrinsic: Callable[..., Any] = extending.intrinsic  # its own annotations miscount the arguments

Vector: TypeAlias = Any  # exists only inside a kernel

_I32 = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(_I32, LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_lanes = _Lanes()


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _shuffle(builder: Any, left: Any, right: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(_INTS, order))


def _broadcast(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    return _shuffle(builder, builder.insert_element(empty, value, _I32(0)), empty, [0] * LANES)


def _lanewise(instruction: str) -> Callable[..., Any]:
    def typer(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args)

        return _lanes(_lanes, _lanes), emit

    return intrinsic(typer)


add, multiply = _lanewise("fadd"), _lanewise("fmul")


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v8f32")
        return builder.call(function, args)

    return _lanes(_lanes, _lanes, _lanes), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _lanes(types.float32), lambda context, builder, sig, args: _broadcast(builder, args[0])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, *args)
        return builder.load(builder.bitcast(address, _FLOATS.as_pointer()), align=4)

    return _lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1])
        builder.store(args[2], builder.bitcast(address, _FLOATS.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _lanes), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start fetching an element into the cache. An index past the end is harmless."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _I32(0), _I32(3), _I32(1)])
        return context.get_dummy_value()

    return types.void(array, types.intp), emit


@intrinsic
def running_sum(_: Any, value: Any) -> Any:
    """Lane i holds the sum of lanes 0 to i."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total, zero = args[0], ir.Constant(_FLOATS, [0.0] * LANES)
        for order in ([8, 0, 1, 2, 8, 4, 5, 6], [8, 8, 0, 1, 8, 8, 4, 5], [8, 8, 8, 8, 3, 3, 3, 3]):
            total = builder.fadd(total, _shuffle(builder, total, zero, order))
        return total

    return _lanes(_lanes), emit


@intrinsic
def last(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(args[0], _I32(LANES - 1))

    return types.float32(_lanes), emit


@intrinsic
def count_at_most(_: Any, left: Any, right: Any) -> Any:
    """In how many lanes left <= right."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<=", *args), ir.IntType(LANES))
        return builder.ctpop(builder.zext(bits, context.get_value_type(types.intp)))

    return types.intp(_lanes, _lanes), emit


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    steps = (
        (1, [0, 8, 2, 10, 4, 12, 6, 14]),
        (2, [0, 1, 8, 9, 4, 5, 12, 13]),
        (4, [0, 1, 2, 3, 8, 9, 10, 11]),
    )
    rows = list(rows)
    for gap, order in steps:
        for low in (place for place in range(LANES) if not place & gap):
            pair = rows[low], rows[low + gap]
            rows[low] = _shuffle(builder, *pair, order)
            rows[low + gap] = _shuffle(builder, *pair, [lane + gap for lane in order])
    return rows


@intrinsic
def draw_lanes(_: Any, masses: Any, positions: Any, chosen: Any) -> Any:
    """For each of eight vectors of masses, the lane at a position from 0 to 1 along their sum.

    The lanes go to `chosen`, which is 32-bit. Returns how far into its lane each position lies.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def place(kind: Any, array: Any, vector: Any, row: int) -> Any:
            address = _address(context, builder, kind, array, _I32(row * LANES))
            return builder.bitcast(address, vector.as_pointer())

        rows = [builder.load(place(masses, args[0], _FLOATS, row), align=4) for row in range(LANES)]
        *ends, total = accumulate(_transposed(builder, rows), builder.fadd)
        target, before, lane = builder.fmul(args[1], total), _FLOATS(None), _INTS(None)
        for end in ends:
            passed = builder.fcmp_ordered("<=", end, target)
            before = builder.select(passed, end, before)
            lane = builder.sub(lane, builder.sext(passed, _INTS))
        builder.store(lane, place(chosen, args[2], _INTS, 0), align=4)
        return builder.fsub(target, before)

    return _lanes(masses, _lanes, chosen), emit


@intrinsic
def stay_scalar(_: Any) -> Any:
    """Emits nothing, but keeps LLVM from vectorising a short loop into a slower one."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
        return context.get_dummy_value()

    return types.void(), emit


@intrinsic
def if_at_most(_: Any, left: Any, right: Any, value: Any) -> Any:
    """The whole number `value` if left <= right, and else zero, computed so that it is never a branch."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = args[2].type
        flag = builder.zext(builder.fcmp_ordered("<=", args[0], args[1]), kind)
        hidden = builder.asm(ir.FunctionType(kind, [kind]), "", "=r,0", [flag], side_effect=False)
        return builder.mul(hidden, args[2])

    return types.intp(types.float32, types.float32, types.intp), emit


@intrinsic
def uniform(_: Any, generators: Any) -> Any:
    """A number in [0, 1) in each lane, by xoshiro128+. `generators` is 4 x LANES unsigned words."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = _address(context, builder, generators, args[0], _I32(0))
        places = [
            builder.gep(builder.bitcast(start, _INTS.as_pointer()), [_I32(n)]) for n in range(4)
        ]
        a, b, c, d = (builder.load(place, align=4) for place in places)

        def by(bits: int) -> Any:
            return _INTS([bits] * LANES)

        top = builder.sitofp(builder.lshr(builder.add(a, d), by(8)), _FLOATS)
        c, d = builder.xor(c, a), builder.xor(d, b)
        turned = builder.or_(builder.shl(d, by(11)), builder.lshr(d, by(21)))
        after = builder.xor(a, d), builder.xor(b, c), builder.xor(c, builder.shl(b, by(9))), turned
        for value, place in zip(after, places, strict=True):
            builder.store(value, place, align=4)
        return builder.fmul(top, _FLOATS([2.0**-24] * LANES))

    return _lanes(generators), emit


@intrinsic
def weigh_packed(_: Any, entries: Any, index: Any, factors: Any, topic: Any) -> Any:
    """For eight packed entries: count * factors[its topic], and the count where it is `topic`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, entries, args[0], args[1])
        packed = builder.load(builder.bitcast(address, _INTS.as_pointer()), align=4)
        mask = _I32((1 << TOPIC_BITS) - 1)
        counts = builder.sitofp(
            builder.lshr(packed, _broadcast(builder, _I32(TOPIC_BITS))), _FLOATS
        )
        found = ir.Constant(_FLOATS, ir.Undefined)
        for lane in range(LANES):
            entry = builder.load(builder.gep(address, [_I32(lane)]))
            factor = _address(context, builder, factors, args[2], builder.and_(entry, mask))
            found = builder.insert_element(found, builder.load(factor), _I32(lane))
        topics = builder.and_(packed, _broadcast(builder, mask))
        own = builder.icmp_unsigned("==", topics, _broadcast(builder, args[3]))
        parts = builder.fmul(counts, found), builder.select(own, counts, _FLOATS([0.0] * LANES))
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_lanes, 2)(entries, types.intp, factors, types.int32), emit
