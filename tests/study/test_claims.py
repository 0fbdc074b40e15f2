import pandas as pd
import pytest
from made_up_study import PAPER, PUBLISHED, counts, paper_records, record

from dsom._study import findings, results
from dsom._study.claims import COUNT_CLAIMS, TIMING_CLAIMS, judge
from dsom._study.cost_model import fit_cost_model
from dsom._study.criteria import FAILS, HOLDS, NOISE, UNCOVERED

# The paper's times with each step a little better, so that every claim holds beyond the noise.
BETTER = {
    "bb_single": 0.8, "bb_full": 0.7, "bb_short": 0.6, "bb_ordered": 0.55, "bb_memo": 0.45,
    "early_stopping": 0.6,
}  # fmt: skip


def study(variant=None, slower=lambda run: 1, naive=9):
    def scale(run):
        return BETTER.get(run.variant, 1) * (slower(run) if run.variant == variant else 1)

    return [*paper_records(scale), record("naive", naive * 8.6, n_items=3200)]


def verdicts(records, factor=1):
    claims = judge(results.timings(records, PUBLISHED), counts(factor), PAPER)
    return claims.set_index("claim").verdict


def verdict(words, records, factor=1):
    (found,) = verdicts(records, factor).filter(like=words)
    return found


def in_cell(dataset, grid, factor):
    return lambda run: factor if (run.dataset, run.grid) == (dataset, grid) else 1


def on(kind, factor):
    return lambda run: factor if run.dataset.startswith(kind) else 1


REFUTED = {
    "strictly the same": [*study()[1:], study()[0] | {"fingerprints": ["a", "x", "c"]}],
    "Partial sums cost": study("partial_sums", lambda run: run.n_units),
    "the naive search": study(naive=0.8),
    "nearly always pays": study("bb_single", lambda run: 2 if run.n_units <= 100 else 1),
    "gains more as M": study("bb_single", lambda run: run.n_units / 49),
    "always beats that of one": study("bb_full", in_cell("stems", "7x7", 2)),
    "Short circuits": study("bb_short", lambda run: 1.3),
    "Ordering": study("bb_ordered", lambda run: 1.2),
    "Memoisation always": study("bb_memo", in_cell("words", "20x20", 1.5)),
    "more as N grows": study("bb_memo", lambda run: (run.n_items / 3000) ** 0.3),
    "less as M grows": study("bb_memo", lambda run: (run.n_units / 49) ** -0.3),
    "up to 8 times": study("bb_memo", on("uniform", 3)),
    "up to 2.6 times": study("bb_memo", on(("words", "stems"), 3)),
    "up to 2.5 times": study("early_stopping", on("uniform", 0.6)),
    "up to 1.5 times": study("early_stopping", on(("words", "stems"), 0.6)),
    "gain more than real": study("bb_memo", in_cell("words", "7x7", 0.5)),
    "Ties make": study("partial_sums", in_cell("words", "20x20", 0.8)),
}


def test_every_claim_can_hold():
    assert set(verdicts(study())) == {HOLDS}


@pytest.mark.parametrize("words", REFUTED)
def test_each_criterion_fails_on_timings_that_refute_it(words):
    assert len(REFUTED) == len(TIMING_CLAIMS)
    assert verdict(words, REFUTED[words]) == FAILS


@pytest.mark.parametrize("factor", [0.6, 1.6])
def test_counts_are_judged_under_the_first_schedule(factor):
    assert verdicts(study(), factor)[[claim.text for claim in COUNT_CLAIMS]].eq(FAILS).all()


def test_the_paper_s_own_tables_fail_no_criterion():
    claims = [claim for claim in TIMING_CLAIMS if not claim.stated]
    assert {claim.test(PAPER).verdict for claim in claims} <= {HOLDS, NOISE}
    figures = judge(results.timings(study(), PUBLISHED), counts(), PAPER).set_index("claim").paper
    assert figures.filter(like="The best variant").tolist() == ["up to 8.2×", "up to 2.6×"]


@pytest.mark.parametrize(
    ("seconds", "changes", "expected"),
    [
        (0.93, {}, HOLDS),
        (0.93, {"spread": 0.2}, NOISE),
        (0.93, {"cpu_seconds": [0.93]}, NOISE),
        (1.02, {}, NOISE),
        (1.1, {}, FAILS),
        (1.1, {"hardware": "B"}, UNCOVERED),
    ],
)
def test_a_difference_counts_only_beyond_the_noise_and_on_one_machine(seconds, changes, expected):
    records = [record("bb_ordered", 1), record("bb_memo", seconds, **changes)]
    assert verdict("Memoisation always", records) == expected


def test_a_flat_gain_shows_no_trend():
    records = [run for run in study() if run["variant"] == "bb_ordered"]
    records += [run | {"variant": "bb_memo", "seconds": run["seconds"] / 1.3} for run in records]
    assert verdict("more as N grows", records) == NOISE


def test_a_slice_says_so_and_fails_no_claim_about_larger_cells():
    records = [run for run in paper_records() if (run["dataset"], run["grid"]) == ("words", "7x7")]
    for words in ("Ordering", "up to 2.6", "as N grows", "as M grows$", "Partial sums cost"):
        assert verdicts(records).filter(regex=words).eq(UNCOVERED).all()
    for ours, expected in ((records, "only a slice: 1 of the paper's 25"), (study(), "All 25")):
        timings = results.timings(ours, PUBLISHED)
        assert expected in findings.headline(judge(timings, counts(), PAPER), timings, PAPER)


def test_the_cost_model_recovers_its_coefficients():
    sizes = pd.DataFrame({"n_items": [500, 3000, 500, 3000], "n_units": [49, 49, 400, 400]})
    sizes["seconds"] = 2e-8 * sizes.n_items**2 + 9e-8 * sizes.n_items * sizes.n_units**2
    assert fit_cost_model(sizes).coefficients == pytest.approx([2e-8, 9e-8])
    assert fit_cost_model(sizes[:3]) is None
