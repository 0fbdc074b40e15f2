"""Compiled parsers for the bulk of a large file, once its layout is known.

Each gives exactly what the careful path would, or None at any doubt. The careful path then reads
that part, so every message comes from there.

A matrix is parsed by orjson, which saves a third of the reading. pandas could use several threads,
but before 3.1 it rounds correctly only by a much slower method.
"""

import io
import struct
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from dsom._base.team import count_threads
from dsom._base.types import Floats
from dsom._reading.text.cells import SPACES, Dialect
from dsom._reading.text.lines import Block, count_lines

_MOST_THREADS = 2
# Labels; the two of each line in turn, as places among them; and columns of numbers.
PairBlock = tuple[list[str], np.ndarray, list[Floats]]


def row_of_numbers(text: str, dialect: Dialect) -> tuple[str, Floats] | None:
    """A line's first cell, and a number for each cell (0 for the first).

    With commas between them the numbers are JSON, whose parser is strict and rounds correctly.
    """
    import orjson

    mark = dialect.delimiter
    text = text.strip(" ") if mark == SPACES else text
    end = text.find(mark, text.rfind('"') + 1)
    heads, body = dialect.split(text[:end]), text[end + 1 :]
    # Each of JSON's other values has one of these letters.
    if end < 0 or len(heads) != 1 or any(letter in body for letter in "[{tf"):
        return None
    if dialect.decimal_comma:
        if mark == "," or "." in body:
            return None
        body = body.replace(",", ".")
    elif mark != "," and "," in body:
        return None
    body = f"[0,{body if mark == ',' else body.replace(mark, ',')}]"
    with suppress(ValueError, struct.error):
        numbers, kind = orjson.loads(body), "d" if "." in body else "q"
        packed = struct.Struct(f"{len(numbers)}{kind}").pack(*numbers)  # quicker than np.array
        return heads[0], np.frombuffer(packed, kind) + 0.0
    for gap in ("NaN", "NA", "nan"):
        body = body.replace(gap, "null")
    if mark != SPACES:
        body = body.replace(",,", ",null,").replace(",,", ",null,").replace(",]", ",null]")
    with suppress(ValueError):
        return heads[0], np.fromiter(orjson.loads(body), np.float64) + 0.0
    return None


def ahead(
    parse: Callable[[Block], PairBlock | None], blocks: Iterable[Block], n_jobs: int | None
) -> Iterator[tuple[Block, PairBlock | None]]:
    """Each block in turn, while threads parse the next few."""
    n_threads = min(count_threads(n_jobs), _MOST_THREADS)
    if n_threads == 1:
        yield from ((block, parse(block)) for block in blocks)
        return
    waiting: deque[tuple[Block, Future[PairBlock | None]]] = deque()
    with ThreadPoolExecutor(n_threads) as pool:
        for block in blocks:
            waiting.append((block, pool.submit(parse, block)))
            if len(waiting) > n_threads:
                first, parsed = waiting.popleft()
                yield first, parsed.result()
        for block, parsed in waiting:
            yield block, parsed.result()


def block_of_pairs(
    block: bytes,
    dialect: Dialect,
    width: int,
    ends: Sequence[int],
    measured: Sequence[int],
    label_type: str = "category",
) -> PairBlock | None:
    import pandas as pd

    mark = dialect.delimiter
    # The careful path has its own rules for these: other spaces, and quotes between spaces.
    odd = b'"\x0b\x0c\x1c\x1d\x1e\x1f' if mark == SPACES else b""
    if any(byte in block for byte in odd) or (mark == SPACES and not block.isascii()):
        return None
    others = set(range(width)).difference(measured)
    # Before 3.1, pandas rounds correctly only on request.
    old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    try:
        frame = pd.read_csv(
            io.BytesIO(block),
            engine="c",
            sep=r"\s+" if mark == SPACES else mark,
            header=None,
            dtype={place: label_type if place in {0, *ends} else "S1" for place in others},
            decimal="," if dialect.decimal_comma else ".",
            na_filter=False,
            skipinitialspace=b" " in block,  # pandas is slower with it
            low_memory=False,
            **{"float_precision": "round_trip"} if old else {},
        )
    except ValueError:
        return None
    if frame.shape != (count_lines(block), width) or any(
        frame[p].dtype.kind not in "if" for p in measured
    ):
        return None
    labels = {place: frame[place].astype("category").cat for place in {0, *ends} & others}
    names = {place: column.categories.tolist() for place, column in labels.items()}
    if any(column.categories.inferred_type != "string" for column in labels.values()):
        # Categories are quicker, but pandas makes numbers of them if it can, and so 1 of 001.
        return block_of_pairs(block, dialect, width, ends, measured, "object")
    # A short line ends in empty cells, and a comment starts with its sign.
    is_short = width - 1 in others and frame[width - 1].isin(["", b""]).any()
    if is_short or any(name.strip()[:1] in "#/%" for name in names.get(0, [])):
        return None
    values = [frame[place].to_numpy(np.float64) + 0.0 for place in measured]
    if not all(np.isfinite(column).all() for column in values):
        return None
    codes = np.empty((len(frame), 2), np.int32)
    codes[:, 0], codes[:, 1] = (labels[place].codes for place in ends)
    codes[:, 1] += len(names[ends[0]])
    return names[ends[0]] + names[ends[1]], codes.ravel(), values
