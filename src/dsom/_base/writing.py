"""Replace files all together or not at all, so that an interruption leaves earlier ones whole."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dsom._base.errors import InputError


def check_destination(outputs: Iterable[Path], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work, outputs that cannot be written or that would replace an input."""
    sources = [Path(source) for source in inputs if source and Path(source).exists()]
    for output in outputs:
        if output.exists() and any(map(output.samefile, sources)):
            raise InputError(
                f"{output} is an input, and would be overwritten. Choose another --out."
            )
        if output.exists() and not output.is_file():
            raise InputError(f"{output} exists and is not a plain file. Choose another --out.")
        folder = _nearest_existing(output.parent)
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"{folder} is not a folder you can write in. Choose another --out.")


@contextmanager
def staging(folder: Path, outdated: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into ``folder`` if the block succeeds. The
    ``outdated`` files go at that moment."""
    with tempfile.TemporaryDirectory(prefix=".dsom-", dir=_nearest_existing(folder)) as scratch:
        yield Path(scratch)
        files = list(Path(scratch).iterdir())
        for file in files:
            with file.open("r+b") as written:
                os.fsync(written.fileno())
        with _uninterrupted():
            folder.mkdir(parents=True, exist_ok=True)
            for file in files:
                file.replace(folder / file.name)
            for file in filter(Path.is_file, outdated):
                file.unlink()


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path, whose file takes the place of ``path`` if the block succeeds."""
    target = Path(path).resolve()
    with staging(target.parent) as scratch:
        yield scratch / target.name


def _nearest_existing(path: Path) -> Path:
    return next(folder for folder in (path, *path.absolute().parents) if folder.exists())


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """A few renames are left, so a request to stop is met soonest by finishing them."""
    on_main = threading.current_thread() is threading.main_thread()
    stops = (signal.SIGINT, signal.SIGTERM) if on_main else ()
    handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, signal.SIG_DFL if handler is None else handler)
