"""Python's garbage collector, for processes that are ours alone."""

import atexit
import gc


def collect_rarely() -> None:
    """Imports and compiling make millions of objects that stay, and searching them again and
    again for cycles slows a short run. The last search, at exit, frees nothing of use."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
