"""Progress bars and notes for whoever is waiting."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def progress(task: str, total: int) -> Any:
    """A bar that shows only on a terminal, and is gone afterwards."""
    from tqdm import tqdm

    # tqdm hides on a terminal that reports no size, as some in containers do.
    columns, rows = shutil.get_terminal_size()
    return tqdm(desc=task, total=total, disable=None, leave=False, ncols=columns - 1, nrows=rows)


def say(message: str) -> None:
    """Tell the user what is going on. The command prints it; Python callers get a log record."""
    logging.getLogger("dsom").info(message)


@contextmanager
def saying_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("dsom"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("dsom: %(message)s"))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
