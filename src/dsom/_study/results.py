"""Gather the cells' records into tidy tables, beside the published figures."""

from typing import Any

import pandas as pd

REFERENCE = "partial_sums"
ALL_CORES = "fast_all_cores"


def timings(records: list[dict[str, Any]], published: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell and variant. Speed-ups are over `REFERENCE` in the same cell."""
    shared = ["dataset", "grid", "n_items", "n_units", "units_used", "protocol", "hardware"]
    rows = []
    for record in records:
        row = {name: record[name] for name in shared} | {"seed": record["settings"]["random_state"]}
        rows.append(
            row | {"variant": record["variant"], "threads": 1, "seconds": record["seconds"]}
        )
        if together := record.get("all_cores"):
            timing = {"threads": together["threads"], "seconds": together["seconds"]}
            rows.append(row | {"variant": ALL_CORES} | timing)
    table = pd.DataFrame(rows)
    reference = table.loc[table.variant == REFERENCE, ["dataset", "grid", "seconds", "hardware"]]
    beside = table[["dataset", "grid"]].merge(reference, how="left")
    table["speedup"] = beside.seconds / table.seconds
    table["mixed_hardware"] = beside.hardware.notna() & (beside.hardware != table.hardware)

    # Our word lists differ a little in size from the paper's, so they are matched by name.
    sized = published.dataset + "-" + published.n_items.astype(str)
    named = published.assign(dataset=sized.where(published.dataset == "uniform", published.dataset))
    wide = named.pivot(index=["dataset", "n_units", "variant"], columns="measure", values="value")
    table = table.merge(wide.add_prefix("published_").reset_index(), how="left")
    is_text = ~table.dataset.str.startswith("uniform")
    order = table.assign(is_text=is_text).sort_values(["is_text", "n_items", "n_units"]).index
    return table.loc[order].reset_index(drop=True)


def counts(records: list[dict[str, Any]], published: pd.DataFrame) -> pd.DataFrame:
    """A row for each count that the paper quotes and each schedule tried."""
    keys = ["dataset", "grid", "variant"]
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


def pruning(records: list[dict[str, Any]]) -> pd.DataFrame:
    """The share of the N·M sums that each run did not begin, by iteration."""
    return pd.DataFrame(
        {name: record[name] for name in ("dataset", "n_items", "n_units", "variant")}
        | {"iteration": iteration, "pruned": 1 - sums / (record["n_items"] * record["n_units"])}
        for record in records
        for iteration, sums in enumerate(record["history"]["sums"], start=1)
    )
