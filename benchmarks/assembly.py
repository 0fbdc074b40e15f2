"""Floating-point instructions in the machine code of `fast` (x86-64), by the numbers they take."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.common import Row

# Cached code cannot be inspected, so a process with an empty cache compiles it again.
_PROGRAM = """
import json, numba, sys
from dsom._study.cells import compile_family
compile_family("fast")
modules = [module for name, module in sys.modules.items() if name.startswith("dsom._kernels.")]
found = {name: getattr(v, "lead", v) for module in modules for name, v in vars(module).items()}
print(json.dumps({name: "".join(found[name].inspect_asm().values()) for name in sys.argv[1:]}))
"""
_KERNELS = (
    "scan_columns",
    "assign_by_groups",
    "move_and_evaluate",
    "filter_stacks",
    "verify_shortlist",
)
_ARITHMETIC = r"\bv(?:add|sub|mul|min|max|round|rndscale|fmadd\d+)"


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        listing = subprocess.check_output(
            [sys.executable, "-c", _PROGRAM, *_KERNELS], env=environment
        )
    for name, code in json.loads(listing).items():
        yield {
            "Kernel": name,
            "256 bits or more": str(len(re.findall(_ARITHMETIC + r"p[sd]\s.*%[yz]mm", code))),
            "Of these, fused": str(len(re.findall(r"\bvfmadd\d+p[sd]\s.*%[yz]mm", code))),
            "Scalar": str(len(re.findall(_ARITHMETIC + r"s[sd]\s", code))),
        }
