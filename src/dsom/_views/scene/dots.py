"""A dot for each item. Lengths are in widths of a cell."""

from dataclasses import dataclass

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._model.fitted import FittedMap
from dsom._training.embedding.forces import DOT, spacing_of
from dsom._views.scene.colourings import WeightedUnits

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
# Of the area of a dot of mean weight.
_LEAST_AREA, _MOST_AREA = 0.15, 20


@dataclass(frozen=True, eq=False)
class Dots:
    view: str
    places: Floats
    placed: WeightedUnits
    anchors: Floats  # [u]: where the unit is
    are_settled: bool  # or else they are only spread evenly over their unit

    @property
    def diameter(self) -> float:
        return DOT * spacing_of(self.placed.units)

    def areas_of(self, rows: Indices) -> Floats:
        weights, heaviest = self.placed.weights, self.placed.weights.max()
        return np.clip(
            weights[rows] / heaviest / np.mean(weights / heaviest), _LEAST_AREA, _MOST_AREA
        )

    def notes(self) -> list[str]:
        notes = ["A dot is one item" + ", sized by weight" * self.placed.is_weighted]
        return notes + ["Places within a unit are arbitrary"] * (not self.are_settled)


def dots_of(
    fitted: FittedMap, name: str, placed: WeightedUnits, places: Floats | None,
    classes: Indices | None = None,
) -> Dots:  # fmt: skip
    """Without ``places``, the dots of a unit fill a disc, in layers of these ``classes``."""
    view = fitted.view(name)
    anchors = view.centres / view.width
    if places is None:
        offsets = _sunflowers(placed.units, placed.units if classes is None else classes)
        return Dots(name, anchors[placed.units] + offsets, placed, anchors, False)
    if view.is_free:
        middles = np.column_stack([placed.means(along) for along in places.T])
        anchors = np.where(np.isnan(middles), anchors, middles)
    return Dots(name, places if view.width == 1 else places / view.width, placed, anchors, True)


def _sunflowers(units: Indices, classes: Indices) -> Floats:
    sizes, in_order = np.bincount(units), np.sort(units)
    ranks = np.arange(len(units)) - (sizes.cumsum() - sizes)[in_order]
    radii, angles = 0.42 * np.sqrt(ranks / max(sizes.max(), 4)), _GOLDEN_ANGLE * ranks
    spots = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.empty_like(spots)
    offsets[np.lexsort((classes, units))] = spots[np.lexsort((spots[:, 1], in_order))]
    return offsets
