"""Gather the cells' records into tidy tables, beside the published figures."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from dsom._study.drift import EXACT, in_yardsticks, without_drift
from dsom._study.names import ALL_CORES, CELL, GAS, GAS_EXHAUSTIVE, REFERENCE, is_uniform

_RELEASED = [
    *CELL, "n_items", "n_units", "units_used", "protocol", "hardware", "seed", "variant", "threads",
    "seconds", "speedup", "mixed_hardware", "published_seconds", "published_speedup", "runs",
    "least_seconds", "most_seconds", "noise", "states", "lowest_speedup", "highest_speedup",
]  # fmt: skip
_ADDED = [
    "steady_seconds", "steady_speedup", "speedup_noise", "drift", "cell_drift", "terms",
    "work_speedup", "assigning", "tie_terms", "error",
]  # fmt: skip


def timings(
    records: list[dict[str, Any]], published: pd.DataFrame, controls: Iterable[dict[str, Any]] = ()
) -> pd.DataFrame:
    """A row for each cell and variant. ``controls`` are second jobs of some, which show the noise.

    Speed-ups are over the exhaustive search in the same cell: of the SOM, or of the gas.
    """
    rows = [row | {"control": False} for record in records for row in _rows_of(record)]
    rows += [row | {"control": True} for record in controls for row in _rows_of(record)]
    table = without_drift(pd.DataFrame(rows))
    exhaustive = np.where(table.variant.isin(GAS), GAS_EXHAUSTIVE, REFERENCE)
    beside = table[CELL].assign(variant=exhaustive).merge(table, how="left")
    table = table.assign(
        speedup=beside.seconds / table.seconds,
        steady_speedup=beside.steady_seconds / table.steady_seconds,
        speedup_noise=np.hypot(beside.noise, table.noise),
        work_speedup=beside.terms / table.terms,
        mixed_hardware=beside.hardware.notna() & (beside.hardware != table.hardware),
        lowest_speedup=beside.least_seconds / table.most_seconds,
        highest_speedup=beside.most_seconds / table.least_seconds,
        is_text=~table.dataset.map(is_uniform),
    )
    # Our word lists differ a little in size from the paper's, so they are matched by name.
    table = table.merge(_by_name(published).drop(columns="n_items"), how="left")
    table = table.sort_values(["is_text", "n_items", "n_units"], ignore_index=True)
    return table[_RELEASED + _ADDED]


def part_from_gas(timings: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The SOM's rows, and the gas's with the SOM's error in the same cell."""
    som, gas = timings[~timings.variant.isin(GAS)], timings[timings.variant.isin(GAS)]
    errors = som.groupby(CELL, as_index=False).agg(som_error=("error", "first"))
    return som, gas.drop(columns=["published_seconds", "published_speedup"]).merge(errors)


def published_timings(published: pd.DataFrame) -> pd.DataFrame:
    """The paper's tables in the form of `timings`, so that one criterion can read both."""
    table = _by_name(published)
    reference = table.groupby(["dataset", "n_units"]).published_seconds.transform("max")
    side = np.sqrt(table.n_units).astype(int).astype(str)
    seconds = reference / table.published_speedup.fillna(1)
    return table.assign(grid=side + "x" + side, seconds=seconds, **EXACT)


def counts(records: list[dict[str, Any]], published: pd.DataFrame) -> pd.DataFrame:
    """A row for each count that the paper quotes and each schedule tried."""
    keys = [*CELL, "variant"]
    rows = [
        {key: record[key] for key in keys}
        | {"schedule": run["schedule"], "measure": measure, "value": value}
        for record in records
        for run in record["schedules"]
        for measure, value in run.items()
        if measure != "schedule"
    ]
    ours = pd.DataFrame(rows, columns=[*keys, "schedule", "measure", "value"])
    return published.rename(columns={"value": "published"}).merge(ours)


def pruning(records: list[dict[str, Any]], published: pd.DataFrame) -> pd.DataFrame:
    """The share of the N·M sums that each run did not begin, by iteration, and the paper's mean."""
    ours = pd.DataFrame(
        {name: record[name] for name in (*CELL, "n_items", "n_units", "variant")}
        | {"iteration": iteration, "sums": sums}
        for record in records
        for iteration, sums in enumerate(record["history"]["sums"], start=1)
    )
    table = ours.merge(published[published.measure == "sums"], how="left")
    all_sums = table.n_items * table.n_units
    return table.assign(pruned=1 - table.sums / all_sums, published=1 - table.value / all_sums)


def _rows_of(record: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Records of earlier releases have no yardsticks and no terms."""
    shared = [*CELL, "n_items", "n_units", "units_used", "protocol", "hardware"]
    row = {name: record[name] for name in shared} | {"seed": record["settings"]["random_state"]}
    row |= {name: record.get(name, np.nan) for name in ("terms", "assigning", "error")}
    row["tie_terms"] = round(sum(record["history"]["neighbours"]) * record["n_items"])
    timed = [(record["variant"], record, "cpu_seconds")]
    timed += [(ALL_CORES, record["all_cores"], "wall_seconds")] if "all_cores" in record else []
    for variant, runs, clock in timed:
        states = hashlib.sha256(" ".join(runs["fingerprints"]).encode()).hexdigest()[:16]
        yield {
            **row,
            **in_yardsticks(variant, runs, clock),
            "variant": variant,
            "threads": runs.get("threads", 1),
            "seconds": runs["seconds"],
            "runs": len(runs[clock]),
            "least_seconds": min(runs[clock]),
            "most_seconds": max(runs[clock]),
            "states": f"sha256:{states}",
        }


def _by_name(published: pd.DataFrame) -> pd.DataFrame:
    sized = published.dataset + "-" + published.n_items.astype(str)
    named = published.assign(dataset=sized.where(published.dataset == "uniform", published.dataset))
    keys = ["dataset", "n_items", "n_units", "variant"]
    wide = named.pivot(index=keys, columns="measure", values="value")
    return wide.add_prefix("published_").reset_index()
