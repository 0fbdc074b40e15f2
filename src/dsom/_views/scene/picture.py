"""All that one picture of a map shows. `figures` and the page each draw it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._views.scene import colours
from dsom._views.scene.captions import Caption
from dsom._views.scene.cells import Cells
from dsom._views.scene.clusters import ClusterNamer, ClusterOutlines
from dsom._views.scene.colourings import Colouring
from dsom._views.scene.dots import Dots
from dsom._views.scene.scales import NONE


class Named(NamedTuple):
    """Points with names, those that matter most first."""

    places: Floats
    names: list[str]
    units: Indices


@dataclass(frozen=True, eq=False)
class Picture:
    cells: Cells
    colouring: Colouring
    dots: Dots
    captions: Sequence[Caption] = ()  # of the units
    outlines: ClusterOutlines | None = None
    ridges: Floats | None = None  # [w]: the strength of each wall
    title: str | None = None
    n_incomplete: int = 0
    labels: Named | None = None  # of items, to write where there is room
    new: Named | None = None
    smiles: Sequence[str] = field(default_factory=list)  # of the prototypes
    insists: bool = False  # on captions, even if they do not fit their cells

    @property
    def has_cells(self) -> bool:
        return self.dots.view == "grid"

    @cached_property
    def sizes(self) -> Floats:
        """The weight of each unit's items."""
        return self.dots.placed.sizes

    @cached_property
    def bounds(self) -> Floats:
        """The top left and the bottom right corner."""
        if self.has_cells:
            return self.cells.bounds
        ends = [self.dots.places.min(axis=0), self.dots.places.max(axis=0)]
        places = np.vstack([*ends, *([self.new.places] if self.new else [])])
        low, high = places.min(axis=0), places.max(axis=0)
        margin = np.maximum(
            0.04 * (high - low).max() + 0.1, ((high - low).max() / 3 - (high - low)) / 2
        )
        return np.array([low - margin, high + margin])

    @property
    def extent(self) -> Floats:
        return np.ptp(self.bounds, axis=0)

    @property
    def fills(self) -> list[str]:
        plain = np.where(self.sizes > 0, colours.MIXED, colours.EMPTY).tolist()
        tints, leading = self.colouring.tints, self.colouring.leading
        return [plain[unit] if k == NONE else tints[k] for unit, k in enumerate(leading)]

    def inks(self) -> tuple[list[str], Indices]:
        """The colours of the dots, and which of them each has."""
        colouring, units = self.colouring, self.dots.placed.units
        if colouring.of_items is None and colouring.scale and self.has_cells:
            inks = [colours.mix(fill, colours.ink_for(fill), 0.42) for fill in self.fills]
            return inks, units
        inks = [*(swatch.colour for swatch in colouring.swatches), colours.MISSING]
        return inks, colouring.leading[units] if colouring.of_items is None else colouring.of_items

    @property
    def coloured_by_cluster(self) -> bool:
        return self.outlines is not None and self.colouring.leading is self.outlines.groups

    @property
    def type_size(self) -> float:
        """A size that three quarters of the captions reach, or 0 without any."""
        sizes = [size for lines, size in self.captions if lines]
        return float(np.quantile(sizes, 0.25)) if sizes else 0.0

    def notes(self) -> list[str]:
        """How to read the picture."""
        notes = self.dots.notes()
        notes += [f"{self.n_incomplete:,} placed on too little data"] * bool(self.n_incomplete)
        return notes + ["Opposite edges join"] * (self.cells.toroidal and self.has_cells)


@dataclass(frozen=True, eq=False)
class Scene:
    """A picture, and all else that the page can show."""

    picture: Picture
    views: list[Picture]  # the same, in each view
    columns: dict[str, Colouring]  # of the metadata and the features
    others: list[Colouring]
    namer: ClusterNamer
