"""What `read_matrix` returns."""

from dataclasses import dataclass

from dsom._types import Reals


@dataclass(frozen=True, eq=False)
class Matrix:
    """Dissimilarities, with a label for each row. Straight from a parser, NaN marks a gap."""

    values: Reals
    labels: list[str]

    def __repr__(self) -> str:
        return f"<Matrix of {len(self.labels)} items>"
