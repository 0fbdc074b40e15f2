"""Give every row of the input its own place in both views, and new items theirs.

Up to 100,000 rows settle by the forces between them. The others follow the settled items of their
unit, and new items follow the units.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dsom._base.progress import progress
from dsom._base.team import Team, count_threads, row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import precision
from dsom._data.dataset import Items
from dsom._data.validation import read_only
from dsom._kernels.matrix_scans import nearest_columns
from dsom._model.fitted import Embedding, FittedMap
from dsom._model.placing import NearestUnits
from dsom._model.training_set import TrainingSet
from dsom._training.embedding.forces import N_NEIGHBOURS, Neighbours, lean, settle, spacing_of
from dsom._training.embedding.views import VIEWS, View

MOST_SETTLED = 100_000
# Without a matrix: the items of one unit that may settle, and among how many of the most similar
# units' items their neighbours are sought.
_MOST_IN_A_UNIT, _LEAST_SEARCHED = 2000, 1000
_LANDMARKS = 4

# Takes distinct items, and others to compare them with; yields runs of the first, and their block.
Blocks = Callable[[Indices, Indices], Iterator[tuple[slice, Reals]]]


def with_places(fitted: FittedMap, part: TrainingSet) -> FittedMap:
    """The map must have its rows."""
    assert fitted.rows is not None
    units, item_of = fitted.rows.units, part.copies.copy_of
    seed = fitted.settings["random_state"] or 0
    rng = np.random.default_rng([seed, 1])
    settled = _rows_to_settle(part, units, rng)
    followers = np.delete(np.arange(len(units)), settled)
    places = np.empty((len(VIEWS), len(units), 2))
    with Team(count_threads(part.n_jobs)) as team, progress("Laying out", 4) as advance:
        copies = _Copies(item_of[settled], rng)
        neighbours = copies.expand(*_nearest(fitted, part, copies.items, team))
        advance(1)
        for number, view in enumerate(map(fitted.view, VIEWS)):
            places[number, settled] = settle(view, units[settled], neighbours, rng, team)
            advance(1)
        if len(followers):
            _follow(fitted, part, followers, settled, copies, places, team)
        advance(1)
    known = None
    if np.isin(item_of[followers], part.incomplete).all():
        known = np.repeat(np.arange(len(units), dtype=np.int32)[:, None], N_NEIGHBOURS, axis=1)
        known[settled] = settled[neighbours.items]
    anchors = [
        _middles(fitted.view(name), at, units) for name, at in zip(VIEWS, places, strict=True)
    ]
    embedding = Embedding(fitted.view("free").centres, np.array(anchors), places, known)
    return replace(fitted, embedding=embedding)


def new_places(fitted: FittedMap, nearest: NearestUnits, name: str) -> Floats:
    """In the view of that name, from each item's nearest units alone."""
    view, units = fitted.view(name), nearest.units[:, 0]
    anchors = fitted.embedding.anchors[VIEWS.index(name)] if fitted.embedding else view.centres
    leaning = lean(anchors[nearest.units], nearest.distances, view, 0.6)
    return view.places(view.offsets(anchors[units], units) + leaning, units)


def _middles(view: View, places: Floats, units: Indices) -> Floats:
    """Of each unit's items."""
    n_units, offsets = len(view.centres), view.offsets(places, units)
    sums = np.column_stack([np.bincount(units, along, n_units) for along in offsets.T])
    counts = np.maximum(1, np.bincount(units, minlength=n_units))
    return view.places(sums / counts[:, None], np.arange(n_units))


def _rows_to_settle(part: TrainingSet, units: Indices, rng: np.random.Generator) -> Indices:
    """Of the training items and their copies, sorted by unit. The fullest units give way first,
    and in them the copies."""
    rows = np.flatnonzero(np.isin(part.copies.copy_of, part.chosen))
    is_copy = part.copies.firsts[part.copies.copy_of[rows]] != rows
    rows = rows[np.argsort(units[rows] + (is_copy + rng.random(len(rows))) / 2.1)]
    sizes = np.bincount(units[rows])
    ranks = np.arange(len(rows)) - np.repeat(sizes.cumsum() - sizes, sizes)
    # Where most rows will only follow, more that settle would hardly show.
    budget = MOST_SETTLED // (1 + (len(rows) > 4 * MOST_SETTLED))
    most = max(1, int(np.searchsorted(np.bincount(ranks).cumsum(), budget, "right")))
    return rows[ranks < (min(most, _MOST_IN_A_UNIT) if part.streams else most)]


class _Copies:
    """The settled rows of each distinct item."""

    def __init__(self, item_of: Indices, rng: np.random.Generator) -> None:
        self.items, self._place, self._counts = np.unique(
            item_of, return_inverse=True, return_counts=True
        )
        self._rows = np.argsort(self._place, kind="stable")
        self._starts, self.rng = self._counts.cumsum() - self._counts, rng

    def any_row(self, places: Indices) -> Indices:
        """One of the items at these places among `items`."""
        return self._rows[self._starts[places] + self.rng.integers(self._counts[places])]

    def expand(self, nearest: Indices, at_zero: np.ndarray) -> Neighbours:
        """From the nearest distinct items to the nearest rows: a row's own copies come first."""
        itself = np.arange(len(self._place))
        turn = np.argsort(self._rows) - self._starts[self._place]
        listed = np.column_stack([self._place, nearest[self._place]])
        counts = self._counts[listed] * (listed != listed[:, :1])
        counts[:, 0] = self._counts[self._place] - 1
        at_zero = np.column_stack([itself >= 0, at_zero[self._place]])
        ends, found, copies = counts.cumsum(axis=1), [], []
        for slot in range(N_NEIGHBOURS):
            which = (ends[:, :-1] <= slot).sum(axis=1)
            item, count = listed[itself, which], counts[itself, which]
            step = slot - ends[itself, which] + count
            # Taking the next few of many copies would string them into a ring.
            step = np.where(count > 2 * N_NEIGHBOURS, self.rng.integers(np.maximum(count, 1)), step)
            row = self._rows[self._starts[item] + (turn + 1 + step) % self._counts[item]]
            found.append(np.where(slot < ends[:, -1], row, itself))
            copies.append(at_zero[itself, which] & (found[-1] != itself))
        return Neighbours(np.column_stack(found), np.column_stack(copies))


def _nearest(
    fitted: FittedMap, part: TrainingSet, items: Indices, team: Team
) -> tuple[Indices, np.ndarray]:
    """The places among these distinct items of each one's nearest, and which are at 0 from it."""
    assert fitted.rows is not None
    every, units = np.arange(len(items)), fitted.rows.units[part.copies.firsts[items]]
    searches = _by_unit(fitted, units) if part.streams else iter([(every, every)])
    blocks = _computed(part) if part.streams else _looked_up(part)
    found = np.empty((len(items), N_NEIGHBOURS), np.int64)
    at_zero = np.empty(found.shape, bool)
    for members, searched in searches:
        for run, block in blocks(items[members], items[searched]):
            near = nearest_columns(block, N_NEIGHBOURS, np.arange(len(members))[run], team)
            found[members[run]] = searched[near]
            at_zero[members[run]] = np.take_along_axis(block, near, axis=1) == 0
    return found, at_zero


def _by_unit(fitted: FittedMap, units: Indices) -> Iterator[tuple[Indices, Indices]]:
    """Each unit's items, and those of the most similar units with its own first."""
    members, gaps = _members(units, fitted.grid.n_units), fitted.class_gaps
    sizes = np.array(list(map(len, members)))
    for unit in np.flatnonzero(sizes):
        order = np.argsort(np.where(np.arange(len(sizes)) == unit, -1, gaps[unit]), kind="stable")
        enough = np.searchsorted(sizes[order].cumsum(), sizes[unit] + _LEAST_SEARCHED) + 1
        yield members[unit], np.concatenate([members[v] for v in order[: max(enough, 7)]])


def _follow(
    fitted: FittedMap, part: TrainingSet, followers: Indices, settled: Indices, copies: _Copies,
    places: Floats, team: Team,
) -> None:  # fmt: skip
    """Fill in the places of these rows: near the nearest settled items of their unit."""
    assert fitted.rows is not None
    units, n_units, blocks = fitted.rows.units, fitted.grid.n_units, _computed(part)
    landmarks = _members(units[part.copies.firsts[copies.items]], n_units)
    usual_spacing = spacing_of(units[settled])
    for unit, members in enumerate(_members(units[followers], n_units)):
        rows, known = followers[members], landmarks[unit][: _MOST_IN_A_UNIT // 10]
        if not len(rows):
            continue
        items, item_of = np.unique(part.copies.copy_of[rows], return_inverse=True)
        count = min(_LANDMARKS, len(known))
        near, distances = np.empty((len(items), count), np.int64), np.empty((len(items), count))
        for run, block in blocks(items, copies.items[known]) if count else ():
            near[run] = nearest_columns(block, count, np.full(len(block), -1), team)
            distances[run] = np.take_along_axis(block, near[run], axis=1)
        leaders = settled[copies.any_row(known[near[item_of]])]
        spacing = usual_spacing if count else 0.5
        scatter = copies.rng.normal(0, 0.35 * spacing, (len(rows), 2))
        for at, view in zip(places, map(fitted.view, VIEWS), strict=True):
            offsets = scatter
            if count:
                leaning = lean(at[leaders], distances[item_of], view, 2 * spacing)
                offsets = view.offsets(at[leaders[:, 0]], units[rows]) + leaning + scatter
            at[rows] = view.places(offsets, units[rows])


def _members(units: Indices, n_units: int) -> list[Indices]:
    ends = np.bincount(units, minlength=n_units).cumsum()
    return np.split(np.argsort(units, kind="stable"), ends[:-1])


def _looked_up(part: TrainingSet) -> Blocks:
    def blocks(items: Indices, others: Indices) -> Iterator[tuple[slice, Reals]]:
        matrix = part.matrix.T if part.matrix.flags.f_contiguous else part.matrix
        rows, columns = np.searchsorted(part.chosen, items), np.searchsorted(part.chosen, others)
        for run in row_chunks(len(rows), len(matrix)):
            whole = len(rows) == len(columns) == len(matrix)
            yield run, read_only(matrix[run] if whole else matrix[np.ix_(rows[run], columns)])

    return blocks


def _computed(part: TrainingSet) -> Blocks:
    def blocks(items: Indices, others: Indices) -> Iterator[tuple[slice, Reals]]:
        content, firsts = part.dataset.content, part.copies.firsts
        if not isinstance(content, Items):
            yield from _looked_up(part)(items, others)
            return
        metric, known = content.metric, content.values[firsts[others]]
        step, dtype = metric.rows_per_call(known), precision(metric, len(part.chosen))
        # A metric prepares its columns for each call, so those are the side that is fewer or new.
        for run in (slice(start, start + step) for start in range(0, len(items), step)):
            block = metric.between(known, content.values[firsts[items[run]]], dtype, part.n_jobs)
            yield run, read_only(block.T)

    return blocks
