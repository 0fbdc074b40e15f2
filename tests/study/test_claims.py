import numpy as np
import pandas as pd
import pytest
from made_up_study import PAPER, counts, paper_records, record, tables_from

from dsom._study import findings
from dsom._study.claims import COUNT_CLAIMS, TIMING_CLAIMS, judge
from dsom._study.cost_model import fit_cost_model
from dsom._study.criteria import FAILS, HOLDS, NOISE, UNCOVERED

# The paper's times with each step a little better, so that every claim holds beyond the noise.
BETTER = {
    "bb_single": 0.8, "bb_full": 0.7, "bb_short": 0.6, "bb_ordered": 0.55, "bb_memo": 0.45,
    "early_stopping": 0.6,
}  # fmt: skip

SIZES = "dataset", "grid", "n_items", "n_units"


def study(variant=None, slower=lambda run: 1, naive=9, assigning=0.2, gas=0.3):
    def scale(run):
        return BETTER.get(run.variant, 1) * (slower(run) if run.variant == variant else 1)

    tied = {"dataset": "words", "grid": "20x20"}.items()
    return [
        *(
            run | {"assigning": assigning} if tied <= run.items() else run
            for run in paper_records(scale)
        ),
        record("naive", naive * 8.6, n_items=3200),
        record("gas_exhaustive", 1, n_items=3200, error=0.6),
        record("gas_bb", gas, n_items=3200, error=0.6),
    ]


def judged(records, factor=1, controls=None):
    timings, gas = tables_from(records, controls)
    return judge(timings, counts(factor), gas, PAPER)


def verdicts(records, factor=1, controls=None):
    return judged(records, factor, controls).set_index("claim").verdict


def verdict(words, records, controls=None):
    (found,) = verdicts(records, controls=controls).filter(like=words)
    return found


def in_cell(dataset, grid, factor):
    return lambda run: factor if (run.dataset, run.grid) == (dataset, grid) else 1


def on(kind, factor):
    return lambda run: factor if run.dataset.startswith(kind) else 1


REFUTED = {
    "exactly the same": [*study()[1:], study()[0] | {"fingerprints": ["a", "x", "c"]}],
    "time grows as": study("partial_sums", lambda run: run.n_units),
    "the naive search": study(naive=0.8),
    "nearly always saves": study("bb_single", lambda run: 2 if run.n_units <= 100 else 1),
    "more on larger grids": study("bb_single", lambda run: run.n_units / 49),
    "A tighter bound": study("bb_full", in_cell("stems", "7x7", 2)),
    "short circuit": study("bb_short", lambda run: 1.3),
    "heaviest terms": study("bb_ordered", lambda run: 1.2),
    "(memoisation)": study("bb_memo", in_cell("words", "20x20", 1.5)),
    "with more items": study("bb_memo", lambda run: (run.n_items / 3000) ** 0.3),
    "less on larger grids": study("bb_memo", lambda run: (run.n_units / 49) ** -0.3),
    "up to 8 times": study("bb_memo", on("uniform", 3)),
    "up to 2.6 times": study("bb_memo", on(("words", "stems"), 3)),
    "up to 2.5 times": study("early_stopping", on("uniform", 0.6)),
    "up to 1.5 times": study("early_stopping", on(("words", "stems"), 0.6)),
    "more on random points": study("bb_memo", on(("words", "stems"), 0.4)),
    "often tie": study(assigning=0.03),
    "Neural Gas": study(gas=1.2),
}


def test_every_claim_can_hold():
    assert set(verdicts(study())) == {HOLDS}


@pytest.mark.parametrize("words", REFUTED)
def test_each_criterion_fails_on_timings_that_refute_it(words):
    assert len(REFUTED) == len(TIMING_CLAIMS) + 2
    assert verdict(words, REFUTED[words]) == FAILS


@pytest.mark.parametrize("factor", [0.6, 1.6])
def test_counts_are_judged_under_the_first_schedule(factor):
    assert verdicts(study(), factor)[[claim.text for claim in COUNT_CLAIMS]].eq(FAILS).all()


def test_the_paper_s_own_tables_fail_no_criterion():
    claims = [claim for claim in TIMING_CLAIMS if not claim.stated]
    assert {claim.test(PAPER).verdict for claim in claims} <= {HOLDS, NOISE}
    figures = judged(study()).set_index("claim").paper
    assert figures.filter(like="fast as the exhaustive").tolist() == ["up to 8.2×", "up to 2.6×"]


@pytest.mark.parametrize(
    ("seconds", "changes", "expected"),
    [
        (0.93, {}, HOLDS),
        (0.93, {"spread": 0.3}, NOISE),
        (1.86, {"slowness": 2}, HOLDS),
        (0.55, {"slowness": 0.5}, NOISE),
        (1.02, {}, NOISE),
        (1.1, {}, FAILS),
        (1.1, {"hardware": "B"}, UNCOVERED),
    ],
)
def test_a_difference_counts_only_beyond_the_noise_and_on_one_machine(seconds, changes, expected):
    records = [record("bb_ordered", 1), record("bb_memo", seconds, **changes)]
    assert verdict("(memoisation)", records) == expected


@pytest.mark.parametrize(("gain", "expected"), [(1.025, HOLDS), (1.0, NOISE), (0.9, FAILS)])
def test_many_cells_that_are_each_level_may_together_show_a_gain(gain, expected):
    records = [run for run in study() if run["variant"] == "partial_sums"]
    records += [
        record("bb_single", run["seconds"] / gain) | {k: run[k] for k in SIZES} for run in records
    ]
    assert verdict("nearly always saves", records) == expected


def test_the_noise_is_what_second_jobs_show():
    records = [record("bb_ordered", 1), record("bb_memo", 0.9)]
    assert verdict("(memoisation)", records) == HOLDS
    assert verdict("(memoisation)", records, [record("bb_memo", 1)]) == NOISE
    assert verdict("(memoisation)", records, []) == NOISE
    assert verdict("(memoisation)", records, [record("bb_memo", 1.8, slowness=2)]) == HOLDS


def drifted(records, rng, mismatch):
    """The machine is up to twice as slow, in spells, and a job may feel that more or less."""
    spells = 2 ** rng.random(len(records)).round(rng.integers(2))
    slowness = np.repeat(spells, rng.choice([1, 8, 60]))[: len(records)]
    felt = slowness ** (1 + mismatch * rng.uniform(-1, 1, len(records)))
    times = "seconds", "cpu_seconds", "bounded_yardstick", "exhaustive_yardstick"
    return [
        run | {name: np.multiply(run[name], by) for name, by in zip(times, factors, strict=True)}
        for run, *factors in zip(records, felt, felt, slowness, slowness, strict=True)
    ]


@pytest.mark.parametrize("seed", range(8))
def test_drift_alone_refutes_nothing_and_is_cancelled_where_the_yardsticks_feel_it_alike(seed):
    rng = np.random.default_rng(seed)
    records = sorted(study(), key=lambda run: (run["dataset"], run["grid"]))
    unlike = verdicts(drifted(records, rng, 0.4), controls=drifted(records[::5], rng, 0.4))
    assert FAILS not in set(unlike)
    alike = verdicts(drifted(records, rng, 0), controls=drifted(records[::5], rng, 0))
    assert set(alike.index[alike != HOLDS]) <= {TIMING_CLAIMS[0].text}  # which spans cells
    assert FAILS not in set(alike)


def test_it_says_where_time_and_work_disagree():
    records = [record("bb_ordered", 1), record("bb_memo", 1.3, terms=10**8)]
    claims = judged(records)
    (row,) = claims[claims.claim.str.endswith("(memoisation) always saves time")].itertuples()
    assert (row.verdict, row.verdict_by_work, row.work[:5]) == (FAILS, HOLDS, "10.0×")
    words = findings.against_work(claims, tables_from(records)[0])
    assert "does not hold by time, but holds by work" in words
    assert "“Memoisation” adds fewer terms than “Ordered terms”, yet takes longer" in words
    assert "nowhere" in findings.against_work(judged(study()[:40]), tables_from(study()[:40])[0])


def test_the_gas_is_judged_on_its_speed_and_its_agreement_and_gives_its_error():
    assert judged(study()).ours.iloc[-1].startswith("3.33×")
    assert judged(study()).ours.iloc[-1].endswith("its error is 1.20× the SOM's")
    assert verdict("Neural Gas", [*study()[:-1], study()[-1] | {"fingerprints": ["x"]}]) == FAILS


def test_cells_of_an_earlier_release_give_their_plain_seconds_and_refute_nothing():
    added = "bounded_yardstick", "exhaustive_yardstick", "terms", "assigning", "error"
    records = [
        {name: value for name, value in run.items() if name not in added}
        for run in (record("bb_ordered", 1), record("bb_memo", 1.5))
    ]
    assert tables_from(records, [])[0].steady_seconds.tolist() == [1, 1.5]
    assert verdict("(memoisation)", records, []) == NOISE


def test_a_flat_gain_shows_no_trend():
    records = [run for run in study() if run["variant"] == "bb_ordered"]
    records += [run | {"variant": "bb_memo", "seconds": run["seconds"] / 1.3} for run in records]
    assert verdict("with more items", records) == NOISE


def test_a_slice_says_so_and_fails_no_claim_about_larger_cells():
    records = [run for run in paper_records() if (run["dataset"], run["grid"]) == ("words", "7x7")]
    for words in ("heaviest terms", "up to 2.6", "more items", "larger grids", "time grows as"):
        assert verdicts(records).filter(regex=words).eq(UNCOVERED).all()
    for ours, expected in ((records, "only a slice: 1 of the paper's 25"), (study(), "All 25")):
        assert expected in findings.headline(judged(ours), tables_from(ours)[0], PAPER)


def test_the_cost_model_recovers_its_coefficients():
    sizes = pd.DataFrame({"n_items": [500, 3000, 500, 3000], "n_units": [49, 49, 400, 400]})
    sizes["seconds"] = 2e-8 * sizes.n_items**2 + 9e-8 * sizes.n_items * sizes.n_units**2
    assert fit_cost_model(sizes).coefficients == pytest.approx([2e-8, 9e-8])
    assert fit_cost_model(sizes[:3]) is None
