"""Progress bars for the command line."""

import shutil
from typing import Any

from tqdm import tqdm


def progress(task: str, total: int) -> Any:
    """A bar that shows only on a terminal, and is gone afterwards."""
    # tqdm hides on a terminal that reports no size, as some in containers do.
    columns, rows = shutil.get_terminal_size()
    return tqdm(desc=task, total=total, disable=None, leave=False, ncols=columns - 1, nrows=rows)
