from itertools import count

import numpy as np
import pytest
from helpers import few_values, plane, trace

from dsom import Grid, MedianSOM
from dsom._study import cells, timing

SETTINGS = {"grid": [3, 3], "variant": "fast", "n_iter": 5, "random_state": 0}


def test_a_cell_trains_the_estimator_s_map():
    settings = SETTINGS | {"radius": [2, 0.5], "variant": "bb_memo"}
    cell, som = cells.train_cell(plane(50), settings, "once", 1), MedianSOM(**settings)
    assert cell["prototypes"] == som.fit(plane(50)).prototypes_.tolist()
    assert cell["history"]["energy"] == som.history_["energy"].tolist()
    assert cell["error"] == pytest.approx(-som.score(plane(50)))


def test_the_paper_s_protocol_takes_the_median_of_five():
    cell = cells.train_cell(few_values(50), SETTINGS, "paper", 2)
    other = cells.train_cell(few_values(50), SETTINGS | {"random_state": 1}, "single", 2)
    assert len(cell["cpu_seconds"]) == len(cell["all_cores"]["wall_seconds"]) == 5
    assert cell["seconds"] == sorted(cell["cpu_seconds"])[2]
    assert cell["fingerprints"] == cell["all_cores"]["fingerprints"] != other["fingerprints"]


@pytest.mark.parametrize(("seconds", "runs"), [(0.01, 7), (0.3, 4), (0.9, 2), (30, 1)])
def test_the_default_protocol_repeats_only_short_runs(monkeypatch, seconds, runs):
    monkeypatch.setattr(timing.Stopwatch, "stop", lambda _: timing.Timing(seconds, seconds, 1, 1))
    assert len(cells.train_cell(few_values(50), SETTINGS, "single", 1)["cpu_seconds"]) == runs


@pytest.mark.parametrize("slowness", [lambda step: 1, lambda step: 2, lambda step: 1 + step // 50])
def test_the_time_in_yardsticks_is_the_same_however_the_machine_drifts(monkeypatch, slowness):
    class Machine:
        now, step = 0.0, 0

        def seconds(self):
            self.now += 5 * slowness(self.step)
            return np.array([1.0, 4.0]) * slowness(self.step)

    machine = Machine()
    monkeypatch.setattr(timing.time, "process_time", lambda: machine.now)
    stopwatch, steps = timing.Stopwatch(machine, False), count()
    while (step := next(steps)) < 100:
        machine.step = step
        stopwatch.offer_turn()
        machine.now += slowness(step)
    found = stopwatch.stop()
    assert found.cpu_seconds == sum(map(slowness, range(100)))
    assert found.cpu_seconds / found.bounded_yardstick == pytest.approx(100, rel=0.03)
    assert found.cpu_seconds / found.exhaustive_yardstick == pytest.approx(25, rel=0.03)


def terms_of(variant, d, **changes):
    cell = cells.train_cell(d, SETTINGS | {"variant": variant} | changes, "once", 1)
    return cell["terms"] - round(sum(cell["history"]["neighbours"]) * len(d))


def terms_by_hand(d, labels, radius, bound):
    """One iteration of Algorithm 1, where ``bound`` lists the units of its terms."""
    distances, terms = Grid.hexagonal(3, 3).distances, len(d) ** 2
    sums = np.array([d[labels == unit].sum(axis=0) for unit in range(9)])
    for unit in range(9):
        weights, best = np.exp(-((distances[unit] / radius) ** 2)), np.inf
        order = distances[unit].round(9).argsort(kind="stable")
        for other in (other for other in order if other in labels):
            own = sums[:, labels == other]
            if other != unit:
                units, stops_early = bound(order)
                above = np.cumsum((weights * own.min(axis=1))[units]) > best
                terms += above.argmax() + 1 if stops_early and above.any() else len(units)
                if above.any():
                    continue
            terms, best = terms + own.size, min(best, (weights @ own).min())
    return terms


@pytest.mark.parametrize(
    ("variant", "bound"),
    [
        ("bb_single", lambda order: (order[:1], False)),
        ("bb_full", lambda order: (range(9), False)),
        ("bb_short", lambda order: (range(9), True)),
        ("bb_ordered", lambda order: (order, True)),
    ],
)
def test_the_terms_are_those_that_the_paper_s_algorithm_adds(variant, bound):
    changes = {"n_iter": 1, "radius": [0.6, 0.6]}
    _, ((labels, _),) = trace(plane(70), **SETTINGS | changes)
    assert terms_of(variant, plane(70), **changes) == terms_by_hand(plane(70), labels, 0.6, bound)


def test_the_terms_of_the_other_variants():
    d = plane(70)
    assert terms_of("partial_sums", d) == 5 * (70**2 + 70 * 9**2)
    assert terms_of("naive", d) == 5 * 9 * (70**2 + 70 * 9)
    ordered, memo, earlier, fast, exhaustive = (
        terms_of(variant, plane(600), n_iter=40)
        for variant in ("bb_ordered", "bb_memo", "early_stopping", "fast", "partial_sums")
    )
    assert 600**2 < fast < memo < ordered < exhaustive and fast < earlier < exhaustive
