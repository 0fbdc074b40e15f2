"""The plots that are not maps."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from dsom._base.types import Indices
from dsom._measures.clusters import ClusterCount
from dsom._training.loop import History
from dsom._views.figures.lettering import LITERAL, SMALLEST_TYPE, CentredText, points_of
from dsom._views.scene.captions import amount, ems, shorten
from dsom._views.scene.clusters import ClusterNamer
from dsom._views.scene.colours import CATEGORIES, OTHER, ink_for
from dsom._views.scene.dendrogram import Dendrogram

_HEIGHTS = {
    "ward": "Ward's distance",
    "average": "Mean dissimilarity",
    "neighbours": "Scarcity of links (log scale)",
}


def draw_dendrogram(
    ax: Axes,
    dendrogram: Dendrogram,
    namer: ClusterNamer,
    groups: Indices,
    palette: Sequence[str],
    linkage: str,
) -> None:
    """The root is on the left, so that the names of the tips can be read."""
    n_clusters, of_nodes = int(groups.max()) + 1, dendrogram.groups_of_nodes(groups)
    own = np.column_stack([dendrogram.heights, dendrogram.places])
    above = own[dendrogram.parents]
    elbows = np.stack([own, np.column_stack([above[:, 0], own[:, 1]]), above], axis=1)
    shades = [palette[group] if group >= 0 else OTHER for group in of_nodes]
    ax.add_collection(LineCollection(list(elbows), colors=shades, capstyle="round"))
    width, row = points_of(ax) / [1, dendrogram.n_tips]
    em = float(np.clip(0.75 * row, SMALLEST_TYPE, 9))
    if n_clusters > 1:
        level = dendrogram.height_of_cut(n_clusters)
        ax.axvline(level, color=OTHER, linestyle="--", linewidth=0.8, zorder=1)
        roots = np.flatnonzero((of_nodes >= 0) & (of_nodes[dendrogram.parents] < 0))
        last = -np.inf
        for node in roots[np.argsort(dendrogram.places[roots])]:
            if (dendrogram.places[node] - last) * row < 1.2 * em:
                continue
            last = dendrogram.places[node]
            place, shade = (level, last), shades[node]
            ax.plot(*place, "o", markersize=1.6 * em, color=shade, clip_on=False)
            ax.add_artist(CentredText(*place, str(of_nodes[node]), size=em, color=ink_for(shade)))
    # The names lie inside the axes, where no other subplot can cover them.
    longest = 0.0
    for tip in range(0, dendrogram.n_tips, int(np.ceil(em / row))):
        units = np.flatnonzero(dendrogram.tips == tip)
        size = f" · {amount(namer.sizes[units].sum())}"
        name = " " + shorten(namer.name(units), min(24, 0.6 * width / em - ems(size))) + size
        ax.text(0, tip, name, size=em, va="center", **LITERAL)
        longest = max(longest, ems(name))
    top, share = 1.04 * dendrogram.heights.max() or 1, min(0.7, longest * em / width)
    ticks = np.array(MaxNLocator(int(2 + width / 100), steps=[1, 2, 5]).tick_values(0, top))
    ax.set(xticks=ticks[(ticks >= 0) & (ticks <= top)], yticks=[])
    ax.set(xlim=(top, -top * share / (1 - share)), ylim=(dendrogram.n_tips - 0.3, -0.7))
    ax.set_xlabel(_HEIGHTS[linkage], x=(1 - share) / 2)
    ax.spines[["top", "left", "right"]].set_visible(False)
    ax.spines["bottom"].set_bounds(0, top)


def draw_scores(
    ax: Axes, scores: dict[int, float], auto: ClusterCount, used: int | None = None
) -> None:
    ax.plot(list(scores), list(scores.values()), ".-", color=CATEGORIES[0])
    best, doubt = auto.n_clusters, "" if auto.clear else ", but no clear grouping"
    doubt += ", by the gaps between them" * auto.by_gaps_alone
    rings = {used: f"Asked for: {used}", best: f"Automatic choice: {best}{doubt}"}
    for count, label in rings.items():
        if count is not None and count in scores:
            colour = CATEGORIES[5 if count == best else 2]
            ax.plot(count, scores[count], "o", ms=11, mfc="none", mew=2, color=colour, label=label)
    if scores:
        ax.legend(frameon=False)
    else:
        ax.text(0.5, 0.5, "One unit holds all the items", ha="center", transform=ax.transAxes)
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    # From 0, and high enough that a flat, poor curve looks flat and poor.
    limits = min([0, *scores.values()]), 1.15 * max([0.5, *scores.values()])
    ax.set(xlabel="Number of clusters", ylabel="Mean silhouette", ylim=limits)
    ax.set_xlim(1, max([2, *scores]) + 1)
    ax.spines[["top", "right"]].set_visible(False)


def draw_history(ax: Axes, history: History, palette: Sequence[str]) -> None:
    curves = {"Energy": history["energy"], "Items moved": history["moved"]}
    for (label, values), colour in zip(curves.items(), palette, strict=True):
        largest = np.abs(values).max()
        iterations = np.arange(1, len(values) + 1)
        ax.plot(iterations, values / (largest or 1), color=colour, label=f"{label} / {largest:.4g}")
    ax.set(xlabel="Iteration", ylabel="Share of the largest value")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
