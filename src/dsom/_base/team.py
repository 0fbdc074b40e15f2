"""Threads that run kernels.

Numba's own thread pools are global, and each is unsafe either after a fork or under threads.
These belong to one call, end with it, and change no setting.
"""

import os
from collections.abc import Callable
from itertools import count
from numbers import Integral
from queue import SimpleQueue
from threading import Thread
from typing import Any, Self

from dsom._base.errors import InputError

# In simple operations. Compiled code cannot be interrupted, so no call may do more than the first;
# below the second, waking a thread costs more than it saves.
_LONGEST_CALL = 100_000_000
_SHORTEST_SHARE = 120_000


def count_threads(n_jobs: int | None) -> int:
    """None is all usable cores; a negative number counts back from there, as in joblib."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a whole number other than 0, or None; got {n_jobs!r}.")
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    if n_jobs is None:
        return cores
    return int(n_jobs if n_jobs > 0 else max(1, cores + 1 + n_jobs))


class Team:
    """The calling thread and up to ``size - 1`` helpers, as a context manager."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._tasks: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._helpers: list[Thread] = []
        self._closing = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing = True
        for _ in self._helpers:
            self._tasks.put(None)
        # A helper that is compiling would hold up Ctrl-C; it ends by itself afterwards.
        for helper in filter(Thread.is_alive, self._helpers):
            helper.join(0.5 / len(self._helpers) if exception[0] else None)

    def run(self, kernel: Callable[..., Any], length: int, cost: float, *args: Any) -> list[Any]:
        """Call ``kernel(start, stop, *args)`` on pieces of ``range(length)``, where one element
        takes about ``cost`` operations. Returns the results in order."""
        work = int(length * cost)
        n_threads = max(1, min(self.size, length, work // _SHORTEST_SHARE))
        n_pieces = min(length, n_threads * (1 + work // (n_threads * _LONGEST_CALL)))
        results: list[Any] = [None] * n_pieces
        tickets = count()
        outcomes: SimpleQueue[Exception | None] = SimpleQueue()

        def take_piece() -> bool:
            if self._closing or (piece := next(tickets)) >= n_pieces:
                return False
            start, stop = length * piece // n_pieces, length * (piece + 1) // n_pieces
            results[piece] = kernel(start, stop, *args)
            return True

        def help_out() -> None:
            try:
                while take_piece():
                    outcomes.put(None)
            except Exception as failure:
                outcomes.put(failure)

        while len(self._helpers) < n_threads - 1:
            self._helpers.append(Thread(target=self._serve, name="dsom", daemon=True))
            self._helpers[-1].start()
        for _ in range(n_threads - 1):
            self._tasks.put(help_out)
        # Only pieces are waited for, and not a helper that a busy machine wakes too late for any.
        n_own = sum(iter(take_piece, False))
        for _ in range(n_pieces - n_own):
            if failure := outcomes.get():
                raise failure
        return results

    def _serve(self) -> None:
        while task := self._tasks.get():
            task()


def row_chunks(n_rows: int, row_length: int) -> list[slice]:
    """Runs of rows small enough that a temporary copy of one does not matter."""
    size = max(1, 2**22 // max(1, row_length))
    return [slice(start, min(start + size, n_rows)) for start in range(0, n_rows, size)]
