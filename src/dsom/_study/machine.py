"""What a timing was measured on."""

import platform
import re
from pathlib import Path

import numba
import numpy
from llvmlite.binding import get_host_cpu_name

from dsom._base.version import __version__


def hardware() -> str:
    """The kind of machine, without naming the host."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    name = model[1] if model else platform.processor()
    return f"{name} ({get_host_cpu_name()}), {platform.system()} {platform.machine()}"


def versions() -> dict[str, str]:
    packages = {package.__name__: package.__version__ for package in (numba, numpy)}
    return {"python": platform.python_version(), "dsom": __version__, **packages}
