"""Progress bars for the command line."""

from typing import Any

from tqdm import tqdm


def progress(task: str, total: int) -> Any:
    """A bar that shows only on a terminal, and is gone afterwards."""
    return tqdm(desc=task, total=total, disable=None, leave=False, unit="")
