import numpy as np
import pytest
from helpers import few_values, plane

from dsom._study.cells import train_cell
from dsom._study.names import GAS
from dsom._study.neural_gas import GasSteps, ranges

MATRICES = {
    "plane": plane(60),
    "few values": few_values(60),
    "tenths": few_values(60) / 10,
    "copies": plane(12)[np.ix_(np.arange(60) % 12, np.arange(60) % 12)],
    "all equal": 1 - np.eye(60),
    "zeros": np.zeros((60, 60)),
}


def course(variant, d, start):
    steps, prototypes, states = GasSteps(variant, d), start, []
    for radius in ranges(len(start), 12):
        labels, _ = steps.assign(prototypes)
        chosen, sums, _ = steps.represent(prototypes, labels, None, radius)
        states.append((prototypes, radius, labels, chosen, sums))
        prototypes = chosen
    return states, steps.terms_added


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("d", MATRICES.values(), ids=MATRICES)
def test_both_searches_give_the_true_minimiser_and_the_same_one(d, seed):
    start = np.random.default_rng(seed).integers(60, size=7)
    (exhaustive, _), (bounded, _) = (course(variant, d, start) for variant in GAS)
    np.testing.assert_equal(bounded, exhaustive)
    for prototypes, radius, labels, chosen, _ in bounded:
        ranks = np.empty((60, 7))
        for item in range(60):
            order = sorted(range(7), key=lambda unit: (d[item, prototypes[unit]], unit))
            ranks[item, order] = range(7)
        assert (labels == ranks.argmin(axis=1)).all()
        sums = np.exp(-ranks / radius).T @ d
        slack = 1e-12 * sums.max(axis=1)
        assert (sums[range(7), chosen] <= sums.min(axis=1) + slack).all()


def test_the_lowest_candidate_wins_a_tie():
    states, _ = course(GAS[1], MATRICES["copies"], np.arange(50, 57))
    assert all(chosen.max() < 12 for *_, chosen, _ in states)


def test_the_bound_spares_terms():
    (_, exhaustive), (_, bounded) = (course(variant, plane(200), np.arange(9)) for variant in GAS)
    assert exhaustive == 12 * 9 * 200**2 > 2 * bounded


def test_a_cell_of_the_gas_is_not_the_som_s():
    settings = {"grid": [3, 3], "n_iter": 8, "random_state": 0}
    som, exhaustive, bounded = (
        train_cell(plane(80), settings | {"variant": variant}, "once", 1)
        for variant in ("bb_full", *GAS)
    )
    assert exhaustive["fingerprints"] == bounded["fingerprints"] != som["fingerprints"]
    assert bounded["error"] == pytest.approx(plane(80)[bounded["prototypes"]].min(axis=0).mean())
