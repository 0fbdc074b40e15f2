"""The paper's tables in its own arrangement, as Markdown, LaTeX and HTML."""

import html
from typing import Any, NamedTuple

import pandas as pd

from dsom._study.results import ALL_CORES, REFERENCE

_PUBLISHED_WORD_COUNTS = {"SCOWL": 4946, "Without possessives and plurals": 3200, "Stems": 2277}
_TIMING_TABLES = (
    ("Table 1. Seconds for partial sums", "seconds", [REFERENCE]),
    ("Table 2. Speed-up of branch and bound: one term / all", "speedup", ["bb_single", "bb_full"]),
    ("Table 3. Speed-up of short circuits: unordered / ordered", "speedup",
     ["bb_short", "bb_ordered"]),
    ("Table 4. Speed-up of memoisation / of the earlier method", "speedup",
     ["bb_memo", "early_stopping"]),
    ("Speed-up of fast: one thread / all cores", "speedup", ["fast", ALL_CORES]),
    ("Seconds for the naive search", "seconds", ["naive"]),
)  # fmt: skip


class Table(NamedTuple):
    caption: str
    body: pd.DataFrame


def build_tables(timings: pd.DataFrame, counts: pd.DataFrame, sizes: list[int]) -> list[Table]:
    """``sizes`` are the lengths of the three word lists."""
    tables = [
        Table(caption, _arrange(timings, measure, variants))
        for caption, measure, variants in _TIMING_TABLES
        if timings.loc[timings.variant.isin(variants), measure].notna().any()
    ]
    if len(counts):
        caption = "Counts per iteration by radius schedule, where D is the grid's diameter"
        tables.append(Table(caption, _by_schedule(counts)))
    words = {"List": _PUBLISHED_WORD_COUNTS.keys(), "Ours": sizes}
    words["Paper"] = _PUBLISHED_WORD_COUNTS.values()
    return [*tables, Table("Words", pd.DataFrame({k: list(v) for k, v in words.items()}))]


def describe(timings: pd.DataFrame) -> str:
    note = (
        f"Ours: {'; '.join(timings.hardware.unique())}; protocol: "
        f"{', '.join(timings.protocol.unique())}; all cores is {timings.threads.max()} threads. "
        f"Paper (Conan-Guez and Rossi): Java on a Pentium 4, so compare ratios, not seconds. "
        f"Speed-ups are over partial sums in the same cell."
    )
    if timings.mixed_hardware.any():
        note += " A ratio marked (!) compares runs on different kinds of machine."
    collapsed = timings[10 * timings.units_used < timings.n_units]
    if cells := ", ".join((collapsed.dataset + " " + collapsed.grid).unique()):
        note += f" The map collapsed onto a few units, so times are not typical, in: {cells}."
    return note


def as_markdown(tables: list[Table], note: str) -> str:
    parts = (
        f"**{caption}**\n\n{body.to_markdown(index=False, disable_numparse=True)}"
        for caption, body in tables
    )
    return "\n\n".join([note, *parts]) + "\n"


def as_latex(tables: list[Table], note: str) -> str:
    """Tables for ``\\input``. They need the booktabs package."""
    parts = (
        body.style.hide(axis="index")
        .format(escape="latex")
        .format_index(escape="latex", axis="columns")
        .to_latex(caption=caption.split(". ")[-1], hrules=True, position_float="centering")
        .replace("\\centering", "\\centering\\scriptsize")
        for caption, body in tables
    )
    return "\n".join([f"% {note}", *parts])


def as_html(tables: list[Table], note: str) -> str:
    style = (
        "body{font:15px system-ui;margin:2em}table{border-collapse:collapse}"
        "td,th{padding:.25em .8em;text-align:right;border-bottom:1px solid #ddd}"
    )
    parts = (
        f"<h3>{html.escape(caption)}</h3>{body.to_html(index=False, border=0)}"
        for caption, body in tables
    )
    head = f'<!doctype html><meta charset="utf-8"><title>Tables</title><style>{style}</style>'
    return "\n".join([head, f"<p>{html.escape(note)}</p>", *parts])


def _arrange(timings: pd.DataFrame, measure: str, variants: list[str]) -> pd.DataFrame:
    """A column for each data set; for each M our row, and the paper's beneath it."""
    runs = timings.set_index(["grid", "dataset", "variant"]).to_dict("index")
    datasets = timings.drop_duplicates("dataset")
    rows = []
    for grid in timings.sort_values("n_units").grid.unique():
        for source, column in (("ours", measure), ("paper", f"published_{measure}")):
            entries = {
                name if name.startswith("uniform") else f"{name}-{n_items}": _entry(
                    [runs.get((grid, name, variant), {}) for variant in variants], column
                )
                for name, n_items in zip(datasets.dataset, datasets.n_items, strict=True)
            }
            if any(entries.values()):
                rows.append({"Grid": grid, "Source": source} | entries)
    return pd.DataFrame(rows)


def _entry(runs: list[dict[Any, Any]], column: str) -> str:
    texts = []
    for run in runs:
        if pd.isna(value := run.get(column, float("nan"))):
            texts.append("-")
        else:
            digits = 0 if column == "speedup" and value >= 20 else 1 + (column == "seconds")
            flagged = column == "speedup" and run["mixed_hardware"]
            texts.append(f"{value:.{digits}f}" + " (!)" * flagged)
    return "" if set(texts) == {"-"} else " / ".join(texts)


def _by_schedule(counts: pd.DataFrame) -> pd.DataFrame:
    def rounded(value: float) -> str:
        return f"{float(f'{value:.3g}'):,g}"

    keys = ["dataset", "grid", "variant", "measure", "published"]
    return pd.DataFrame(
        {"Cell": f"{dataset} {grid}", "Count": f"{measure.replace('_', ' ')}, {variant}"}
        | {"Paper": rounded(published)}
        | dict(zip(runs.schedule, map(rounded, runs.value), strict=True))
        for (dataset, grid, variant, measure, published), runs in counts.groupby(keys, sort=False)
    )
