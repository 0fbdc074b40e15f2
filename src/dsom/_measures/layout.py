"""Order at the large scale, over pairs of items."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices, Reals
from dsom._grid import Grid
from dsom._training.topology import Topology

_PAIRS = 200_000
_SHUFFLES = 20


class RankedPairs(NamedTuple):
    first: Indices
    second: Indices
    ranks: Floats  # of their dissimilarities, less the mean


def rank_pairs(matrix: Reals, weights: Floats) -> RankedPairs:
    first, second = _pairs(weights)
    _, level = np.unique(matrix[first, second], return_inverse=True)
    return RankedPairs(first, second, _centred_ranks(np.bincount(level))[level])


def layout(pairs: RankedPairs, labels: Indices, topology: Topology) -> float:
    """Spearman's correlation between dissimilarity and δ; 0 if either is constant."""
    levels = topology.levels[labels[pairs.first], labels[pairs.second]].astype(np.int64)
    counts = np.bincount(levels)
    ranks = _centred_ranks(counts)
    spread = np.sqrt((counts * ranks**2).sum() * np.square(pairs.ranks).sum())
    return float((np.bincount(levels, pairs.ranks) * ranks).sum() / spread) if spread else 0.0


def shuffled_layout(pairs: RankedPairs, labels: Indices, topology: Topology) -> float:
    """The mean `layout` of the same classes on random units."""
    rng = np.random.default_rng(0)
    fewer = RankedPairs._make(part[:: 1 + len(pairs.ranks) // 50_001] for part in pairs)
    places = (rng.permutation(topology.n_units) for _ in range(_SHUFFLES))
    return float(np.mean([layout(fewer, place[labels], topology) for place in places]))


def agreement(labels: Indices, other_labels: Indices, grid: Grid) -> float:
    """The correlation between the δ of the same pairs on two maps; 0 if either is constant."""
    first, second = _pairs(np.ones(len(labels)))
    spans = [grid.distances[units[first], units[second]] for units in (labels, other_labels)]
    varied = len(first) > 0 and all(map(np.ptp, spans))
    return float(np.corrcoef(np.array(spans))[0, 1]) if varied else 0.0


def _pairs(weights: Floats) -> tuple[Indices, Indices]:
    """All pairs of different items if they are few; otherwise a fixed sample, drawn by weight."""
    n_items, rng = len(weights), np.random.default_rng(0)
    if np.ptp(weights):
        shares = weights / weights.max()
        first, second = rng.choice(n_items, (2, _PAIRS), p=shares / shares.sum())
    elif n_items * (n_items - 1) > 2 * _PAIRS:
        first, second = rng.integers(n_items, size=(2, _PAIRS))
    else:
        first, second = np.triu_indices(n_items, 1)
    return first[first != second], second[first != second]


def _centred_ranks(counts: Indices) -> Floats:
    """Of values in rising order that occur so many times each."""
    return counts.cumsum() - counts / 2 - counts.sum() / 2
