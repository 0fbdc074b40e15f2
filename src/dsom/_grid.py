"""The graph of units on which items are laid out."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dsom._base.errors import InputError
from dsom._base.scaling import classical_scaling, relax

# Several tables hold an entry for each pair of units.
MAX_UNITS = 10_000


@dataclass(frozen=True)
class Lattice:
    """A regular grid. Offsets along a row are in half units, so that all are whole numbers."""

    kind: str
    rows: int
    cols: int
    toroidal: bool
    distance: str

    def __post_init__(self) -> None:
        if not all(isinstance(n, Integral) and n >= 1 for n in (self.rows, self.cols)):
            raise InputError(
                f"A grid needs whole numbers of rows and columns, 1 or more; "
                f"got {self.rows!r} by {self.cols!r}."
            )
        _check_size(self.rows * self.cols)
        if self.distance not in ("euclidean", "graph"):
            raise InputError(f"distance must be 'euclidean' or 'graph'; got {self.distance!r}.")
        if self.hexagonal and self.toroidal and self.rows > 1 and self.rows % 2:
            raise InputError(
                f"A toroidal hexagonal grid closes only on an even number of rows; "
                f"got {self.rows}. Use {self.rows - 1} or {self.rows + 1}."
            )

    @property
    def hexagonal(self) -> bool:
        return self.kind == "hexagonal"

    @property
    def row_height_squared(self) -> float:
        return 0.75 if self.hexagonal else 1.0

    def row_gaps(self) -> NDArray[np.int32]:
        """Rows between any two rows."""
        return self._gaps(self.rows)

    def half_unit_gaps(self) -> NDArray[np.int32]:
        """Half units between any two places along a row."""
        return self._gaps(2 * self.cols)

    def places(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Each unit's row, and its place along the row in half units."""
        row, col = np.divmod(np.arange(self.rows * self.cols, dtype=np.int32), self.cols)
        return row, 2 * col + (row % 2 if self.hexagonal else 0)

    def _gaps(self, period: int) -> NDArray[np.int32]:
        places = np.arange(period, dtype=np.int32)
        gaps = np.abs(places[:, None] - places)
        return np.minimum(gaps, period - gaps) if self.toroidal else gaps


class Grid:
    """Up to 10,000 units, and the distances between them. Its attributes are read-only.

    Make one with ``hexagonal``, ``rectangular`` or ``from_edges``.

    Attributes
    ----------
    positions : ndarray of shape (M, 2)
        Where each unit is drawn, as (x, y). Regular grids are numbered row by row from the top,
        with neighbours 1 apart.
    distances : ndarray of shape (M, M)
        The distance δ that the neighbourhood is a function of.
    hops : ndarray of shape (M, M)
        Edges on the shortest path between two units.
    n_units : int
        M.

    Examples
    --------
    >>> import dsom
    >>> dsom.MedianSOM(dsom.Grid.hexagonal(4, 6, toroidal=True)).grid.n_units
    24
    """

    __module__ = "dsom"  # the name that pickles record

    def __init__(
        self,
        positions: NDArray[np.float64],
        distances: NDArray[np.float64],
        hops: NDArray[np.int32],
        lattice: Lattice | None,
    ) -> None:
        self.positions, self.distances, self.hops = positions, distances, hops
        self.n_units = len(positions)
        self._lattice = lattice
        for table in (positions, distances, hops):
            table.setflags(write=False)

    @classmethod
    def hexagonal(
        cls, rows: int, cols: int, toroidal: bool = False, distance: str = "euclidean"
    ) -> Self:
        """A grid with six neighbours to a unit; odd rows are shifted right by half a unit.

        Parameters
        ----------
        rows, cols : int
            Its size.
        toroidal : bool
            Join opposite edges. That needs one row or an even number.
        distance : "euclidean" or "graph"
            Whether δ is measured in the plane or in hops.

        Returns
        -------
        Grid

        Examples
        --------
        >>> import dsom
        >>> dsom.Grid.hexagonal(2, 2).hops[0].tolist()
        [0, 1, 1, 2]
        """
        return cls._from_lattice(Lattice("hexagonal", rows, cols, bool(toroidal), distance))

    @classmethod
    def rectangular(
        cls, rows: int, cols: int, toroidal: bool = False, distance: str = "euclidean"
    ) -> Self:
        """A grid with four neighbours to a unit.

        Parameters
        ----------
        rows, cols, toroidal, distance
            As for ``hexagonal``, but a torus may have any number of rows.

        Returns
        -------
        Grid

        Examples
        --------
        >>> import dsom
        >>> dsom.Grid.rectangular(1, 4, toroidal=True).hops[0].tolist()
        [0, 1, 2, 1]
        """
        return cls._from_lattice(Lattice("rectangular", rows, cols, bool(toroidal), distance))

    @classmethod
    def from_edges(cls, edges: Iterable[Any], positions: ArrayLike | None = None) -> Self:
        """Any connected graph. δ is the number of hops.

        Parameters
        ----------
        edges : pairs of int
            The adjacent units, numbered from 0.
        positions : array of shape (M, 2), optional
            For drawing and for ``init="mds"``. By default from multidimensional scaling.

        Returns
        -------
        Grid

        Examples
        --------
        >>> import dsom
        >>> dsom.Grid.from_edges([(0, 1), (0, 2), (0, 3)]).hops[1].tolist()
        [1, 0, 2, 2]
        """
        pairs = _as_pairs(edges)
        n_units = int(pairs.max(initial=0)) + 1
        if positions is None:
            hops = _count_hops(pairs, n_units)
            return cls(_lay_out(hops), hops.astype(np.float64), hops, None)
        places = np.array(positions, dtype=np.float64)
        if places.shape[1:] != (2,) or len(places) < n_units or not np.isfinite(places).all():
            raise InputError(
                f"positions must hold a finite (x, y) for each of the {n_units} units; "
                f"got shape {places.shape}."
            )
        hops = _count_hops(pairs, len(places))
        return cls(places, hops.astype(np.float64), hops, None)

    @classmethod
    def _from_lattice(cls, lattice: Lattice) -> Self:
        row, place = lattice.places()
        # Both distances are worked out once for each offset, and then looked up.
        down, across = np.mgrid[: lattice.rows, : 2 * lattice.cols].astype(np.int32)
        offsets = (2 * lattice.cols * lattice.row_gaps()[:, row].astype(np.intp))[row]
        offsets += lattice.half_unit_gaps()[:, place][place]
        hops = np.maximum(down, (across + down) >> 1) if lattice.hexagonal else down + (across >> 1)
        if lattice.distance == "graph":
            distances = hops.astype(np.float64)
        else:
            # The squares are exact, so equal distances get equal bits.
            distances = np.sqrt(0.25 * across**2 + lattice.row_height_squared * down**2)
        positions = np.column_stack([place / 2, row * np.sqrt(lattice.row_height_squared)])
        return cls(positions, distances.take(offsets), hops.take(offsets), lattice)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._lattice is None:
            return type(self).from_edges, (edges_of(self), self.positions)
        kind, *arguments = astuple(self._lattice)
        return getattr(type(self), kind), tuple(arguments)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Grid):
            return NotImplemented
        return (
            self._lattice == other._lattice
            and np.array_equal(self.positions, other.positions)
            and np.array_equal(self.hops, other.hops)
        )

    def __hash__(self) -> int:
        return hash((self._lattice, self.n_units))

    def __repr__(self) -> str:
        lattice = self._lattice
        if lattice is None:
            return f"<Grid of {self.n_units} units and {(self.hops == 1).sum() // 2} edges>"
        options = ", toroidal=True" if lattice.toroidal else ""
        options += ", distance='graph'" if lattice.distance == "graph" else ""
        return f"Grid.{lattice.kind}({lattice.rows}, {lattice.cols}{options})"


def as_grid(grid: Any) -> Grid:
    """A Grid as it is; a pair as the hexagonal grid of that size."""
    if isinstance(grid, Grid):
        return grid
    if isinstance(grid, tuple | list | np.ndarray) and len(grid) == 2:
        return Grid.hexagonal(*grid)
    raise InputError(f"grid must be a Grid or a pair (rows, cols); got {grid!r}.")


def edges_of(grid: Grid) -> NDArray[np.int64]:
    """Each pair of adjacent units once, shape (n, 2)."""
    return np.argwhere(np.triu(grid.hops == 1))


def _check_size(n_units: int) -> None:
    if n_units > MAX_UNITS:
        raise InputError(f"A grid holds at most {MAX_UNITS:,} units; got {n_units:,}. Use fewer.")


def _as_pairs(edges: Iterable[Any]) -> NDArray[np.int64]:
    listed = list(edges)
    for edge in listed:
        if np.shape(edge) != (2,) or not all(isinstance(u, Integral) and int(u) >= 0 for u in edge):
            raise InputError(f"An edge must be a pair of unit numbers, 0 or more; got {edge!r}.")
    return np.array(listed, dtype=np.int64).reshape(-1, 2)


def _count_hops(pairs: NDArray[np.int64], n_units: int) -> NDArray[np.int32]:
    from scipy.sparse import coo_array, csgraph

    _check_size(n_units)
    ends = tuple(pairs.T.astype(np.int32))
    graph = coo_array((np.ones(len(pairs)), ends), shape=(n_units, n_units))
    hops = csgraph.shortest_path(graph.tocsr(), directed=False, unweighted=True)
    if np.isinf(hops[0]).any():
        raise InputError(
            f"The graph is not connected: no path leads from unit 0 to unit "
            f"{np.argmax(hops[0])}. Number the units from 0 without gaps, and join the parts."
        )
    return hops.astype(np.int32)


def _lay_out(hops: NDArray[np.int32]) -> NDArray[np.float64]:
    positions = relax(classical_scaling(hops.astype(np.float64) ** 2), hops)
    first, second = np.nonzero(hops == 1)
    if len(first):
        positions /= np.linalg.norm(positions[first] - positions[second], axis=1).mean()
    return positions
