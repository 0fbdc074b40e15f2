"""What sets a group of units apart, in the metadata and the features.

Each column is tallied by unit once. Every name and phrase comes from these tallies, so a share has
the same value wherever it is shown.
"""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._measures.columns import Column, are_years, is_link, percent, spell

_MOST_LEVELS, _N_BINS = 500, 20
_MOST_LISTED = 3
# A trait is listed if it is large, in standard deviations of the column, and if chance would
# hardly produce it in any of the comparisons made.
_LEAST_EFFECT = 0.5
_CHANCE = 0.01
# To name a group, a trait must hold for most of its items, and for far fewer of the others.
_MAJORITY, _LEAST_GAP = 2 / 3, 0.45
_LONGEST_NAME = 40
_OWN_LABEL = 0.15  # how much a category of the metadata is preferred to a feature


class _Split(NamedTuple):
    """Of a group of units (first) and all others, for each column (last axis)."""

    weights: Floats  # of the rows that have a value
    counts: Floats  # as how many rows of equal weight those count (Kish)
    shares: Floats  # [side, class]
    means: Floats


class _Trait(NamedTuple):
    merit: float
    text: str
    inside: float
    outside: float
    column: int


class Traits:
    """The first ``n_metadata`` columns are metadata. ``n_tried`` counts all that these were chosen
    from, if those are more."""

    def __init__(
        self, columns: list[Column], units: Indices, weights: Floats, n_units: int,
        n_metadata: int, n_tried: int = 0,
    ) -> None:  # fmt: skip
        self._columns, self._n_metadata, weights = columns, n_metadata, weights / weights.max()
        self._levels: list[Indices] = []  # of categories, which a class is
        self._bounds: list[Floats] = []  # of quantities, the least and the most of each class
        tallies, sums, self._deviations = [], [], np.ones(len(columns))
        self._extremes = np.full((2, len(columns), n_units), np.inf)  # least, and minus the most
        for place, column in enumerate(columns):
            known = ~np.isnan(column.values) & (weights > 0)
            own, counted, values = units[known], weights[known], column.values[known]
            classes, n_classes = self._classify(column, values, counted)
            cells = np.bincount(own * (n_classes + 1) + classes, counted, n_units * (n_classes + 1))
            tallies.append(cells.reshape(n_units, -1)[:, :n_classes])
            sums.append(
                [np.bincount(own, v, n_units) for v in (counted, counted**2, counted * values)]
            )
            np.minimum.at(self._extremes[0, place], own, values)
            np.minimum.at(self._extremes[1, place], own, -values)
            if len(values):
                centred = values - np.average(values, weights=counted)
                reach = np.abs(centred).max() or 1.0  # the squares themselves may overflow
                spread = np.average((centred / reach) ** 2, weights=counted) ** 0.5
                self._deviations[place] = reach * spread or 1
        self._starts = np.cumsum([0, *(tally.shape[1] for tally in tallies)])
        self._column_of = np.repeat(np.arange(len(columns)), np.diff(self._starts))
        self._tallies = np.hstack([np.empty((n_units, 0)), *tallies])
        self._sums = np.reshape(sums, (len(columns), 3, n_units)).T
        self._totals = self._tallies.sum(axis=0), self._sums.sum(axis=0)
        self._is_quantity = np.array([column.is_quantity for column in columns], bool)
        self._n_tries = max(
            1, n_tried, int(np.where(self._is_quantity, 1, np.diff(self._starts)).sum())
        )

    def _classify(self, column: Column, values: Floats, weights: Floats) -> tuple[Indices, int]:
        """The class after the last is for rare categories."""
        levels, bounds = np.empty(0, np.int64), np.empty((0, 2))
        if column.is_quantity and len(values):
            some = np.sort(values[:: 1 + len(values) // 20_000])
            edges = np.unique(some[len(some) * np.arange(1, _N_BINS) // _N_BINS])
            classes = np.searchsorted(edges, values)
            bounds = np.column_stack([np.append(some[0], edges), np.append(edges, some[-1])])
            after = np.searchsorted(some, edges, "right").clip(max=len(some) - 1)
            bounds[1:, 0] = some[after]
        else:
            codes = values.astype(np.int64)
            totals = np.bincount(codes, weights, len(column.levels)) * (
                np.bincount(codes, minlength=len(column.levels)) > 1
            )
            levels = np.argsort(-totals, kind="stable")[
                : min(_MOST_LEVELS, np.count_nonzero(totals))
            ]
            place = np.full(len(column.levels), len(levels))
            place[levels] = np.arange(len(levels))
            classes = place[codes]
        self._levels.append(levels)
        self._bounds.append(bounds)
        return classes, len(levels) + len(bounds)

    def _split(self, units: Indices) -> _Split:
        tallies, sums = (
            np.stack([own := table[units].sum(axis=0), total - own])
            for table, total in zip((self._tallies, self._sums), self._totals, strict=True)
        )
        weights = np.where(sums[:, 0] > 1e-12 * self._totals[1][0], sums[:, 0], np.nan)
        shares = (tallies / weights[:, self._column_of]).clip(0, 1)
        return _Split(weights, weights**2 / sums[:, 1].clip(1e-300), shares, sums[:, 2] / weights)

    def standing_out(self, units: Indices, n_groups: int) -> str:
        """Up to three phrases, the strongest first."""
        split, of = self._split(units), self._column_of
        enough, found = np.log(self._n_tries * n_groups / _CHANCE), []
        effects = np.abs(np.subtract(*split.means)) / self._deviations
        evidence = effects**2 * split.counts.prod(axis=0) / split.counts.sum(axis=0) / 2
        for place in np.flatnonzero(self._is_quantity & (evidence > enough)).tolist():
            column, (own, other) = self._columns[place], split.means[:, place]
            precision = min(abs(own - other), max(abs(own), abs(other)) / 100) / 10
            means = [
                spell(mean, column.kind, precision * (column.kind != "dates"))
                for mean in (own, other)
            ]
            found.append((effects[place], place, "mean {} (elsewhere {})".format(*means)))
        evidence = _evidence(split.shares, split.weights[:, of], split.counts[:, of])
        for k in np.flatnonzero(~self._is_quantity[of] & (evidence > enough)).tolist():
            own, other = split.shares[:, k]
            text = f"{self._level(k)}, {percent(own)} (elsewhere {percent(other)})"
            found.append((2 * (own - other), of[k], text))
        phrases: dict[int, str] = {}
        for effect, place, text in sorted(found, key=lambda trait: -trait[0]):
            if effect > _LEAST_EFFECT:
                phrases.setdefault(place, f"{self._columns[place].name}: {text}")
        # Features that made the groups would otherwise crowd out the metadata that explains them.
        metadata = [text for place, text in phrases.items() if place < self._n_metadata]
        features = [text for place, text in phrases.items() if place >= self._n_metadata]
        return "; ".join(metadata[:_MOST_LISTED] + features[:_MOST_LISTED])

    def name(self, units: Indices, detail: int = 0) -> str:
        """By the trait that sets the group apart best, and a second if the first is not enough.
        Empty if there is none. Where two groups would share a name, ``detail`` adds some."""
        split = self._split(units)
        found = sorted(
            self._categories(split) + self._ranges(split, units, detail > 0), reverse=True
        )
        traits = [t for k, t in enumerate(found) if t.column not in [u.column for u in found[:k]]]
        if not traits:
            return ""
        holders = split.weights[:, traits[0].column] * (traits[0].inside, traits[0].outside)
        chosen = traits[: max(detail, 1 + int(holders[0] < 0.7 * holders.sum()))]
        if len(chosen) == 1 and traits[0].column < self._n_metadata and traits[0].inside < 0.9:
            chosen += [trait for trait in traits if trait.column >= self._n_metadata][:1]
        name = "; ".join(trait.text for trait in sorted(chosen, key=lambda trait: trait.column))
        return name if detail or len(name) <= _LONGEST_NAME + 20 else chosen[0].text

    def _categories(self, split: _Split) -> list[_Trait]:
        """For each column, one category, or else the few commonest together."""
        found, (inside, outside) = [], np.nan_to_num(split.shares)
        enriched = ~self._is_quantity[self._column_of] & (inside > 0.1) & (inside > 1.5 * outside)
        for place in np.unique(self._column_of[enriched]):
            own = np.flatnonzero(enriched & (self._column_of == place))
            own = own[np.argsort(-inside[own], kind="stable")][:3]
            shares, name = split.shares[:, own].cumsum(axis=1), self._columns[place].name
            for last in np.flatnonzero(self._sets_apart(shares, split, [place] * len(own))):
                levels, (within, beyond) = list(map(self._level, own[: last + 1])), shares[:, last]
                text = " or ".join(levels)
                if len(text) <= _LONGEST_NAME and not any(map(is_link, levels)):
                    text = f"{name}: " * bool(name) + text
                    text += f" ({percent(within)})" * (percent(within) != "100%")
                    merit = within - beyond - 0.13 * last + _OWN_LABEL * (place < self._n_metadata)
                    found.append(_Trait(merit, text, within, beyond, place))
        return found

    def _ranges(self, split: _Split, units: Indices, in_figures: bool) -> list[_Trait]:
        """For each quantity, the run of its classes that sets the group apart best."""
        places = np.flatnonzero(self._is_quantity)
        steps = self._starts[places, None] + np.arange(_N_BINS)
        exists = steps < self._starts[places + 1, None]
        shares = np.append(split.shares, np.zeros((2, 1)), axis=1)[:, np.where(exists, steps, -1)]
        below = np.pad(np.nan_to_num(shares).cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
        first, last = np.triu_indices(_N_BINS)
        runs = below[..., last + 1] - below[..., first]
        at_top = (exists.sum(axis=1) - 1)[:, None] <= last
        # "High" and "low" are quicker to read than a range.
        merits = runs[0] - runs[1] - np.where((first == 0) | at_top, 0.05, 0.15)
        best, rows = (
            np.where(runs[0] > _MAJORITY, merits, -1).argmax(axis=1),
            np.arange(len(places)),
        )
        found = []
        for row in rows[self._sets_apart(runs[:, rows, best], split, places)]:
            k, column, bounds = best[row], self._columns[places[row]], self._bounds[places[row]]
            low, high = bounds[first[k], 0], bounds[min(last[k], len(bounds) - 1), 1]
            least, most = self._extremes[:, places[row], units].min(axis=1)
            low, high = max(low, least), min(high, -most)
            is_time = column.kind == "dates" or are_years(bounds)
            if not (is_time or in_figures) and (at_top[row, k] or first[k] == 0):
                text = f"{'high' if at_top[row, k] else 'low'} {column.name or 'values'}"
            else:
                ends = dict.fromkeys(
                    spell(end, column.kind, (high - low) / 4) for end in (low, high)
                )
                text = f"{column.name}: " * bool(column.name) + " to ".join(ends)
            found.append(
                _Trait(merits[row, k], text, runs[0, row, k], runs[1, row, k], places[row])
            )
        return found

    def _sets_apart(self, shares: Floats, split: _Split, places: Indices | list[int]) -> np.ndarray:
        """A column says little of a group that mostly lacks it."""
        weights, counts = split.weights[:, places], split.counts[:, places]
        is_sure = _evidence(shares, weights, counts) > np.log(self._n_tries / _CHANCE)
        is_known = 2 * weights[0] > np.nan_to_num(split.weights[0]).max(initial=0)
        return (shares[0] > _MAJORITY) & (shares[0] - shares[1] > _LEAST_GAP) & is_sure & is_known

    def _level(self, k: int) -> str:
        place = self._column_of[k]
        return self._columns[place].levels[self._levels[place][k - self._starts[place]]]


def _evidence(shares: Floats, weights: Floats, counts: Floats) -> Floats:
    """About minus the logarithm of the chance that two sides differ so much (the G-test's G/2)."""
    shares = shares.clip(1e-12, 1 - 1e-12)
    overall = (shares * weights).sum(axis=0) / weights.sum(axis=0)
    divergence = shares * np.log(shares / overall)
    divergence += (1 - shares) * np.log((1 - shares) / (1 - overall))
    return (counts * divergence).sum(axis=0)
