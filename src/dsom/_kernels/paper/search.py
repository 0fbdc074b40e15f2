"""The representation phase: the paper's ways to find the k that minimises S(j,k).

Each kernel settles the units in ``range(start, stop)`` and returns how many sums S it began.
All give the result of `exhaustive`, because only `weighted_sum` ever ranks two candidates, and
a candidate is passed over only when it is certain to be worse, not merely no better.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices, Units
from dsom._kernels.paper.assignment import EPSILON
from dsom._kernels.paper.sums import Classes, Terms, keep_better, members_of, term
from dsom._kernels.runtime.jit import inlined, kernel, signed, template, unsigned


class Search(NamedTuple):
    neighbourhood: Floats  # [j, u]: h(u,j)
    sums: Floats  # [k, u]: D(u,k)
    minima: Floats  # [u, v]: λ(v,u)
    classes: Classes
    by_distance: Units  # [j]: the units in order of δ from j
    best: Floats  # [j]: the lowest S(j,·) so far, from infinity
    winners: Indices  # [j]: the k that has it
    terms: Indices  # [j]: the terms that its search added up


def begin(
    neighbourhood: Floats, sums: Floats, minima: Floats, classes: Classes, by_distance: Units
) -> Search:
    """A search that has found nothing yet."""
    n_units = len(by_distance)
    found = np.full(n_units, np.inf), np.zeros(n_units, np.int64), np.zeros(n_units, np.int64)
    return Search(neighbourhood, sums, minima, classes, by_distance, *found)


# A lower bound on a sum, and the terms that it took.
Estimate = tuple[float, int]
Bound = Callable[[Floats, Floats, Units, float], Estimate]


@inlined
def weighted_sum(weights: Floats, values: Floats) -> float:
    """S(j,k) in the one arithmetic that decides: float64, by unit number, nothing fused."""
    total = 0.0
    for unit in range(len(weights)):
        total += weights[unit] * values[unit]
    return total


@inlined
def _ceiling(best: Floats, unit: int) -> float:
    """Above this a bound excludes even a tie. Two orders of adding the same M non-negative terms
    differ by a factor below 1 + 4Mε."""
    return best[unit] * (1 + 4 * len(best) * EPSILON)


@inlined
def _one_term(weights: Floats, values: Floats, order: Units, ceiling: float) -> Estimate:
    """Section 4.4, with the unit's own term alone."""
    return weights[order[0]] * values[order[0]], 1


@inlined
def _all_terms(weights: Floats, values: Floats, order: Units, ceiling: float) -> Estimate:
    """Section 4.4, with every term."""
    return weighted_sum(weights, values), len(weights)


@inlined
def _short_circuit(weights: Floats, values: Floats, order: Units, ceiling: float) -> Estimate:
    """Section 5.1: stop once above the ceiling."""
    total = 0.0
    for unit in range(len(weights)):
        total += weights[unit] * values[unit]
        if total > ceiling:
            return total, unit + 1
    return total, len(weights)


@inlined
def _nearest_first(weights: Floats, values: Floats, order: Units, ceiling: float) -> Estimate:
    """Section 5.2: the heaviest weights first, to get above the ceiling sooner."""
    total = 0.0
    for place in range(len(order)):
        total += weights[order[place]] * values[order[place]]
        if total > ceiling:
            return total, place + 1
    return total, len(order)


@kernel
def naive(start: int, stop: int, search: Search, terms: Terms) -> int:
    """Section 2: every S straight from d, class by class so as to round alike. O(N²M)."""
    classes, n_items = search.classes, len(terms.matrix)
    column = np.empty(n_items)
    for candidate in range(n_items):
        for place in range(n_items):
            item = classes.members[place]
            column[place] = term(terms.matrix[item, candidate], terms.factors[item], terms.whole)
        for unit in range(start, stop):
            total = 0.0
            for other in range(len(search.best)):
                class_total = 0.0
                for place in range(*members_of(classes, other)):
                    class_total += column[unsigned(place)]
                total += search.neighbourhood[unit, other] * class_total
            keep_better(search.best, search.winners, unit, candidate, total)
    for unit in range(start, stop):
        search.terms[unit] = n_items * (n_items + len(search.best))
    return (stop - start) * n_items


@kernel
def exhaustive(start: int, stop: int, search: Search) -> int:
    """Section 3: every S from the partial sums. O(NM²)."""
    for unit in range(start, stop):
        weights = search.neighbourhood[unit]
        for candidate in range(len(search.sums)):
            total = weighted_sum(weights, search.sums[candidate])
            keep_better(search.best, search.winners, unit, candidate, total)
        search.terms[unit] = search.sums.size
    return (stop - start) * len(search.sums)


@kernel
def early_stopping(start: int, stop: int, search: Search) -> int:
    """The authors' earlier method: begin every S, and abandon it once it cannot win."""
    for unit in range(start, stop):
        weights, order, added = search.neighbourhood[unit], search.by_distance[unit], 0
        for other in order:
            for place in range(*members_of(search.classes, signed(other))):
                candidate = search.classes.members[place]
                values, ceiling = search.sums[candidate], _ceiling(search.best, unit)
                lowest, n_terms = _nearest_first(weights, values, order, ceiling)
                added += n_terms
                if lowest <= ceiling:
                    total = weighted_sum(weights, values)
                    keep_better(search.best, search.winners, unit, candidate, total)
                    added += len(weights)
        search.terms[unit] = added
    return (stop - start) * len(search.sums)


@template
def _branch_and_bound(start: int, stop: int, search: Search, bound: Bound) -> int:
    """Algorithm 1: search the unit's own class, then each other that its bound does not exclude."""
    evaluated = 0
    for unit in range(start, stop):
        weights, order, added = search.neighbourhood[unit], search.by_distance[unit], 0
        for other in order:
            first, last = members_of(search.classes, signed(other))
            if first < last and other != unit:
                ceiling = _ceiling(search.best, unit)
                lowest, n_terms = bound(weights, search.minima[other], order, ceiling)
                added += n_terms
                if lowest > ceiling:
                    continue
            evaluated += last - first
            added += (last - first) * len(weights)
            for place in range(first, last):
                candidate = search.classes.members[place]
                total = weighted_sum(weights, search.sums[candidate])
                keep_better(search.best, search.winners, unit, candidate, total)
        search.terms[unit] = added
    return evaluated


@kernel
def bb_single(start: int, stop: int, search: Search) -> int:
    return _branch_and_bound(start, stop, search, _one_term)


@kernel
def bb_full(start: int, stop: int, search: Search) -> int:
    return _branch_and_bound(start, stop, search, _all_terms)


@kernel
def bb_short(start: int, stop: int, search: Search) -> int:
    return _branch_and_bound(start, stop, search, _short_circuit)


@kernel
def bb_ordered(start: int, stop: int, search: Search) -> int:
    return _branch_and_bound(start, stop, search, _nearest_first)
