"""Every script imports this first, so that it runs the code beside it, whichever dsom is installed.

PYTHONPATH would not do: Snakemake drops it under ``--sdm conda``.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "src"))
