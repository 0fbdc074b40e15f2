"""Kernels that hand out their own pieces, for work too short to wake a thread for.

Waking a thread and passing it the GIL can take as long as a phase of an iteration. Instead, helpers
wait in compiled code and watch a *board*. The leader posts there the address of a function and of
its arguments, takes pieces itself, and returns when all are done. So it never waits for a helper
that is not there, and whoever waits yields the processor. That saves about a sixth of a fit.
"""

import os
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from dsom._base.team import OPEN
from dsom._base.types import Indices
from dsom._kernels.runtime.numba_hooks import inlining

# The places on the board that follow OPEN.
_UNTAKEN, _UNFINISHED, _TOTAL, _FAILED = range(1, 5)
_FUNCTION, _ARGUMENTS, _START, _LENGTH, _PIECES = range(5, 10)
# A helper goes back to sleep after so many looks at an empty board: a few milliseconds.
_PATIENCE = 5000
_WORD = ir.IntType(64)
_PIECE = ir.FunctionType(_WORD, [_WORD] * 3)

_YIELD = "SwitchToThread" if os.name == "nt" else "sched_yield"
_yield = types.ExternalFunction(_YIELD, types.intc())


def leader(body: Any) -> FunctionType:
    """The function that shares out the pieces of a compiled ``body``."""
    # Numba cannot cache a closure, so this is a copy with other globals, filed with the body.
    code = _lead.__code__.replace(co_filename=body.py_func.__code__.co_filename)
    lead = FunctionType(code, globals() | {"_body": body})
    lead.__qualname__ = body.py_func.__qualname__
    return lead


def _body() -> None:
    """Stands for the function that is shared."""


def _lead(board: Indices, n_pieces: int, start: int, stop: int, *arguments: Any) -> int:
    function, packed = _addresses(_body, arguments)
    if n_pieces == 1:
        return _call(function, start, stop, packed)
    board[_FUNCTION], board[_ARGUMENTS] = function, packed
    board[_START], board[_LENGTH], board[_PIECES] = start, stop - start, n_pieces
    board[_UNFINISHED], board[_TOTAL], board[_FAILED] = n_pieces, 0, 0
    _write(board, _UNTAKEN, n_pieces)
    while _read(board, _UNFINISHED):
        _take_or_yield(board)
    return -1 if board[_FAILED] else board[_TOTAL]


def assist(board: Indices) -> None:
    idle = 0
    while idle < _PATIENCE and _read(board, OPEN):
        idle = 0 if _take_or_yield(board) else idle + 1


@njit(nogil=True, **inlining(allocates=False))
def _take_or_yield(board: Indices) -> bool:
    # The post is read only once a piece is ours, as the leader cannot replace it until then.
    left = _add(board, _UNTAKEN, -1) if _read(board, _UNTAKEN) > 0 else 0
    if left <= 0:
        _yield()
        return False
    first, length, n_pieces = board[_START], board[_LENGTH], board[_PIECES]
    start, stop = first + length * (left - 1) // n_pieces, first + length * left // n_pieces
    count = _call(board[_FUNCTION], start, stop, board[_ARGUMENTS])
    _add(board, _FAILED if count < 0 else _TOTAL, count)
    _add(board, _UNFINISHED, -1)
    return True


@intrinsic
def _addresses(typing: Any, body: Any, arguments: Any) -> Any:
    """Of a C function that runs a piece, and of the arguments that it takes last. It returns the
    body's count, or -1 if that ran out of memory."""
    inner = body.get_call_type(typing, (types.int64, types.int64, *arguments), {})
    compiled = body.dispatcher.overloads[inner.args]

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        packed = cgutils.alloca_once_value(builder, args[1])
        function = ir.Function(builder.module, _PIECE, builder.module.get_unique_name("piece"))
        function.linkage = "internal"
        inside = ir.IRBuilder(function.append_basic_block())
        start, stop, address = function.args
        values = cgutils.unpack_tuple(inside, inside.load(inside.inttoptr(address, packed.type)))
        context.add_linking_libs([compiled.library])
        status, count = context.call_internal_no_propagate(
            inside, compiled.fndesc, inner, [start, stop, *values]
        )
        inside.ret(inside.select(status.is_error, _WORD(-1), count))
        return cgutils.pack_array(builder, [builder.ptrtoint(p, _WORD) for p in (function, packed)])

    return types.UniTuple(types.int64, 2)(body, arguments), build


@intrinsic
def _call(_: Any, function: Any, start: Any, stop: Any, arguments: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.call(builder.inttoptr(args[0], _PIECE.as_pointer()), args[1:])

    return types.int64(*[types.int64] * 4), build


def _place(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    board = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(board.data, [args[1]])


@intrinsic
def _read(_: Any, board: Any, place: Any) -> Any:
    """Atomic, like `_write` and `_add`, and in one order that all threads see."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_place(context, builder, signature, args), "seq_cst", 8)

    return types.int64(board, types.int64), build


@intrinsic
def _write(_: Any, board: Any, place: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store_atomic(args[2], _place(context, builder, signature, args), "seq_cst", 8)

    return types.void(board, types.int64, types.int64), build


@intrinsic
def _add(_: Any, board: Any, place: Any, change: Any) -> Any:
    """Returns the value before."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = _place(context, builder, signature, args)
        return builder.atomic_rmw("add", pointer, args[2], "seq_cst")

    return types.int64(board, types.int64, types.int64), build
