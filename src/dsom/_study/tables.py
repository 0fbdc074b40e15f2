"""The paper's tables with our figures beside its own, as Markdown, LaTeX and HTML."""

import html
import math
from typing import Any, NamedTuple

import pandas as pd

from dsom._model.fit import has_collapsed
from dsom._study.names import (
    ALL_CORES,
    CELL,
    GAS_BOUNDED,
    GAS_EXHAUSTIVE,
    REFERENCE,
    VARIANTS,
    cell_name,
    rounded,
)

_PUBLISHED_WORD_COUNTS = {"SCOWL": 4946, "Without possessives and plurals": 3200, "Stems": 2277}
_TIMING_TABLES = (
    ("Table 1. Seconds for partial sums", "seconds", [REFERENCE]),
    ("Table 2. Speed-up of branch and bound", "speedup", ["bb_single", "bb_full"]),
    ("Table 3. Speed-up of short circuits", "speedup", ["bb_short", "bb_ordered"]),
    ("Table 4. Speed-up of memoisation, and of the authors' earlier method", "speedup",
     ["bb_memo", "early_stopping"]),
    ("Speed-up of our own variant", "speedup", ["fast", ALL_CORES]),
    ("Seconds for the naive search", "seconds", ["naive"]),
)  # fmt: skip
KEY = "In square brackets: billions of terms added, or the speed-up by that count."
_COUNTS = {
    "neighbours_per_item": "Neighbours per item",
    "neighbours_per_item_and_unit": "Per item and unit",
}


class Table(NamedTuple):
    caption: str
    body: pd.DataFrame


def build_tables(
    timings: pd.DataFrame, counts: pd.DataFrame, gas: pd.DataFrame, sizes: list[int]
) -> list[Table]:
    """``sizes`` are the lengths of the three word lists."""
    tables = []
    for caption, measure, variants in _TIMING_TABLES:
        if timings[measure].isna().all():  # without the reference there are only seconds
            caption, measure = caption.replace("Speed-up of", "Seconds for"), "seconds"
        runs = timings[timings.variant.isin(variants)].dropna(subset=measure)
        if len(runs):
            tables.append(Table(caption, _by_cell(runs, measure, variants)))
    if len(gas):
        caption = "The Median Neural Gas, and the mean dissimilarity of an item to its prototype"
        tables.append(Table(caption, _of_the_gas(gas)))
    if len(counts):
        caption = "Counts per iteration by radius schedule, where D is the grid's diameter"
        tables.append(Table(caption, _by_schedule(counts)))
    words = {"List": _PUBLISHED_WORD_COUNTS.keys(), "Ours": sizes}
    words["Paper"] = _PUBLISHED_WORD_COUNTS.values()
    return [*tables, Table("Words", pd.DataFrame({k: list(v) for k, v in words.items()}))]


def describe(timings: pd.DataFrame) -> str:
    """How the timings were taken, and what is unusual about any."""
    fewest, most = timings.runs.min(), timings.runs.max()
    note = (
        f"Ours: {'; '.join(timings.hardware.unique())}; protocol "
        f"{', '.join(timings.protocol.unique())}, the median of "
        f"{f'{fewest} to {most}' if fewest < most else most} timed runs. "
        f"The paper (Conan-Guez and Rossi) ran Java on a Pentium 4, so compare ratios, not "
        f"seconds. Seconds are as measured. Speed-ups are over partial sums in the same cell, with "
        f"the machine's drift taken out: its speed differed by up to a factor of "
        f"{math.exp(timings.cell_drift.max()):.1f} within a cell, and the median job's noise is "
        f"{timings.noise.median():.0%}."
    )
    if (threads := timings.threads.max()) > 1:
        note += f" All cores is {threads} threads."
    if timings.mixed_hardware.any():
        note += " A ratio marked (!) compares runs on different kinds of machine."
    cells, usual = timings.drop_duplicates(CELL), timings.seed.min()
    others = [
        f"{cell.seed} for {cell_name(cell.dataset, cell.grid)}"
        for cell in cells[cells.seed != usual].itertuples()
    ]
    note += f" The seed is {usual}"
    note += f", but {'; '.join(others)}, where earlier seeds collapse." if others else "."
    collapsed = cells[list(map(has_collapsed, cells.units_used, cells.n_units))]
    if names := "; ".join(map(cell_name, collapsed.dataset, collapsed.grid)):
        note += f" The map collapsed with every seed tried, so times are not typical, in: {names}."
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
        .replace("\\centering", "\\centering\\scriptsize\\setlength{\\tabcolsep}{4pt}")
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


def _by_cell(runs: pd.DataFrame, measure: str, variants: list[str]) -> pd.DataFrame:
    """A row for each cell; for each variant our column, and the paper's if it has one."""
    rows = []
    for (dataset, grid), cell in runs.groupby(CELL, sort=False):
        row = {"Cell": cell_name(dataset, grid)}
        for run in cell.to_dict("records"):
            name = VARIANTS[run["variant"]]
            row[name] = _entry(run, measure)
            if pd.notna(published := run[f"published_{measure}"]):
                row[f"{name}: paper"] = f"{published:.1f}"
        rows.append(row)
    table = pd.DataFrame(rows)
    order = [VARIANTS[variant] + suffix for variant in variants for suffix in ("", ": paper")]
    return table[["Cell", *(name for name in order if name in table)]].fillna("–")


def _entry(run: dict[str, Any], measure: str) -> str:
    """Plain seconds or a speed-up without the drift, and in brackets the same by work."""
    if measure == "speedup":
        text, work = _number(run["steady_speedup"]), run["work_speedup"]
        text += " (!)" * run["mixed_hardware"]
    else:
        text, work = _number(run["seconds"]), run["terms"] / 1e9
        if run["protocol"] == "paper":
            text += f" ({_number(run['least_seconds'])}–{_number(run['most_seconds'])})"
    return f"{text} [{_number(work)}]" if pd.notna(work) else text


def _number(value: float) -> str:
    return f"{value:.{0 if value >= 20 else 3 if value < 0.1 else 1 if value >= 10 else 2}f}"


def _of_the_gas(gas: pd.DataFrame) -> pd.DataFrame:
    runs = gas.set_index([*CELL, "variant"], drop=False).to_dict("index")
    return pd.DataFrame(
        {
            "Cell": cell_name(dataset, grid),
            "Exhaustive, s": _entry(runs[dataset, grid, GAS_EXHAUSTIVE], "seconds"),
            "Bounded, s": _entry(run, "seconds"),
            "Speed-up": _entry(run, "speedup"),
            "Prototypes used": run["units_used"],
            "Error": rounded(run["error"]),
            "SOM's error": rounded(run["som_error"]),
        }
        for (dataset, grid, variant), run in runs.items()
        if variant == GAS_BOUNDED
    )


def _by_schedule(counts: pd.DataFrame) -> pd.DataFrame:
    keys = [*CELL, "variant", "measure", "published"]
    return pd.DataFrame(
        {"Cell": cell_name(dataset, grid)}
        | {"Count": _COUNTS.get(measure, f"Sums, {VARIANTS[variant].lower()}")}
        | {"Paper": rounded(published)}
        | dict(zip(runs.schedule, map(rounded, runs.value), strict=True))
        for (dataset, grid, variant, measure, published), runs in counts.groupby(keys, sort=False)
    )
