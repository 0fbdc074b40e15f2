"""Rearrange whole classes on the grid by simulated annealing."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices, Reals
from dsom._kernels.assignment import Rings
from dsom._kernels.jit import kernel, signed, step, unsigned
from dsom._kernels.lanes import add, load, multiply, spread, subtract, sum_lanes
from dsom._kernels.swaps import Links

LANES = 16
_PARTNERS = 8
# Where a class has fewer bonds than this share of M, they are visited one by one.
_SPARSE = 1 / 16
N_DRAWS = 1024


class Near(NamedTuple):
    """The small scale: classes with links between them want adjacent units."""

    bonds: Reals  # [a, b]: the weight of the links between two different classes
    starts: Indices  # class a is bound to bound[starts[a] : starts[a + 1]], strongest first
    bound: Indices
    pull: Reals  # [p, a]: Σ over the other units q of (1 − strain[p, q]) bonds[class on q, a]
    strain: Reals
    rings: Rings
    reach: int  # hops beyond which the strain is 1


class Far(NamedTuple):
    """The large scale: dissimilar classes want distant units. A class feels the others by region,
    which makes an exchange cost O(M) and not O(M²)."""

    repulsion: Reals  # [a, b]: the gain for each unit of δ between two different classes
    regions: Indices  # [p]: the region of unit p
    to_regions: Reals  # [p, r]: the mean δ, padded with zeros to whole lanes
    field: Reals  # [a, r]: the sum of the repulsion between a and the classes in region r


@kernel
def count_bonds(labels: Indices, links: Links, bonds: Reals) -> float:
    """Add the links between classes to ``bonds``, unless that is empty. Returns the disorder."""
    disorder = 0.0
    for item in range(len(labels)):
        unit = labels[item]
        for link in range(links.starts[item], links.starts[item + 1]):
            other = labels[links.items[link]]
            if other != unit and len(bonds):
                bonds[unit, other] += links.weights[link]
            disorder += links.weights[link] * links.strain[unit, other]
    return disorder / 2


@step
def _radiate(near: Near, unit: int, arrives: int, leaves: int, scratch: Reals) -> None:
    """Update the pull around a unit on which one class takes the place of another."""
    starts, bonds = near.starts, near.bonds
    around = near.rings.order[unit, 1 : near.rings.sizes[unit, near.reach]]
    if starts[arrives + 1] - starts[arrives] + starts[leaves + 1] - starts[
        leaves
    ] < 2 * _SPARSE * len(bonds):
        for mover, sign in ((arrives, np.float32(1)), (leaves, np.float32(-1))):
            for other in around:
                pull, closeness = (
                    near.pull[other],
                    sign * (np.float32(1) - near.strain[unit, other]),
                )
                for k in near.bound[starts[mover] : starts[mover + 1]]:
                    pull[unsigned(k)] += closeness * bonds[unsigned(mover), unsigned(k)]
        return
    for k in range(len(scratch)):
        scratch[k] = bonds[arrives, k] - bonds[leaves, k]
    for other in around:
        pull, closeness = near.pull[other], np.float32(1) - near.strain[unit, other]
        for k in range(len(pull)):
            pull[k] += closeness * scratch[k]


@step
def _far_gain(far: Far, p: int, q: int, a: int, b: int) -> float:
    """Of moving class a from unit p to q, and class b back."""
    width, total = unsigned(far.field.shape[1]), spread(np.float32(0))
    for first in range(0, far.field.shape[1], LANES):
        r = unsigned(first)
        moved = subtract(load(far.to_regions, q * width + r), load(far.to_regions, p * width + r))
        felt = subtract(load(far.field, a * width + r), load(far.field, b * width + r))
        total = add(total, multiply(moved, felt))
    # The two classes stay as far from each other as they were.
    to, here, there = far.to_regions, unsigned(far.regions[p]), unsigned(far.regions[q])
    mutual = (to[p, there] - to[q, there]) + (to[q, here] - to[p, here])
    return sum_lanes(total) + far.repulsion[a, b] * mutual


@step
def _exchange(near: Near, far: Far, p: int, q: int, a: int, b: int, scratch: Reals) -> None:
    for unit, arrives, leaves in ((p, b, a), (q, a, b)):
        _radiate(near, unit, signed(arrives), signed(leaves), scratch)
    here, there = unsigned(far.regions[p]), unsigned(far.regions[q])
    if here != there:
        for k in range(len(scratch)):
            change = far.repulsion[b, k] - far.repulsion[a, k]
            far.field[k, here] += change
            far.field[k, there] -= change


@kernel
def anneal(
    start: int,
    stop: int,
    classes: Indices,
    near: Near,
    far: Far,
    temperatures: Floats,
    emphases: Floats,
    noise: Reals,
    seeds: np.ndarray,
    n_offers: int,
) -> None:
    """One sweep for each temperature, on ``classes``, which has the class on each unit. A class is
    offered units near itself and near its partners, and takes at most one.

    ``noise`` is exponential, so that exchanges are accepted as in Metropolis' rule. The large
    scale counts ``emphases[sweep]`` times. Not for several threads.
    """
    n_units, pull = len(classes), near.pull
    scratch, places = np.empty(n_units, np.float32), np.empty(n_units, np.int64)
    for unit in range(n_units):
        places[classes[unit]] = unit
        if start == 0:
            own = classes[unit]
            for other in near.rings.order[unit, 1 : near.rings.sizes[unit, near.reach]]:
                for k in near.bound[near.starts[own] : near.starts[own + 1]]:
                    pull[other, k] += (1 - near.strain[unit, other]) * near.bonds[own, k]
            for k in range(n_units):
                far.field[k, far.regions[unit]] += far.repulsion[own, k]
    for sweep in range(start, stop):
        heat, state = np.float32(temperatures[sweep]), seeds[sweep]
        emphasis = np.float32(emphases[sweep])
        for unit in range(n_units):
            p = unsigned(unit)
            a = unsigned(classes[p])
            first = unsigned(near.starts[a])
            n_partners = unsigned(min(_PARTNERS, near.starts[signed(a) + 1] - near.starts[a]))
            for offer in range(n_offers):
                state = state * unsigned(6364136223846793005) + unsigned(1442695040888963407)
                anchor, choices = p, unsigned(min(n_units, 37 if offer & 3 else n_units))
                if offer & 1 and n_partners:
                    rank = ((state >> unsigned(24)) & unsigned(1023)) * n_partners >> unsigned(10)
                    anchor = unsigned(places[unsigned(near.bound[first + rank])])
                    choices = unsigned(min(n_units, 7))
                draw = (state >> unsigned(44)) * choices >> unsigned(20)
                q = unsigned(near.rings.order[anchor, draw])
                b = unsigned(classes[q])
                gain = (pull[q, a] - pull[q, b]) + (pull[p, b] - pull[p, a])
                gain += np.float32(2) * near.bonds[a, b] * (np.float32(1) - near.strain[p, q])
                gain += emphasis * _far_gain(far, p, q, a, b)
                least = -heat * noise[(state >> unsigned(34)) % unsigned(N_DRAWS)]
                if gain > least and gain != 0 and p != q:
                    _exchange(near, far, p, q, a, b, scratch)
                    classes[p], classes[q], places[a], places[b] = b, a, q, p
                    break
