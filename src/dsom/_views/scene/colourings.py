"""Ways to colour a map, shared by the plots and the page."""

from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._measures.association import unlike_chance
from dsom._measures.columns import Column, in_reading_order, is_link
from dsom._views.scene import colours
from dsom._views.scene.captions import plain
from dsom._views.scene.colours import WHITE, mix, steps
from dsom._views.scene.scales import NONE, Scale, scale_of, scale_of_shares


class WeightedUnits(NamedTuple):
    """The unit and the weight of each item."""

    units: Indices
    weights: Floats
    n_units: int

    @property
    def sizes(self) -> Floats:
        return np.bincount(self.units, self.weights, self.n_units).astype(np.float64)

    @property
    def is_weighted(self) -> bool:
        return bool(np.any(self.weights != 1))

    def totals(self, classes: Indices, n_classes: int) -> Floats:
        """[u, c]: the weight of the unit's items in that class."""
        cells = WeightedUnits(
            self.units * n_classes + classes, self.weights, self.n_units * n_classes
        )
        return cells.sizes.reshape(self.n_units, n_classes)

    def means(self, values: Floats) -> Floats:
        """Of each unit's items that have a value."""
        known = np.isfinite(values)
        shares = self.weights / self.weights.max() * known
        counted = self._replace(weights=shares).sizes
        sums = self._replace(weights=shares * np.where(known, values, 0)).sizes
        return sums / np.where(counted > 0, counted, np.nan)


class Swatch(NamedTuple):
    """A class of items or of units."""

    name: str
    colour: str


@dataclass(frozen=True, eq=False)
class Colouring:
    title: str
    swatches: list[Swatch]  # the colours of dots
    tints: list[str]  # those of cells
    leading: Indices  # [u]: its tint, or NONE
    of_items: Indices | None = None  # their swatches; otherwise all have that of their unit's tint
    n_leftovers: int = 0  # the last swatches, for rare and for missing values
    scale: Scale | None = None  # its steps are the tints; and the first swatches, if it `has_ramp`
    values: Floats | None = None  # [u]: the number behind `leading`
    marks: Indices | None = None  # [u]: 1 or -1 for more or fewer than chance would hardly give
    is_ordered: bool = False

    @property
    def n_proper(self) -> int:
        return len(self.swatches) - self.n_leftovers

    @property
    def has_ramp(self) -> bool:
        return self.scale is not None and self.marks is None

    @property
    def is_of_cells(self) -> bool:
        """Whether the cells show the scale, where there are cells."""
        return self.scale is not None and (self.of_items is None or self.marks is not None)

    def bar(self, has_cells: bool) -> list[str]:
        """The colours of the scale, if it is in use."""
        if has_cells and self.is_of_cells:
            return self.tints
        return [swatch.colour for swatch in self.swatches[: self.n_proper * self.has_ramp]]


def tints_of(swatches: list[Swatch]) -> list[str]:
    return [mix(swatch.colour, WHITE, 0.86) for swatch in swatches]


def by_count(sizes: Floats, weighted: bool, scale: str = "auto") -> Colouring:
    title = "Weight in the unit" if weighted else "Items in the unit"
    return by_unit_values(title, np.where(sizes > 0, sizes, np.nan), colours.COUNTS, scale)


def by_u_matrix(heights: Floats, scale: str = "auto") -> Colouring:
    return by_unit_values("Dissimilarity to neighbours", heights, colours.HEIGHTS, scale)


def by_unit_values(title: str, values: Floats, ramp: tuple[str, ...], kind: str) -> Colouring:
    scale = scale_of(values, kind)
    tints, leading = steps(ramp, scale.n_steps), scale.classify(values)
    return Colouring(title, ramp_of(scale), tints, leading, None, 0, scale, values, None, True)


def by_cluster(groups: Indices, names: list[str]) -> Colouring:
    """Colours repeat after twelve groups, so whoever draws this also writes the numbers."""
    swatches = list(map(Swatch, names, cycle(colours.CATEGORIES)))
    return Colouring("Cluster", swatches, tints_of(swatches), groups)


def by_column(
    column: Column, placed: WeightedUnits, scale: str = "auto",
    n_colours: int | None = None,
) -> Colouring:  # fmt: skip
    """Each item in the colour of its value. A cell is tinted by the mean of numbers, or by a
    category that more than half of it belongs to. Only ``n_colours`` categories are named."""
    title, ordered = plain(column.name), column.kind != "categories"
    if column.is_quantity:
        found, means = scale_of(column.values, scale, column.kind), placed.means(column.values)
        swatches, leading = ramp_of(found), found.classify(means)
        codes, more = _with_leftovers(found.classify(column.values), len(swatches), 0)
        values, tints = means if column.kind == "numbers" else None, tints_of(swatches)
        return Colouring(
            title, swatches + more, tints, leading, codes, len(more), found, values, None, True
        )
    palette = colours.CATEGORIES + colours.MORE_CATEGORIES
    usual = len(palette if len(column.levels) <= len(palette) else colours.CATEGORIES)
    codes, names, n_rare = _categories(
        column, placed.weights, 30 if ordered else n_colours or usual
    )
    shades = steps(colours.NUMBERS, len(names)) if ordered and names else cycle(palette)
    swatches = list(map(Swatch, names, shades))
    codes, more = _with_leftovers(codes, len(names), n_rare)
    shares = placed.totals(codes, len(names) + len(more))
    top = shares.argmax(axis=1)
    leading = np.where(
        (2 * shares.max(axis=1) > shares.sum(axis=1)) & (top < len(names)), top, NONE
    )
    return Colouring(
        title, swatches + more, tints_of(swatches), leading, codes, len(more), is_ordered=ordered
    )


def by_share(column: Column, value: str, placed: WeightedUnits) -> Colouring:
    """One category's share of each unit, against its share of all. Chance is judged by rows, as a
    weight need not count independent observations."""
    known = ~np.isnan(column.values)
    has = np.isin(column.codes, [k for k, level in enumerate(column.levels) if level == value])
    shares = placed.means(np.where(known, has, np.nan))
    scale = scale_of_shares(
        float((placed.weights * has).sum() / ((placed.weights * known).sum() or 1))
    )
    counted = known & (placed.weights > 0)
    marks = unlike_chance(has[counted], placed.units[counted], placed.n_units)
    marks *= marks == np.sign(np.nan_to_num(shares - scale.middle))  # weights may turn it round
    swatches = [Swatch(plain(value), colours.CHOSEN), Swatch("others", colours.OTHER)]
    codes, more = _with_leftovers(np.where(known, 1 - has, NONE), 2, 0)
    title, tints = plain(f"Share of {column.name} = {value}"), steps(colours.SHARES, scale.n_steps)
    leading = scale.classify(shares)
    return Colouring(
        title, swatches + more, tints, leading, codes, 1 + len(more), scale, shares, marks
    )


def ramp_of(scale: Scale) -> list[Swatch]:
    return list(map(Swatch, scale.names(), steps(colours.NUMBERS, scale.n_steps)))


def _with_leftovers(codes: Indices, n_proper: int, n_rare: int) -> tuple[np.ndarray, list[Swatch]]:
    more = [Swatch(f"({n_rare:,} more)", colours.OTHER)] * bool(n_rare)
    gap = [Swatch("(no value)", colours.MISSING)] * bool((codes == NONE).any())
    return np.where(codes == NONE, n_proper + len(more), codes).astype(np.int16), more + gap


def _categories(column: Column, weights: Floats, most: int) -> tuple[Indices, list[str], int]:
    """The commonest values get a class each, and all rarer ones share the next."""
    codes, n_levels = column.codes, len(column.levels)
    present = np.flatnonzero(np.bincount(codes + 1, minlength=n_levels + 1)[1:])
    totals = np.bincount(codes + 1, weights, n_levels + 1)[1:]
    common = np.sort(present[np.argsort(-totals[present], kind="stable")[:most]]).tolist()
    if column.kind != "ordered" and not any(column.levels[code][:1] == "-" for code in common):
        common.sort(key=lambda code: in_reading_order(column.levels[code]))
    place = np.full(n_levels + 1, len(common))
    place[common], place[NONE] = np.arange(len(common)), NONE
    return place[codes], [plain(column.levels[code]) for code in common], len(present) - len(common)


def most_informative(layers: list[Colouring], units: Indices) -> Colouring | None:
    """None if all columns are empty, constant, links, or different for every item."""
    scores = [_score(colouring, units) for colouring in layers]
    return layers[int(np.argmax(scores))] if max(scores, default=-np.inf) > -np.inf else None


def _score(colouring: Colouring, units: Indices) -> float:
    """How much more alike in colour two items of one unit are than any two items.

    Grey items are like no other, so a column of many rare or missing values scores little.
    """
    assert colouring.of_items is not None
    n_classes = len(colouring.swatches)
    counts = WeightedUnits(units, np.ones(len(units)), units.max() + 1).totals(
        colouring.of_items, n_classes
    )
    totals = counts.sum(axis=0)
    shown = totals[: colouring.n_proper]
    repeats = colouring.is_ordered or (shown > 1).any()
    if np.count_nonzero(totals) < 2 or not repeats or is_link(colouring.swatches[0].name):
        return -np.inf
    likeness = np.zeros((n_classes, n_classes))
    gaps = np.abs(np.subtract.outer(*[np.arange(len(shown))] * 2))
    near = (1 - 2 * gaps / len(shown)).clip(0) if colouring.is_ordered else gaps == 0
    likeness[: len(shown), : len(shown)] = near

    def mean_likeness(groups: Floats) -> float:
        sizes = groups.sum(axis=1)
        alike = ((groups @ likeness) * groups).sum(axis=1) - groups @ likeness.diagonal()
        return (alike / np.maximum(1, sizes - 1)).sum() / max(1, sizes[sizes > 1].sum())

    return mean_likeness(counts) - mean_likeness(totals[None])
