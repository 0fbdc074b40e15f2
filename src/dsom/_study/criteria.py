"""The tests that a claim can be put to. Each reads a table of timings, ours or the paper's."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dsom._study.cost_model import fit_cost_model
from dsom._study.drift import EXACT
from dsom._study.names import CELL, GAS_BOUNDED, GAS_EXHAUSTIVE, REFERENCE, is_uniform, rounded

HOLDS, FAILS, NOISE = "holds", "does not hold", "within noise"
UNCOVERED = "not covered by these cells"
# The uniform sets nearest in size to the word lists.
_PEERS = {"words": "uniform-3000", "stems": "uniform-2000"}
# To refute takes more than to confirm, since one cell of many may be enough: three standard
# deviations instead of two, and the drift besides.
_TO_REFUTE = 1.5


class Finding(NamedTuple):
    figure: str
    verdict: str


NOTHING = Finding("not measured", UNCOVERED)


def by_time(timings: pd.DataFrame) -> pd.DataFrame:
    """The criteria read ``seconds``, so these two put there what is to be judged."""
    return timings.assign(seconds=timings.steady_seconds)


def by_work(timings: pd.DataFrame) -> pd.DataFrame:
    tied = timings.tie_terms / timings.terms
    return timings.assign(seconds=timings.terms, assigning=tied, **EXACT)


def gains(timings: pd.DataFrame, variant: str, over: str = REFERENCE) -> pd.DataFrame:
    """For each cell, the ``ratio`` of two variants' speeds, with its ``noise`` and ``drift``."""
    slow, quick = (timings[timings.variant == name] for name in (over, variant))
    return _ratios(slow, quick, [*CELL, "n_items", "n_units"], "seconds")


def on_uniform(ratios: pd.DataFrame, wanted: bool = True) -> pd.DataFrame:
    return ratios[ratios.dataset.map(is_uniform) == wanted]


def uniform_over_real(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """The ratio of a column between a word list's uniform peer and the list, on the same grid."""
    real = table[table.dataset.isin(_PEERS)]
    return _ratios(table, real.assign(dataset=real.dataset.map(_PEERS)), CELL, column)


def above_one(ratios: pd.DataFrame, share: float = 1) -> Finding:
    """Whether at least this share of the ratios is above 1."""
    if ratios.empty:
        return NOTHING
    low, high = bounds(ratios)
    wins, losses, needed = sum(low > 1), sum(high < 1), share * len(ratios)
    figure = f"{span(ratios.ratio)}×: a gain in {wins} of {len(ratios)} cells"
    for side, count in (("level", len(ratios) - wins - losses), ("a loss", losses)):
        figure += f", {side} in {count}" if count else ""
    if share < 1 and ratios.noise.any():
        # The level cells' errors are independent, so they will not all turn out losses.
        chances = ndtr(2 * np.log(ratios.ratio) / ratios.noise)
        least = int(chances.sum() - 2 * math.sqrt((chances * (1 - chances)).sum()))
        figure += f"; taken together, a gain in at least {least}" * (least > wins)
        wins = max(wins, least)
    return Finding(figure, _verdict(wins >= needed, len(ratios) - losses < needed))


def mean_above(ratios: pd.DataFrame, least: float) -> Finding:
    """Whether the geometric mean of the ratios is above ``least``."""
    if ratios.empty:
        return NOTHING
    mean = math.exp(np.log(ratios.ratio).mean())
    noise = np.linalg.norm(ratios.noise) / len(ratios)
    low, high = bounds(pd.Series({"ratio": mean, "noise": noise, "drift": ratios.drift.mean()}))
    figure = f"{mean:.2f}×" + (f" on average ({span(ratios.ratio)})" if len(ratios) > 1 else "")
    return Finding(figure, _verdict(low > least, high <= least))


def reaches(ratios: pd.DataFrame, least: float) -> Finding:
    if ratios.empty:
        return NOTHING
    low, high = bounds(ratios)
    verdict = _verdict(low.max() >= least, high.max() < least)
    return Finding(f"up to {ratios.ratio.max():.1f}×", verdict)


def trend(ratios: pd.DataFrame, along: str, sign: int) -> Finding:
    """Whether the ratio rises (+1) or falls (−1) along ``n_items`` or ``n_units``, all else equal.

    One slope is fitted on log scales, with a level of its own for each series.
    """
    series = "grid" if along == "n_items" else "dataset"
    ratios = ratios[ratios.groupby(series)[along].transform("nunique") > 1]
    if ratios.empty:
        return NOTHING
    logs = np.log(ratios[[along, "ratio"]].astype(float))
    x, y = (logs - logs.groupby(ratios[series]).transform("mean")).to_numpy().T
    slope = x @ y / (x @ x)
    freedom = len(x) - ratios[series].nunique() - 1
    scatter = np.linalg.norm(y - slope * x) / math.sqrt(freedom) if freedom else 0.0
    margin = max(2 * float(scatter), math.sqrt((ratios.noise**2).mean())) / math.sqrt(x @ x)
    refuting = _TO_REFUTE * margin + abs(x) @ ratios.drift / (x @ x)
    doubled = "items" if along == "n_items" else "units"
    figure = f"{2**slope - 1:+.0%} (± {2**margin - 1:.0%}) for twice the {doubled}"
    return Finding(figure, _verdict(sign * slope > margin, sign * slope < -refuting))


def follows_cost_model(timings: pd.DataFrame, tolerance: float, share: float) -> Finding:
    """Whether the model fits this share of the cells. No yardstick spans two cells, so the drift
    that may excuse a miss is the most that any cell has seen."""
    reference = timings[timings.variant == REFERENCE].dropna(subset="seconds")
    if reference.hardware.nunique() > 1 or not (model := fit_cost_model(reference)):
        return NOTHING
    errors = (model.seconds / reference.seconds - 1).abs()
    excuse = np.expm1(_TO_REFUTE * reference.noise + reference.cell_drift.max())
    figure = f"off by {errors.median():.0%} in the median cell, {errors.max():.0%} at worst"
    fitting, excused = (errors <= tolerance).mean(), (errors - excuse <= tolerance).mean()
    return Finding(figure, _verdict(fitting >= share, excused < share))


def cost_of_ties(timings: pd.DataFrame, least: float) -> Finding:
    """How much longer the words' exhaustive search takes because more of it is spent assigning.
    Both phases alternate within a run, so their shares are nearly free of drift."""
    cells = timings[(timings.variant == REFERENCE) & (timings.grid == "20x20")]
    cells = cells[cells.dataset != "stems"].dropna(subset="assigning")
    cells = cells.assign(
        rest=1 - cells.assigning,
        noise=cells.assigning * cells.noise,
        drift=cells.assigning * cells.cell_drift,
    )
    return mean_above(uniform_over_real(cells, "rest"), least)


def gas_speedup(gas: pd.DataFrame) -> Finding:
    return mean_above(gains(gas, GAS_BOUNDED, GAS_EXHAUSTIVE), 1.1)


def gas_gains(gas: pd.DataFrame) -> Finding:
    """Whether the bounded search is identical to the exhaustive one, and clearly faster."""
    faster = gas_speedup(gas)
    if faster == NOTHING:
        return NOTHING
    same, errors = identical(gas), span(gas.error / gas.som_error)
    figure = f"{faster.figure}; {same.figure}; its error is {errors}× the SOM's"
    return Finding(figure, faster.verdict if same.verdict == HOLDS else FAILS)


def identical(timings: pd.DataFrame) -> Finding:
    cells = timings.groupby(CELL).states.agg(["size", "nunique"]).query("size > 1")
    if cells.empty:
        return NOTHING
    agreeing = sum(cells["nunique"] == 1)
    verdict = HOLDS if agreeing == len(cells) else FAILS
    return Finding(f"identical in {agreeing} of {len(cells)} cells", verdict)


def counts_match(counts: pd.DataFrame, readings: dict[str, str], factor: float) -> Finding:
    """Whether, under the first schedule, one reading is near all the paper's counts. ``readings``
    has for each measure the words in which to give ours, or their ratios to the paper's."""
    counts = counts[counts.measure.isin(readings)]
    if counts.empty:
        return NOTHING
    counts = counts[counts.schedule == counts.schedule.iloc[0]]
    figures, near = [], False
    for measure, ours in counts.groupby("measure"):
        ratios = ours.value / ours.published
        near |= ratios.between(1 / factor, factor).all()
        values = " and ".join(
            f"{rounded(row.value, 2)} on {'points' if is_uniform(row.dataset) else row.dataset}"
            for row in ours.itertuples()
        )
        figures.append(readings[str(measure)].format(ratios=span(ratios), values=values))
    return Finding("; ".join(figures), HOLDS if near else FAILS)


def bounds(ratios: Any) -> tuple[Any, Any]:
    """What each ratio is surely above, for confirming, and surely below, for refuting."""
    most = np.exp(_TO_REFUTE * ratios.noise + ratios.drift)
    return ratios.ratio * np.exp(-ratios.noise), ratios.ratio * most


def span(values: pd.Series) -> str:
    ends = (values.min(), values.max())
    texts = (f"{end:.{2 if end < 2 else 1 if end < 20 else 0}f}" for end in ends)
    return " to ".join(dict.fromkeys(texts))


def _ratios(top: pd.DataFrame, bottom: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """Runs on different kinds of machine say nothing about each other, and are left out."""
    keys = [*keys, "hardware"]
    both = top.merge(bottom, on=keys).dropna(subset=[f"{column}_x", f"{column}_y"])
    ratio, noise = both[f"{column}_x"] / both[f"{column}_y"], np.hypot(both.noise_x, both.noise_y)
    # Rounded, so that a published 2.6 is 2.6 again.
    return both[keys].assign(ratio=ratio.round(9), noise=noise, drift=both.drift_x + both.drift_y)


def _verdict(holds: bool, fails: bool) -> str:
    return HOLDS if holds else FAILS if fails else NOISE
