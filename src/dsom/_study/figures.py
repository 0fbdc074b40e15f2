"""The study's figures. Each has a panel or a row only for what was run."""

import math
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dsom._study.cost_model import fit_cost_model
from dsom._study.names import CELL, REFERENCE, VARIANTS, cell_name, data_name, grid_name, is_uniform
from dsom._study.style import GREY, OURS, PAPER, Look, legend, panels, plain_numbers

_BLUE, _ORANGE, _GREEN, _RED = sns.color_palette("colorblind", 4)
_TEXT_COLOURS = {"stems": _ORANGE, "words": sns.set_hls_values(_RED, h=0, l=0.35)}
# The short-circuited bounds prune exactly what the full one does.
_PRUNING_COLOURS = {"bb_single": _ORANGE, "bb_full": _BLUE, "fast": _GREEN}


def speedups(timings: pd.DataFrame) -> Figure:
    """A panel for each grid, a band for each variant, and in it a line for each data set."""
    shown = timings[~timings.variant.isin(["naive", REFERENCE])].dropna(subset="speedup")
    if shown.empty:
        return _nothing("No speed-ups: they need partial_sums and another variant.")
    variants = [variant for variant in VARIANTS if variant in set(shown.variant)]
    colours = _data_colours(list(shown.dataset.unique()))
    grids = shown.sort_values("n_units", kind="stable").groupby("grid", sort=False)
    band = max(0.3, 0.075 * grids.dataset.nunique().max())
    figure, axes = panels(len(grids), 0.3 + band * len(variants))
    for ax, (grid, runs) in zip(axes, grids, strict=True):
        datasets = list(runs.dataset.unique())
        for run in runs.itertuples():
            within = (datasets.index(run.dataset) + 1) / (len(datasets) + 1) - 0.5
            _draw_speedup(ax, run, variants.index(run.variant) + within, colours[run.dataset])
        for place in range(0, len(variants), 2):
            ax.axhspan(place - 0.5, place + 0.5, color="0.955", linewidth=0, zorder=0)
        ax.axvline(1, color=GREY, linewidth=0.6, zorder=1)
        ax.set(title=f"{grid_name(grid)} units", xscale="log", ylim=(len(variants) - 0.5, -0.5))
        ax.set_yticks(range(len(variants)), [VARIANTS[variant] for variant in variants])
        ax.tick_params(axis="y", length=0)
        ax.grid(axis="x")
    plain_numbers(axes[0].xaxis, (1, 3) if shown.speedup.max() > 10 else (1, 2, 3, 5))
    figure.supxlabel("Speed-up over the exhaustive search with partial sums")
    entries = {data_name(name): OURS | {"color": c, "marker": "s"} for name, c in colours.items()}
    legend(figure, _sources(shown.published_speedup) | entries)
    return figure


def cost_model(timings: pd.DataFrame) -> Figure:
    """The exhaustive search's time in each cell, with the fit of a N² + b NM² if cells suffice."""
    shown = timings[timings.variant == REFERENCE].sort_values("n_units", kind="stable")
    if shown.empty:
        return _nothing("No cost model: it needs partial_sums.")
    shown = shown.reset_index(drop=True)
    figure, (ax,) = panels(1, 0.3 + 0.16 * len(shown))
    entries = _sources(shown.published_seconds)
    fitted: Look = {"marker": "|", "markersize": 8, "linestyle": "none", "color": _RED}
    for column, look in (("steady_seconds", OURS), ("published_seconds", PAPER)):
        known = shown.assign(seconds=shown[column]).dropna(subset="seconds")
        ax.plot(known.seconds, known.index, color=GREY, **look)
        if model := fit_cost_model(known):
            ax.plot(model.seconds, known.index, **fitted)
            entries["Fit of a N² + b NM²"] = fitted
    ax.set(xscale="log", xlabel="Seconds for partial sums", ylim=(len(shown) - 0.4, -0.6))
    ax.set_yticks(shown.index, list(map(cell_name, shown.dataset, shown.grid)))
    ax.set_xlim(ax.dataLim.x0 / 2, ax.dataLim.x1 * 2)
    ax.grid()
    plain_numbers(ax.xaxis, (1, 3))
    legend(figure, entries)
    return figure


def pruning(shares: pd.DataFrame) -> Figure:
    """The share of sums never begun: for each grid, on the largest uniform set and word list."""
    shown = shares[shares.variant.isin(_PRUNING_COLOURS)]
    if shown.empty:
        return _nothing("Nothing pruned: this needs bb_single, bb_full or fast.")
    shown = shown.assign(is_text=~shown.dataset.map(is_uniform))
    shown = shown[shown.n_items == shown.groupby(["is_text", "grid"]).n_items.transform("max")]
    cells = shown.sort_values(["is_text", "n_units", "iteration"]).groupby(CELL, sort=False)
    figure, axes = panels(len(cells), 1.6)
    for ax, ((dataset, grid), cell) in zip(axes, cells, strict=True):
        for variant, run in cell.groupby("variant"):
            colour = _PRUNING_COLOURS[variant]
            ax.plot(run.iteration, run.pruned, color=colour, marker="." if len(run) < 10 else "")
            if run.published.notna().any():
                ax.plot(run.iteration, run.published, color=colour, linestyle="--")
                ax.plot(run.iteration, [run.pruned.mean()] * len(run), color=colour, linestyle=":")
        ax.set(title=cell_name(dataset, grid), ylim=(-0.03, 1.03))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel("Iteration")
    figure.supylabel("Sums pruned")
    drawn = set(shown.variant)
    entries = {VARIANTS[v]: {"color": c} for v, c in _PRUNING_COLOURS.items() if v in drawn}
    if shown.published.notna().any():
        entries["Our mean"] = {"color": GREY, "linestyle": ":"}
        entries["Paper's mean"] = {"color": GREY, "linestyle": "--"}
    legend(figure, entries)
    return figure


def _draw_speedup(ax: Axes, run: Any, y: float, colour: Any) -> None:
    ours, margin = run.steady_speedup, math.exp(run.speedup_noise)
    if pd.notna(run.published_speedup):
        ax.plot([run.published_speedup, ours], [y, y], color=colour, alpha=0.35, lw=0.6)
        ax.plot(run.published_speedup, y, color=colour, **PAPER)
    ax.plot([ours / margin, ours * margin], [y, y], color=colour, lw=1.2)
    ax.plot(ours, y, color=colour, **OURS)


def _data_colours(datasets: list[str]) -> dict[str, Any]:
    """Uniform sets darken with N."""
    uniform = list(filter(is_uniform, datasets))
    shades = sns.color_palette("Blues", len(uniform) + 2)[2:]
    colours = dict(zip(uniform, shades, strict=True)) | _TEXT_COLOURS
    return {dataset: colours[dataset] for dataset in datasets}


def _sources(published: pd.Series) -> dict[str, Look]:
    paper = {"Paper": PAPER | {"color": GREY}} if published.notna().any() else {}
    return {"Ours": OURS | {"color": GREY}} | paper


def _nothing(reason: str) -> Figure:
    figure = Figure(figsize=(5, 0.6))
    figure.text(0.5, 0.5, reason, ha="center")
    return figure
