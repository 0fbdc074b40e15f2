"""A cache line of numbers as one value: 16 float32 or 8 float64.

LLVM's vectoriser does not keep a block of sums in registers across a loop. With this type it has
no choice, and it still picks the instructions for the processor at hand (AVX2, AVX-512, NEON).
Offsets count elements from the start of a C-contiguous array, and are not checked.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from dsom._base.types import Reals

LINE_BYTES = 64
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Reals:
    """Zeros that start on a cache line, so that no load straddles two."""
    n_bytes = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(n_bytes + LINE_BYTES, np.uint8)
    skip = -raw.ctypes.data % LINE_BYTES
    return raw[skip : skip + n_bytes].view(dtype).reshape(shape)


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = 8 * LINE_BYTES // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _pointer(
    context: Any, builder: Any, array_type: Any, array: Any, offset: Any, count: int = 0
) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    element = context.get_value_type(array_type.dtype)
    vector = ir.VectorType(element, count or Lanes(array_type.dtype).count)
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _declared(builder: Any, name: str, signature: Any) -> Any:
    return builder.module.globals.get(name) or ir.Function(builder.module, signature, name)


def _call(builder: Any, name: str, lanes: Lanes, result: Any, args: Any, **flags: Any) -> Any:
    signature = ir.FunctionType(result, [arg.type for arg in args])
    full_name = f"llvm.{name}.v{lanes.count}f{lanes.dtype.bitwidth}"
    function = _declared(builder, full_name, signature)
    return builder.call(function, args, **flags)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *args), align=4)

    return Lanes(array.dtype)(array, types.intp), build


@intrinsic
def load_double(_: Any, array: Any, offset: Any) -> Any:
    """Eight numbers of either precision as float64."""
    double = Lanes(types.float64)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        loaded = builder.load(
            _pointer(context, builder, array, args[0], args[1], double.count), align=4
        )
        return builder.fpext(loaded, context.get_value_type(double))

    return double(array, types.intp), build


@intrinsic
def gather_single(_: Any, array: Any, offset: Any, places: Any, first: Any) -> Any:
    """``array[offset + places[first : first + 16]]`` as float32. The places are unsigned."""
    single = Lanes(types.float32)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row, listed = (
            builder.gep(context.make_array(kind)(context, builder, args[n]).data, [args[n + 1]])
            for n, kind in ((0, array), (2, places))
        )
        vector = ir.VectorType(context.get_value_type(array.dtype), single.count)(None)
        for lane in map(ir.IntType(32), range(single.count)):
            place = builder.zext(builder.load(builder.gep(listed, [lane])), _INT64)
            vector = builder.insert_element(vector, builder.load(builder.gep(row, [place])), lane)
        return builder.fptrunc(vector, context.get_value_type(single))

    return single(array, types.intp, places, types.intp), build


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, array, *args[:2]), align=4)

    return types.void(array, types.intp, Lanes(array.dtype)), build


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """The number in every lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)(None)
        first = builder.insert_element(vector, args[0], ir.IntType(32)(0))
        everywhere = ir.VectorType(ir.IntType(32), vector.type.count)(None)
        return builder.shuffle_vector(first, vector, everywhere)

    return Lanes(number)(number), build


@intrinsic
def fused_add(_: Any, total: Any, a: Any, b: Any) -> Any:
    """``total + a * b``, rounded once where the processor can."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "fmuladd", total, args[0].type, [args[1], args[2], args[0]])

    return total(total, total, total), build


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    """Like `subtract` and `multiply`, never fused: each lane gets the bits of scalar code."""
    return a(a, a), lambda context, builder, signature, args: builder.fadd(*args)


@intrinsic
def subtract(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, args: builder.fsub(*args)


@intrinsic
def multiply(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, args: builder.fmul(*args)


@intrinsic
def divide(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, args: builder.fdiv(*args)


@intrinsic
def absolute(_: Any, a: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "fabs", a, args[0].type, args)

    return a(a), build


@intrinsic
def round_whole(_: Any, a: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "rint", a, args[0].type, args)

    return a(a), build


@intrinsic
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """``then if a < b else otherwise``, lane by lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", args[0], args[1]), args[2], args[3])

    return a(a, a, a, a), build


@intrinsic
def lanes_at_most(_: Any, a: Any, b: Any) -> Any:
    """A bit for each lane where ``a <= b``, the first lane lowest."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<=", *args), ir.IntType(a.count))
        return builder.zext(bits, _INT64)

    return types.intp(a, a), build


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    return types.intp(types.intp), lambda context, builder, signature, args: builder.ctpop(*args)


@intrinsic
def lowest_lane(_: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = args[0].type.element
        return _call(builder, "vector.reduce.fmin", lanes, element, args, fastmath=("nnan", "nsz"))

    return lanes.dtype(lanes), build


@intrinsic
def sum_lanes(_: Any, lanes: Any) -> Any:
    """By halves, so that every processor adds in the same order."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total, index = args[0], ir.IntType(32)
        while (half := total.type.count // 2) >= 1:
            masks = (ir.VectorType(index, half)([*range(n, n + half)]) for n in (0, half))
            total = builder.fadd(*(builder.shuffle_vector(total, total, mask) for mask in masks))
        return builder.extract_element(total, index(0))

    return lanes.dtype(lanes), build


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Ask for a line that will be read soon. Any offset is safe."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(
            _pointer(context, builder, array, *args), ir.IntType(8).as_pointer()
        )
        read, second_level, data = (_INT32(flag) for flag in (0, 2, 1))
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[_INT32] * 3])
        function = _declared(builder, "llvm.prefetch.p0", kind)
        builder.call(function, [address, read, second_level, data])

    return types.void(array, types.intp), build
