"""A matrix with labels, as `read_matrix` returns it."""

from dataclasses import dataclass

import numpy as np

from dsom._base.types import Indices, Reals


@dataclass(frozen=True, eq=False)
class Matrix:
    """Dissimilarities, with a label for each row. Straight from a parser, NaN marks a gap."""

    values: Reals
    labels: list[str]

    def __repr__(self) -> str:
        return f"<Matrix of {len(self.labels)} items>"


def numbered(count: int) -> list[str]:
    """The labels of items that have none."""
    return [str(number) for number in range(count)]


def places_of(labels: list[str], among: list[str]) -> Indices:
    """Where each label stands among the others, or -1."""
    place = {label: number for number, label in enumerate(among)}
    return np.array([place.get(label, -1) for label in labels], np.int64)
