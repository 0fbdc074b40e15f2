"""Rearrange whole classes on the grid by simulated annealing."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices, Reals
from dsom._kernels.assignment import Rings
from dsom._kernels.jit import kernel, step, unsigned
from dsom._kernels.swaps import Links


class Arrangement(NamedTuple):
    classes: Indices  # [p]: the class that sits on unit p
    bonds: Reals  # [a, b]: the weight of the links between two different classes
    pull: Reals  # [p, a]: Σ over the other units q of (1 − strain[p, q]) bonds[classes[q], a]
    strain: Reals
    rings: Rings
    reach: int  # hops beyond which the strain is 1


@kernel
def count_bonds(labels: Indices, links: Links, bonds: Reals) -> float:
    """Add the links between classes to ``bonds``. Returns the disorder."""
    disorder = 0.0
    for item in range(len(labels)):
        unit = labels[item]
        for link in range(links.starts[item], links.starts[item + 1]):
            other = labels[links.items[link]]
            if other != unit:
                bonds[unit, other] += links.weights[link]
                disorder += links.weights[link] * links.strain[unit, other]
    return disorder / 2


@step
def _radiate(state: Arrangement, unit: int, sign: float, bonds: Reals) -> None:
    for other in state.rings.order[unit, 1 : state.rings.sizes[unit, state.reach]]:
        pull, closeness = state.pull[other], np.float32(sign * (1 - state.strain[unit, other]))
        for k in range(len(pull)):
            pull[k] += closeness * bonds[k]


@kernel
def anneal(
    start: int, stop: int, state: Arrangement, temperatures: Floats, noise: Reals, shifts: Indices
) -> None:
    """One sweep for each temperature, in which every unit is offered ``len(noise) // 8`` partners
    and takes at most one: an exchange costs a thousand offers.

    ``noise`` is exponential, so that exchanges are accepted as in Metropolis' rule.
    Not for several threads.
    """
    classes, bonds, pull, strain = state.classes, state.bonds, state.pull, state.strain
    n_units, n_offers = len(classes), len(noise) // 8
    difference, held = np.empty(n_units, np.float32), np.empty(n_units, np.float32)
    if start == 0:
        for unit in range(n_units):
            _radiate(state, unit, 1.0, bonds[classes[unit]])
    for unit in range(n_units):
        held[unit] = pull[unit, classes[unit]]
    for sweep in range(start, stop):
        heat = np.float32(temperatures[sweep])
        for p in range(n_units):
            draws = noise[(shifts[sweep] + 7919 * p) % (len(noise) - n_offers) :]
            q = (shifts[sweep] + 31 * p) % n_units
            a = unsigned(classes[p])
            for offer in range(n_offers):
                q = q + 1 if q + 1 < n_units else 0
                place = unsigned(q)
                b = unsigned(classes[place])
                gain = (pull[place, a] - held[place]) + (pull[p, b] - held[p])
                gain += np.float32(2) * bonds[a, b] * (np.float32(1) - strain[p, place])
                if gain > -heat * draws[offer] and gain != 0 and a != b:
                    for k in range(n_units):
                        difference[k] = bonds[b, k] - bonds[a, k]
                    classes[p], classes[place] = b, a
                    for unit, sign in ((p, 1.0), (q, -1.0)):
                        _radiate(state, unit, sign, difference)
                        for near in state.rings.order[unit, : state.rings.sizes[unit, state.reach]]:
                            held[near] = pull[near, classes[near]]
                    held[p], held[place] = pull[p, b], pull[place, a]
                    break
