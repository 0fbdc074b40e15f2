"""How far a column follows the map, and where a category is commoner than chance would make it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from dsom._base.types import Floats, Indices
from dsom._measures.columns import Column

_MOST_ROWS, _MOST_CELLS = 20_000, 4_000_000
_ENOUGH_ABOVE = 30  # shuffles that do as well, after which more would not make a column significant
FALSE_ALARMS = 0.04  # the share of maps that would have a mark by chance, at most


def some_rows(weights: Floats, most: int = _MOST_ROWS) -> Indices:
    """Of those that count."""
    rows = np.flatnonzero(weights)
    return np.sort(np.random.default_rng(0).choice(rows, most, False)) if len(rows) > most else rows


def metadata_table(columns: list[Column], units: Indices, weights: Floats) -> pd.DataFrame:
    """As in ``metadata.tsv``, with the columns that follow the map best first."""
    rows = []
    for column in columns:
        counted = weights * ~np.isnan(column.values)
        some = some_rows(counted)
        found = _permutation_test(column.take(some), units[some])
        rows.append((column.name, column.kind, np.count_nonzero(counted), *found))
    table = pd.DataFrame(rows, columns=["column", "type", "n_known", "follows", "p_value"])
    return table.sort_values("follows", ascending=False, kind="stable", ignore_index=True)


def _permutation_test(column: Column, units: Indices) -> tuple[float, float]:
    """`explained`, and how often shuffled values reach it (Besag and Clifford's early stop)."""
    statistic, n_rows = _explained(column, units), len(units)
    if np.isnan(found := statistic(np.arange(n_rows))):
        return np.nan, np.nan
    rng, above = np.random.default_rng(0), 0
    n_shuffles = int(np.clip(_MOST_CELLS // n_rows, 199, 999))
    for done in range(1, n_shuffles + 1):
        above += statistic(rng.permutation(n_rows)) >= found - 1e-12
        if above == _ENOUGH_ABOVE:
            return max(found, 0.0), above / done
    return max(found, 0.0), (above + 1) / (n_shuffles + 1)


def _explained(column: Column, units: Indices) -> Callable[[Indices], float]:
    """For an order of the rows, the share of the variance that lies between units, less what
    chance gives (adjusted R²): of the ranks of ordered values, and of the indicators of categories.
    NaN if the column is constant, or no unit has two rows. There must be no gap."""
    sizes, n_rows = np.bincount(units), len(units)
    n_used, per_row = np.count_nonzero(sizes), 1 / np.maximum(sizes, 1)
    if n_used == n_rows or not np.ptp(column.values):
        return lambda _: np.nan
    if column.kind == "categories":
        codes = column.codes
        whole = np.square(np.bincount(codes)).sum() / n_rows

        def within(order: Indices) -> float:
            cells, counts = np.unique(codes[order] * len(sizes) + units, return_counts=True)
            return (n_rows - (counts**2 * per_row[cells % len(sizes)]).sum()) / (n_rows - whole)
    else:
        ranks = pd.Series(column.values).rank().to_numpy() - (n_rows + 1) / 2
        whole = np.square(ranks).sum()

        def within(order: Indices) -> float:
            return 1 - (np.square(np.bincount(units, ranks[order])) * per_row).sum() / whole

    return lambda order: float(1 - within(order) * (n_rows - 1) / (n_rows - n_used))


def rows_to_rank(weights: Floats, n_features: int, n_units: int) -> Indices:
    """Enough to tell which features follow the map."""
    return some_rows(weights, int(np.clip(_MOST_CELLS // n_features, 4 * n_units, _MOST_ROWS)))


def most_telling(
    features: pd.DataFrame, units: Indices, column_of: Callable[[int], Column]
) -> Indices:
    """The places of the features, those that follow the map best first. One that is nearly always
    the same, such as a rare species, counts for less."""
    scores, n_rows = np.full(features.shape[1], -np.inf), len(units)
    numeric = np.array([dtype.kind in "iuf" for dtype in features.dtypes])
    for place in np.flatnonzero(~numeric).tolist():
        column = column_of(place)
        known = np.flatnonzero(~np.isnan(column.values))
        if len(known):
            found = _explained(column.take(known), units[known])(np.arange(len(known)))
            scores[place] = found * (len(known) / n_rows) ** 0.5
    # The same measure, for thousands of columns at once.
    order = np.argsort(units, kind="stable")
    ranks = (
        features.iloc[order, np.flatnonzero(numeric)].rank().to_numpy(np.float64, na_value=np.nan)
    )
    starts, known = np.unique(units[order], return_index=True)[1], ~np.isnan(ranks)
    counts = np.add.reduceat(known, starts, dtype=np.int64)
    n_known, n_used = counts.sum(axis=0), np.count_nonzero(counts, axis=0)
    ranks = np.where(known, ranks - (n_known + 1) / 2, 0)
    whole = np.square(ranks).sum(axis=0)
    between = (np.square(np.add.reduceat(ranks, starts)) / np.maximum(counts, 1)).sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        found = 1 - (1 - between / whole) * (n_known - 1) / (n_known - n_used)
        scores[numeric] = found * (12 * whole / n_known**2 / n_rows) ** 0.5
    return np.argsort(-np.nan_to_num(scores, nan=-np.inf), kind="stable")


def unlike_chance(has: np.ndarray, units: Indices, n_units: int) -> Indices:
    """For each unit, 1 if more of these rows have a trait than chance would hardly give, -1 if
    fewer, and otherwise 0. Fisher's exact test, with Bonferroni's correction for the units."""
    from scipy.stats import hypergeom

    sizes, counts = (
        np.bincount(units, minlength=n_units),
        np.bincount(units[has], minlength=n_units),
    )
    chance = hypergeom(max(1, len(units)), int(has.sum()), sizes)
    limit = FALSE_ALARMS / 2 / max(1, int(np.count_nonzero(sizes)))
    return (chance.sf(counts - 1) < limit).astype(np.int64) - (chance.cdf(counts) < limit)
