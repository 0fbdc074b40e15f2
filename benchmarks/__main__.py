"""``python -m benchmarks [PART ...]`` prints each part as a Markdown table."""

import sys
import warnings
from importlib import import_module

import pandas as pd

from dsom._study.machine import hardware, versions

# The large ones are first, because the peak memory of a child process starts at its parent's size.
PARTS = (
    *(
        "large",
        "ten_million",
        "features",
        "views",
        "speed",
        "peers",
        "profile",
        "quality",
        "labelled",
        "cliffs",
        "scaling",
    ),
    *("startup", "reading", "assembly"),
)

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"No part {min(unknown)!r}. Choose from {', '.join(PARTS)}.")
warnings.filterwarnings("ignore", "The map collapsed")
print(hardware(), versions())
for name in sys.argv[1:] or PARTS:
    part = import_module(f"benchmarks.{name}")
    table = pd.DataFrame(part.measure()).fillna("").to_markdown(index=False, disable_numparse=True)
    print(f"\n## {name}\n\n{part.__doc__}\n\n{table}", flush=True)
