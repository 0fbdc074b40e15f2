"""Whole processes of this checkout and of the first release."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).parents[1]
RELEASE = "ac042bc"


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak
    output: str


def sources(folder: Path) -> dict[str, Path]:
    """The source of each, the release's unpacked into this folder from git's history. Both
    get bytecode, as they would from pip."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=CHECKOUT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder / "released", filter="data")
    versions = {"now": CHECKOUT / "src", "released": folder / "released/src"}
    for source in versions.values():
        compileall.compile_dir(source, quiet=1)
    return versions


def python(source: Path, folder: Path, *arguments: str, cache: str = "cache") -> Cost:
    """Run in ``folder``, with numba's cache in a subfolder."""
    settings = {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(folder / cache)}
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | settings,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(output)
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 976.5625, output)
