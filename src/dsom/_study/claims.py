"""The paper's claims, each with the criterion by which a run is judged."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from dsom._study.criteria import (
    HOLDS,
    UNCOVERED,
    Finding,
    above_one,
    by_time,
    by_work,
    cost_of_ties,
    counts_match,
    follows_cost_model,
    gains,
    gas_gains,
    gas_speedup,
    identical,
    mean_above,
    on_uniform,
    reaches,
    trend,
    uniform_over_real,
)
from dsom._study.names import CELL, REFERENCE

_ALWAYS = "A gain in every cell"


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


SAME_MAP = Claim(
    "Every way of searching gives exactly the same map",
    "All items' units and all prototypes are equal at every iteration",
    identical, "identical",
)  # fmt: skip
TIMING_CLAIMS = (
    Claim(
        "The exhaustive search's time grows as N² + NM², for N items and M units",
        "That formula, fitted, is within 25% in nine cells of ten",
        lambda t: follows_cost_model(t, 0.25, 0.9),
    ),
    Claim(
        "Summing each unit's items once (partial sums) always beats the naive search", _ALWAYS,
        lambda t: above_one(gains(t, REFERENCE, "naive")), "27× with 3,000 items and 400 units",
    ),
    Claim(
        "Skipping candidates by a rough, one-term bound nearly always saves time",
        "A gain in three cells of four",
        lambda t: above_one(gains(t, "bb_single"), 0.75), depends_on_cells=True,
    ),
    Claim(
        "The one-term bound saves more on larger grids",
        "Its gain rises with the number of units",
        lambda t: trend(gains(t, "bb_single"), "n_units", +1),
    ),
    Claim(
        "A tighter bound, of all terms, always beats the one-term bound", _ALWAYS,
        lambda t: above_one(gains(t, "bb_full", "bb_single")),
    ),
    Claim(
        "Stopping a bound once it is high enough (a short circuit) generally saves time",
        "The mean gain is above 1",
        lambda t: mean_above(gains(t, "bb_short", "bb_full"), 1), depends_on_cells=True,
    ),
    Claim(
        "Adding a bound's heaviest terms first saves clearly more",
        "The mean gain is above 1.1",
        lambda t: mean_above(gains(t, "bb_ordered", "bb_short"), 1.1), depends_on_cells=True,
    ),
    Claim(
        "Reusing the sums of unchanged units (memoisation) always saves time", _ALWAYS,
        lambda t: above_one(_memoisation(t)),
    ),
    Claim(
        "Memoisation saves more with more items",
        "Its gain rises with the number of random points",
        lambda t: trend(on_uniform(_memoisation(t)), "n_items", +1),
    ),
    Claim(
        "Memoisation saves less on larger grids",
        "Its gain falls with the number of units",
        lambda t: trend(_memoisation(t), "n_units", -1),
    ),
    Claim(
        "All this together is up to 8 times as fast as the exhaustive search on random points",
        "Some cell reaches 8",
        lambda t: reaches(on_uniform(gains(t, "bb_memo")), 8), depends_on_cells=True,
    ),
    Claim(
        "On words it is up to 2.6 times as fast as the exhaustive search",
        "Some cell reaches 2.6",
        lambda t: reaches(on_uniform(gains(t, "bb_memo"), False), 2.6), depends_on_cells=True,
    ),
    Claim(
        "On random points it is up to 2.5 times as fast as the authors' earlier method",
        "Some cell reaches 2.5",
        lambda t: reaches(on_uniform(_over_earlier(t)), 2.5), depends_on_cells=True,
    ),
    Claim(
        "On words it is up to 1.5 times as fast as that earlier method",
        "Some cell reaches 1.5",
        lambda t: reaches(on_uniform(_over_earlier(t), False), 1.5), depends_on_cells=True,
    ),
    Claim(
        "It gains more on random points than on words",
        "On the same grid and about as many items, the gain is over 1.1 times as high on average",
        lambda t: mean_above(uniform_over_real(gains(t, "bb_memo"), "ratio"), 1.1),
    ),
    Claim(
        "Words often tie between units, which much slows the exhaustive search on 400 units",
        "Assigning items makes it over 1.1 times as slow as on random points",
        lambda t: cost_of_ties(t, 1.1), "1.23×",
    ),
)  # fmt: skip
COUNT_CLAIMS = (
    Claim(
        "The bounds leave 6% to 78% of the candidates to be evaluated, depending on the cell",
        "Each of our counts is within a factor of 1.5 of the paper's",
        lambda c: counts_match(c, {"sums": "{ratios} times as many as in the paper"}, 1.5),
        "6% to 78%",
    ),
    Claim(
        "To break its ties, a random point looks at about one more unit, and a word at 30",
        "Each of our counts is within a factor of 1.5, as it is or divided by the number of units",
        lambda c: counts_match(c, {
            "neighbours_per_item": "{values}",
            "neighbours_per_item_and_unit": "divided, {values}",
        }, 1.5),
        "0.987 on points and 30.2 on words",
    ),
)  # fmt: skip
GAS_CLAIM = Claim(
    "Such bounds also speed up the Median Neural Gas, a relative of the SOM without a grid",
    "The same result as its exhaustive search at every iteration, and a mean gain above 1.1",
    gas_gains, "suggested, not tested",
)  # fmt: skip
_COLUMNS = ["claim", "paper", "ours", "criterion", "verdict", "work", "verdict_by_work"]


def judge(
    timings: pd.DataFrame, counts: pd.DataFrame, gas: pd.DataFrame, published: pd.DataFrame
) -> pd.DataFrame:
    """A row for each claim. ``published`` is all of the paper's tables, as timings. A claim about
    time is put to its test a second time with the terms added, which no machine changes."""
    same_cells = published.merge(timings[CELL].drop_duplicates())

    def find(claim: Claim, evidence: pd.DataFrame) -> Finding:
        found = claim.test(evidence)
        fair = not claim.depends_on_cells or claim.test(same_cells).verdict == HOLDS
        return found if fair or found.verdict == HOLDS else found._replace(verdict=UNCOVERED)

    def row(claim: Claim, ours: Finding, work: tuple[str, str] = ("", "")) -> tuple[str, ...]:
        paper = claim.stated or claim.test(published).figure
        return claim.text, paper, ours.figure, claim.criterion, ours.verdict, *work

    time, work = by_time(timings), by_work(timings)
    rows = [
        row(SAME_MAP, find(SAME_MAP, timings)),
        *(row(claim, find(claim, time), find(claim, work)) for claim in TIMING_CLAIMS),
        *(row(claim, find(claim, counts)) for claim in COUNT_CLAIMS),
        row(GAS_CLAIM, find(GAS_CLAIM, by_time(gas)), gas_speedup(by_work(gas))),
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)
