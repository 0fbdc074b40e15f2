"""All that one picture of a map shows. `drawing` and the page each draw it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsom._base.types import Floats
from dsom._views import colours
from dsom._views.captions import BOTTOM, Caption, amount, band_height
from dsom._views.cells import Cells
from dsom._views.grouping import Grouping
from dsom._views.layers import Layer
from dsom._views.scales import NONE


@dataclass(frozen=True, eq=False)
class Picture:
    cells: Cells
    layer: Layer
    sizes: Floats  # [u]: the weight of its items
    weighted: bool
    captions: Sequence[Caption] = ()
    grouping: Grouping | None = None
    ridges: Floats | None = None  # [w]: the strength of each wall
    title: str | None = None

    @property
    def shares(self) -> Floats:
        """[u, c]: the weight of the unit's items in each class of the layer."""
        if self.layer.shares is not None:
            return self.layer.shares
        return self.sizes[:, None] * np.equal.outer(self.layer.leading, range(self.layer.n_proper))

    @property
    def fills(self) -> list[str]:
        return [
            self.layer.swatches[c].fill if c != NONE else colours.MIXED if size else colours.EMPTY
            for c, size in zip(self.layer.leading, self.sizes, strict=True)
        ]

    @property
    def coloured_by_cluster(self) -> bool:
        return self.grouping is not None and self.layer.leading is self.grouping.groups

    @property
    def type_size(self) -> float:
        """A size that three quarters of the captions reach, or 0 without any."""
        sizes = [size for lines, size in self.captions if lines]
        return float(np.quantile(sizes, 0.25)) if sizes else 0.0

    def disc(self, captioned: bool) -> tuple[float, float]:
        """The y and the radius of the part of a cell that is left for its dots."""
        return self.cells.disc_above(BOTTOM - band_height(self.captions) if captioned else 0.44)

    def notes(self, dotted: bool) -> list[str]:
        """How to read the marks."""
        if dotted:
            notes = [f"A dot is {'a weight of 1' if self.weighted else 'one item'}"]
        else:
            notes = [
                f"Area: {'weight' if self.weighted else 'items'}, up to {amount(self.sizes.max())}"
            ]
        return notes + ["Opposite edges join"] * self.cells.toroidal
