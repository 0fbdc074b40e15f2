"""Places for the units whose distances follow those between their classes, by weighted stress
majorisation (SMACOF). No step calls BLAS, whose rounding depends on the threads."""

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._grid import Grid
from dsom._training.embedding.views import grid_view

_MOST_PIVOTS = 400
# In pairs times steps. A small grid gets more steps, and further starts, as it often gets stuck.
_WORK, _MOST_STARTS = 2_000_000, 6


def free_centres(grid: Grid, gaps: Floats, sizes: Floats) -> Floats:
    """They start from the grid, and end turned like it. The usual gap between them is 1."""
    home = (grid.positions - grid.positions.mean(axis=0)) / grid_view(grid).width
    used, rng = np.flatnonzero(sizes), np.random.default_rng(0)
    stress = _Stress(gaps, sizes, used[:: 1 + (len(used) - 1) // _MOST_PIVOTS])
    if not (stress.weights * stress.gaps).any():
        return home
    # Off the line of a single row, and apart where a graph has two units on one spot.
    first = home + rng.normal(0, 0.05, home.shape)
    n_steps = int(np.clip(_WORK // stress.gaps.size, 50, 150))
    n_starts = int(np.clip(_WORK // (n_steps * stress.gaps.size), 1, _MOST_STARTS))
    points = stress.minimised(first, n_steps)
    for other in (stress.minimised(rng.permutation(first), n_steps) for _ in range(n_starts - 1)):
        points = other if stress(other) < 0.9 * stress(points) else points
    points = _turned(points - points[used].mean(axis=0), home, sizes > 0)
    apart = np.sort(stress.spans(points)[used], axis=0)
    # Tight groups would otherwise shrink every item's room to a speck.
    return np.round(points / max(float(np.median(apart[min(3, len(used) - 1)])), 0.8), 4)


class _Stress:
    """Of the distances from all units to the ``pivots``."""

    def __init__(self, gaps: Floats, sizes: Floats, pivots: Indices) -> None:
        self._pivots, self.gaps = pivots, gaps[:, pivots]
        # The root keeps a few heavy units from deciding alone, and light ones from being ignored.
        self._shares = np.sqrt(sizes[pivots]) / np.sqrt(sizes[pivots]).sum()
        self.weights = np.outer(sizes > 0, self._shares)
        self.weights[pivots, np.arange(len(pivots))] = 0

    def __call__(self, points: Floats) -> float:
        """At the scale that suits them best."""
        spans = self.spans(points)
        return 1 - self._mean(spans * self.gaps) ** 2 / self._mean(spans**2) / self._mean(
            self.gaps**2
        )

    def spans(self, points: Floats) -> Floats:
        dx, dy = (points[:, None, axis] - points[self._pivots, axis] for axis in (0, 1))
        return np.sqrt(dx * dx + dy * dy + 1e-18)

    def minimised(self, points: Floats, n_steps: int) -> Floats:
        pivots, usual = self._pivots, self._mean(self.spans(points))
        wanted = targets = self.gaps * (usual / self._mean(self.gaps))
        for step in range(n_steps):
            now = self.spans(points)
            if step >= 20 and step % 10 == 0 and (spread := self._variation(targets)):
                # In many dimensions all gaps are much alike, which would force the units into a
                # ring. So their spread is stretched, a quarter of the way to that of the plane.
                stretch = (3 + min(self._variation(now) / spread, 9)) / 4
                wanted = np.maximum(usual + (targets - usual) * stretch, 0)
            pulls = self._shares * wanted / now
            pulls[pivots, np.arange(len(pivots))] = 0
            away = pulls.sum(axis=1)[:, None] * points
            points = away - np.einsum("up,ap->ua", pulls, points[pivots].T.copy())
        return points

    def _mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.weights))

    def _variation(self, values: Floats) -> float:
        return float(self._mean(np.square(values / self._mean(values) - 1)) ** 0.5)


def _turned(points: Floats, towards: Floats, counted: np.ndarray) -> Floats:
    """Rotated, and mirrored if that fits better (Procrustes)."""
    given, wanted = (plane[:, 0] + 1j * plane[:, 1] for plane in (points, towards))
    given = max(given, given.conj(), key=lambda z: abs((wanted * z.conj())[counted].sum()))
    turned = given * np.exp(1j * np.angle((wanted * given.conj())[counted].sum()))
    return np.column_stack([turned.real, turned.imag])
