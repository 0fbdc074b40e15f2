"""The layout that chance would give, and the agreement of two maps."""

import numpy as np

from dsom._base.types import Indices
from dsom._grid import Grid
from dsom._training.ranks import RankedPairs, draw_pairs, layout
from dsom._training.topology import Topology

_SHUFFLES = 20


def shuffled_layout(pairs: RankedPairs, labels: Indices, topology: Topology) -> float:
    """The mean `layout` of the same classes on random units."""
    rng = np.random.default_rng(0)
    fewer = pairs.thinned(50_000)
    places = (rng.permutation(topology.n_units) for _ in range(_SHUFFLES))
    return float(np.mean([layout(fewer, place[labels], topology) for place in places]))


def agreement(labels: Indices, other_labels: Indices, grid: Grid) -> float:
    """The correlation between the δ of the same pairs on two maps; 0 if either is constant."""
    first, second = draw_pairs(np.ones(len(labels)))
    spans = [grid.distances[units[first], units[second]] for units in (labels, other_labels)]
    varied = len(first) > 0 and all(map(np.ptp, spans))
    return float(np.corrcoef(spans[0], spans[1])[0, 1]) if varied else 0.0
