"""Every way to show one finished map."""

from dataclasses import dataclass

from dsom._views.grouping import Namer
from dsom._views.layers import Layer
from dsom._views.picture import Picture


@dataclass(frozen=True, eq=False)
class Atlas:
    picture: Picture  # the one to show first
    columns: dict[str, Layer]  # of the metadata
    measures: list[Layer]  # of the units
    namer: Namer
