"""Draw the manual's pictures that no example makes. Run it as a module, from the checkout."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import RegularPolygon
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits, make_moons

import dsom
from benchmarks.views import TOOLS

_IMAGES = Path(__file__).parents[1] / "img"
_BLUE, _ORANGE = "#4477aa", "#ee7733"


def _panels(rows: int, cols: int, height: float) -> tuple[Figure, Any]:
    figure, axes = plt.subplots(rows, cols, figsize=(11, height), layout="constrained")
    for ax in axes.flat:
        ax.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    return figure, axes.flat


def _net(ax: Any, points: Any, som: dsom.MedianSOM, prototypes: Any) -> None:
    ax.scatter(*points.T, s=5, color="0.75", linewidths=0)
    for pair in np.argwhere(np.triu(som.grid_.hops == 1)):
        ax.plot(*points[prototypes[pair]].T, color=_BLUE, linewidth=0.7)
    ax.scatter(*points[prototypes].T, s=16, color=_BLUE, zorder=3)


def idea() -> Figure:
    """A grid settles on points in the plane, and then is flattened."""
    rng = np.random.default_rng(0)
    along, across = rng.random((2, 700))
    points = (1 + across[:, None]) * np.column_stack([np.cos(2.4 * along), np.sin(2.4 * along)])
    som = dsom.MedianSOM((4, 8), metric="sqeuclidean", refine=True, random_state=0)
    places, colours = som.fit_transform(points), {"c": along, "cmap": "viridis", "linewidths": 0}
    figure, (data, net, grid) = _panels(1, 3, 2.8)
    data.scatter(*points.T, s=9, **colours)
    _net(net, points, som, som.prototypes_)
    grid.scatter(*places.T, s=9, **colours)
    for centre in som.grid_.positions:
        grid.add_patch(RegularPolygon(centre, 6, radius=3**-0.5, fill=False, edgecolor="0.6"))
    grid.xaxis.set_inverted(bool(np.corrcoef(places[:, 0], points[:, 0])[0, 1] < 0))
    data.set_title("The items")
    net.set_title("Prototypes, joined where units are adjacent")
    grid.set_title("The map")
    return figure


def training() -> Figure:
    """The paper's algorithm, stopped early on its usual schedule."""
    points, radii = np.random.default_rng(0).random((800, 2)), np.geomspace(3.5, 0.25, 100)
    start, (figure, axes) = np.arange(36, 72), _panels(1, 4, 3.2)
    for ax, done in zip(axes, (0, 20, 50, 100), strict=True):
        n_iter = max(done, 1)
        radius = radii[0], radii[n_iter - 1]
        som = dsom.MedianSOM((6, 6), "fast", n_iter, radius, start, metric="sqeuclidean")
        som.fit(points)
        _net(ax, points, som, som.prototypes_ if done else start)
        ax.set_title(f"Iteration {done}, T = {radii[done - 1]:.2g}" if done else "The start")
    return figure


def linkages() -> Figure:
    points = make_moons(600, noise=0.06, random_state=0)[0]
    figure, axes = _panels(1, 2, 3)
    for ax, linkage in zip(axes, ("ward", "neighbours"), strict=True):
        found = dsom.make_map(points, metric="euclidean", clusters=2, linkage=linkage).items.cluster
        ax.scatter(*points.T, s=10, c=np.where(found == found[0], _BLUE, _ORANGE), linewidths=0)
        ax.set_title(f"--linkage {linkage}")
    return figure


def tools() -> Figure:
    digits = load_digits()
    matrix = squareform(pdist(digits.data))
    places = {name: at for tool in TOOLS.values() for name, at in tool(matrix, 0).items()}
    figure, axes = _panels(2, 3, 7)
    for ax, (name, at) in zip(axes, places.items(), strict=True):
        # MiniSom stacks a unit's items on one spot.
        spread = np.random.default_rng(0).uniform(-0.3, 0.3, at.shape) * (name == "MiniSom")
        dots = ax.scatter(*(at + spread).T, c=digits.target, cmap="tab10", s=5, linewidths=0)
        ax.set(title=name, adjustable="datalim")
    handles, labels = dots.legend_elements()
    figure.legend(handles, labels, title="Digit", loc="outside right center", frameon=False)
    return figure


if __name__ == "__main__":
    for draw in (idea, training, linkages, tools):
        draw().savefig(_IMAGES / f"{draw.__name__}.png", dpi=100)
