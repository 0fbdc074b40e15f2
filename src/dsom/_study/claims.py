"""The paper's claims, each with the criterion by which a run is judged."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from dsom._study.criteria import (
    HOLDS,
    UNCOVERED,
    Finding,
    above_one,
    counts_match,
    follows_cost_model,
    gains,
    identical,
    mean_above,
    on_uniform,
    reaches,
    trend,
    uniform_over_real,
)
from dsom._study.names import REFERENCE
from dsom._study.results import CELL

_ALWAYS = "The ratio is above 1 in every cell"


class Claim(NamedTuple):
    text: str
    criterion: str
    test: Callable[[pd.DataFrame], Finding]
    # The paper's figure, where putting its tables to the same test cannot give it.
    stated: str | None = None
    # A claim about the best or the typical cell can fail only on cells where the paper meets it.
    depends_on_cells: bool = False


def _memoisation(timings: pd.DataFrame) -> pd.DataFrame:
    return gains(timings, "bb_memo", "bb_ordered")


def _over_earlier(timings: pd.DataFrame) -> pd.DataFrame:
    return gains(timings, "bb_memo", "early_stopping")


def _cost_of_ties(timings: pd.DataFrame) -> pd.DataFrame:
    cells = timings[(timings.variant == REFERENCE) & (timings.grid == "20x20")]
    cells = cells[cells.dataset != "stems"]
    return uniform_over_real(cells.assign(rate=cells.n_items / cells.seconds), "rate")


TIMING_CLAIMS = (
    Claim(
        "Every variant gives strictly the same result",
        "Labels and prototypes are equal at every iteration",
        identical, "identical",
    ),
    Claim(
        "Partial sums cost O(N² + NM²)",
        "a N² + b NM² fits every cell within 25%",
        lambda t: follows_cost_model(t, 0.25),
    ),
    Claim(
        "Partial sums always beat the naive search", _ALWAYS,
        lambda t: above_one(gains(t, REFERENCE, "naive")), "27× at N = 3,000, M = 400",
    ),
    Claim(
        "A bound of one term nearly always pays",
        "The ratio is above 1 in three cells of four",
        lambda t: above_one(gains(t, "bb_single"), 0.75), depends_on_cells=True,
    ),
    Claim(
        "The one-term bound gains more as M grows",
        "Its speed-up rises with M",
        lambda t: trend(gains(t, "bb_single"), "n_units", +1),
    ),
    Claim(
        "The bound of all terms always beats that of one", _ALWAYS,
        lambda t: above_one(gains(t, "bb_full", "bb_single")),
    ),
    Claim(
        "Short circuits generally help",
        "The mean gain over the all-term bound is above 1",
        lambda t: mean_above(gains(t, "bb_short", "bb_full"), 1), depends_on_cells=True,
    ),
    Claim(
        "Ordering the terms helps clearly",
        "The mean gain over unordered terms is above 1.1",
        lambda t: mean_above(gains(t, "bb_ordered", "bb_short"), 1.1), depends_on_cells=True,
    ),
    Claim("Memoisation always helps", _ALWAYS, lambda t: above_one(_memoisation(t))),
    Claim(
        "Memoisation helps more as N grows",
        "Its gain rises with N on uniform data",
        lambda t: trend(on_uniform(_memoisation(t)), "n_items", +1),
    ),
    Claim(
        "Memoisation helps less as M grows",
        "Its gain falls with M",
        lambda t: trend(_memoisation(t), "n_units", -1),
    ),
    Claim(
        "The best variant gains up to 8 times on uniform data",
        "Some cell reaches 8",
        lambda t: reaches(on_uniform(gains(t, "bb_memo")), 8), depends_on_cells=True,
    ),
    Claim(
        "The best variant gains up to 2.6 times on real data",
        "Some cell reaches 2.6",
        lambda t: reaches(on_uniform(gains(t, "bb_memo"), False), 2.6), depends_on_cells=True,
    ),
    Claim(
        "It beats the earlier method by up to 2.5 times on uniform data",
        "Some cell reaches 2.5",
        lambda t: reaches(on_uniform(_over_earlier(t)), 2.5), depends_on_cells=True,
    ),
    Claim(
        "It beats the earlier method by up to 1.5 times on real data",
        "Some cell reaches 1.5",
        lambda t: reaches(on_uniform(_over_earlier(t), False), 1.5), depends_on_cells=True,
    ),
    Claim(
        "Uniform data gain more than real data",
        "The best variant's speed-up is higher at the nearest N, on every grid",
        lambda t: above_one(uniform_over_real(gains(t, "bb_memo"), "ratio")),
    ),
    Claim(
        "Ties make the words' exhaustive search much slower at M = 400",
        "An item takes over 1.1 times as long as on uniform data",
        lambda t: mean_above(_cost_of_ties(t), 1.1),
    ),
)  # fmt: skip
COUNT_CLAIMS = (
    Claim(
        "The bounds leave only so many sums to evaluate",
        "Each count is within a factor of 1.5, under the first radius schedule",
        lambda c: counts_match(c, ["sums"], 1.5), "6% to 78% of all sums",
    ),
    Claim(
        "Ties consult only so many neighbours",
        "Likewise, counted per item or per item and unit",
        lambda c: counts_match(c, ["neighbours_per_item", "neighbours_per_item_and_unit"], 1.5),
        "0.987 on uniform data, 30.2 on words",
    ),
)  # fmt: skip


def judge(timings: pd.DataFrame, counts: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim. ``published`` is all of the paper's tables, as timings."""
    same_cells = published.merge(timings[CELL].drop_duplicates())
    rows = []
    for claims, evidence in ((TIMING_CLAIMS, timings), (COUNT_CLAIMS, counts)):
        for claim in claims:
            ours, paper = claim.test(evidence), claim.stated or claim.test(published).figure
            fair = not claim.depends_on_cells or claim.test(same_cells).verdict == HOLDS
            verdict = ours.verdict if fair or ours.verdict == HOLDS else UNCOVERED
            rows.append((claim.text, paper, ours.figure, claim.criterion, verdict))
    return pd.DataFrame(rows, columns=["claim", "paper", "ours", "criterion", "verdict"])
