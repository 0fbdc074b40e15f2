"""Super-clusters as they are shown: named, with a number on each large patch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._measures.clusters import central_unit
from dsom._measures.traits import Traits
from dsom._model.fitted import FittedMap
from dsom._views.scene.captions import plain
from dsom._views.scene.cells import Cells

BADGE = (-0.33, -0.3)  # from the centre of a cell: a corner that captions leave free
ROOM_FOR_BADGE = 40  # the area of a patch, in squares of the badge's type
UNCLEAR = "No clear grouping: these are regions"


@dataclass(frozen=True, eq=False)
class ClusterOutlines:
    groups: Indices  # [u]
    names: list[str]
    patches: Indices  # a unit in the middle of each
    areas: Floats  # in units; the largest patch of a group counts as endless
    is_clear: bool = True

    def badged(self, cell_in_ems: float) -> Indices:
        """The units that bear their group's number. The more groups, the fewer for each."""
        return self.patches[self.areas * cell_in_ems**2 >= self.room]

    @property
    def room(self) -> float:
        return ROOM_FOR_BADGE * max(1, len(self.names) / 8)


@dataclass(frozen=True, eq=False)
class ClusterNamer:
    """Names a set of units by what sets its items apart, or else by a central item."""

    fitted: FittedMap
    sizes: Floats
    traits: Traits | None = None
    # A set of units keeps its first name wherever it appears again.
    _known: dict[bytes, str] = field(default_factory=dict)

    def name(self, units: Indices, medoid: str = "", detail: int = 0) -> str:
        if units.tobytes() in self._known:
            return self._known[units.tobytes()]
        if self.traits and (name := self.traits.name(units, detail)):
            return plain(name)
        medoid = plain(medoid or self._prototypes[central_unit(self.fitted, self.sizes, units)])
        return f"around item {medoid}" if medoid.isdigit() else f"around {medoid}"

    def names(self, groups: Indices, medoids: Sequence[str] = ()) -> list[str]:
        """Groups that would have one name get further traits."""
        members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
        pairs = list(zip(members, medoids or [""] * len(members), strict=True))
        names = [self.name(*pair) for pair in pairs]
        for detail in (1, 2, 3):
            counts = Counter(names)
            for group in (group for group, name in enumerate(names) if counts[name] > 1):
                names[group] = self.name(*pairs[group], detail)
        self._known.update(zip(map(np.ndarray.tobytes, members), names, strict=True))
        return names

    def outlines(
        self, cells: Cells, groups: Indices, medoids: Sequence[str] = (), is_clear: bool = True
    ) -> ClusterOutlines:
        patches, counts = cells.pieces(groups)
        areas = counts.astype(np.float64)
        for group in range(groups.max() + 1):
            areas[np.argmax(counts * (groups[patches] == group))] = 1e9
        names = [f"{group} · {name}" for group, name in enumerate(self.names(groups, medoids))]
        return ClusterOutlines(groups, names, patches, areas, is_clear or len(names) == 1)

    @cached_property
    def _prototypes(self) -> list[str]:
        return self.fitted.prototype_names
