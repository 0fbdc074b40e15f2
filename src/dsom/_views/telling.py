"""Which column of the metadata says most about a map."""

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._views.layers import Layer, Placed


def most_telling(layers: list[Layer], units: Indices) -> Layer | None:
    """None if all columns are empty, constant, or different for every item."""
    scores = [_score(layer, units) for layer in layers]
    return layers[int(np.argmax(scores))] if max(scores, default=-np.inf) > -np.inf else None


def _score(layer: Layer, units: Indices) -> float:
    """How much more alike in colour two items of one unit are than any two items.

    Grey items are like no other, so a column of many rare or missing values scores little.
    """
    assert layer.of_items is not None
    n_classes = len(layer.swatches)
    counts = Placed(units, np.ones(len(units)), units.max() + 1).totals(layer.of_items, n_classes)
    totals = counts.sum(axis=0)
    shown = totals[: layer.n_proper]
    if np.count_nonzero(totals) < 2 or not (layer.ordered or (shown > 1).any()):
        return -np.inf
    likeness = np.zeros((n_classes, n_classes))
    gaps = np.abs(np.subtract.outer(*[np.arange(len(shown))] * 2))
    near = (1 - 2 * gaps / len(shown)).clip(0) if layer.ordered else gaps == 0
    likeness[: len(shown), : len(shown)] = near

    def mean_likeness(groups: Floats) -> float:
        sizes = groups.sum(axis=1)
        alike = ((groups @ likeness) * groups).sum(axis=1) - groups @ likeness.diagonal()
        return (alike / np.maximum(1, sizes - 1)).sum() / max(1, sizes[sizes > 1].sum())

    return mean_likeness(counts) - mean_likeness(totals[None])
