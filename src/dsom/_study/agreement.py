"""The check that all variants of a cell went through the same states."""

from itertools import zip_longest
from typing import Any

import pandas as pd

from dsom._study.names import GAS


class DisagreementError(Exception):
    """Two variants differ, which is a bug in one of them."""


def check_agreement(records: list[dict[str, Any]]) -> pd.DataFrame:
    """A row for each cell's SOM and gas, if each run equals the first at every iteration."""
    cells: dict[tuple[str, str, bool], dict[str, list[str]]] = {}
    for record in records:
        runs = cells.setdefault((record["dataset"], record["grid"], record["variant"] in GAS), {})
        runs[record["variant"]] = record["fingerprints"]
        if "all_cores" in record:
            runs[f"{record['variant']} on all cores"] = record["all_cores"]["fingerprints"]
    rows = []
    for (dataset, grid, _), runs in cells.items():
        (first, expected), *others = runs.items()
        for variant, found in others:
            for iteration, (a, b) in enumerate(zip_longest(expected, found), start=1):
                if a != b:
                    raise DisagreementError(
                        f"{dataset} {grid}: {variant} and {first} differ at iteration {iteration}."
                    )
        rows.append((dataset, grid, len(expected) - 1, ", ".join(runs)))
    return pd.DataFrame(rows, columns=["dataset", "grid", "iterations", "identical"])
