"""The study's figures."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter
from scipy.optimize import nnls

from dsom._study.results import ALL_CORES, REFERENCE

_VARIANTS = [
    *(ALL_CORES, "fast", "bb_memo", "bb_ordered", "bb_short", "bb_full", "bb_single"),
    *("early_stopping", REFERENCE, "naive"),
]
_SHADES = sns.color_palette("colorblind")
_COLOURS = [*(_SHADES[place] for place in (9, 0, 2, 5, 4, 3, 1, 7)), "black", _SHADES[6]]
_PALETTE = dict(zip(_VARIANTS, _COLOURS, strict=True))
_MARKERS = dict(zip(_VARIANTS, "*PoDsv^X<>", strict=True))


def speedups(timings: pd.DataFrame) -> Figure:
    """Speed-up against N, with a panel for each M and kind of data."""
    shown = timings[~timings.variant.isin(["naive", REFERENCE])].dropna(subset="speedup")
    if shown.empty:
        return _nothing("No speed-ups: they need partial_sums and another variant.")
    kinds = np.where(shown.dataset.str.startswith("uniform"), "uniform", "stems, words")
    panels = sns.relplot(
        shown.assign(data=kinds), x="n_items", y="speedup", row="data", col="n_units", kind="line",
        height=3.2, aspect=0.95, markersize=7, markers=_MARKERS, dashes=False,
        facet_kws={"sharex": "row"}, **_by_variant(shown),
    )  # fmt: skip
    panels.set(yscale="log").set_titles("{row_name}, M = {col_name}")
    panels.set_axis_labels("Items, N", "Speed-up over partial sums")
    panels.refline(y=1, color="0.6", linewidth=0.8)
    for ax in panels.axes.flat:
        _plain_numbers(ax.yaxis, (1, 2, 5))
    return panels.tight_layout().figure


def fit_cost_model(reference: pd.DataFrame) -> np.ndarray:
    """Seconds for each of N² and NM², fitted so that every cell's relative error counts alike."""
    terms = _cost_terms(reference) / reference.seconds.to_numpy()[:, None]
    return nnls(terms / terms.max(axis=0), np.ones(len(terms)))[0] / terms.max(axis=0)


def cost_model(timings: pd.DataFrame) -> Figure:
    """Measured time against a N² + b NM², fitted to the exhaustive search."""
    reference = timings[timings.variant == REFERENCE]
    if reference.empty:
        return _nothing("No cost model: it needs partial_sums.")
    a, b = fit_cost_model(reference)
    shown = timings[timings.variant.isin([REFERENCE, "bb_single", "bb_memo", "fast"])]
    shown = shown.assign(model=_cost_terms(shown) @ [a, b])
    panels = sns.relplot(
        shown, x="model", y="seconds", height=5, s=50, markers=_MARKERS, **_by_variant(shown)
    )
    span = [shown.model.min(), shown.model.max()]
    panels.ax.plot(span, span, color="0.6", linewidth=0.8, zorder=0)
    panels.set(xscale="log", yscale="log")
    panels.set_axis_labels(f"Model: {a:.2g} N² + {b:.2g} NM² seconds", "Measured seconds")
    _plain_numbers(panels.ax.xaxis, (1, 3))
    _plain_numbers(panels.ax.yaxis, (1, 3))
    return panels.tight_layout().figure


def pruning(shares: pd.DataFrame) -> Figure:
    """The share of sums never begun, on the largest uniform set and on the word lists."""
    # The short-circuited bounds prune exactly what the full one does.
    shown = shares[shares.variant.isin(["bb_single", "bb_full", "fast"])]
    if shown.empty:
        return _nothing("Nothing pruned: this needs bb_single, bb_full or fast.")
    uniform = shown.dataset.str.startswith("uniform")
    shown = shown[~uniform | (shown.n_items == shown.n_items[uniform].max())]
    panels = sns.relplot(
        shown, x="iteration", y="pruned", row="dataset", col="n_units", kind="line",
        height=2.6, aspect=1.15, **_by_variant(shown),
    )  # fmt: skip
    panels.set(ylim=(-0.02, 1.02)).set_titles("{row_name}, M = {col_name}")
    panels.set_axis_labels("Iteration", "Sums pruned")
    panels.axes.flat[0].yaxis.set_major_formatter(PercentFormatter(1))
    return panels.tight_layout().figure


def _by_variant(table: pd.DataFrame) -> dict[str, Any]:
    order = [variant for variant in _VARIANTS if variant in set(table.variant)]
    styles = {"style": "variant", "style_order": order}
    return {"hue": "variant", "hue_order": order, "palette": _PALETTE} | styles


def _cost_terms(table: pd.DataFrame) -> np.ndarray:
    n_items, n_units = table.n_items.to_numpy(float), table.n_units.to_numpy(float)
    return np.column_stack([n_items**2, n_items * n_units**2])


def _plain_numbers(axis: Any, steps: tuple[int, ...]) -> None:
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _nothing(reason: str) -> Figure:
    figure = Figure(figsize=(6, 1))
    figure.text(0.5, 0.5, reason, ha="center")
    return figure
