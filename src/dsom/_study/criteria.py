"""The tests that a claim can be put to. Each reads a table of timings, ours or the paper's."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from dsom._study.cost_model import fit_cost_model
from dsom._study.names import REFERENCE, is_uniform
from dsom._study.results import CELL

HOLDS, FAILS, NOISE = "holds", "does not hold", "within noise"
UNCOVERED = "not covered by these cells"
# The uniform sets nearest in size to the word lists.
_PEERS = {"words": "uniform-3000", "stems": "uniform-2000"}


class Finding(NamedTuple):
    figure: str
    verdict: str


NOTHING = Finding("not measured", UNCOVERED)


def gains(timings: pd.DataFrame, variant: str, over: str = REFERENCE) -> pd.DataFrame:
    """For each cell, the ``ratio`` of the two variants' speeds, and its relative ``noise``."""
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
    low, high = _bounds(ratios)
    wins, losses, needed = sum(low > 1), sum(high < 1), share * len(ratios)
    figure = f"{_span(ratios.ratio)}×: above 1 in {wins} of {len(ratios)}"
    for side, count in (("level", len(ratios) - wins - losses), ("below", losses)):
        figure += f", {side} in {count}" if count else ""
    return Finding(figure, _verdict(wins >= needed, len(ratios) - losses < needed))


def mean_above(ratios: pd.DataFrame, least: float) -> Finding:
    """Whether the geometric mean of the ratios is above ``least``."""
    if ratios.empty:
        return NOTHING
    mean = math.exp(np.log(ratios.ratio).mean())
    margin = math.exp(np.linalg.norm(ratios.noise) / len(ratios))
    figure = f"{mean:.2f}×" + (f" on average ({_span(ratios.ratio)})" if len(ratios) > 1 else "")
    return Finding(figure, _verdict(mean / margin > least, mean * margin <= least))


def reaches(ratios: pd.DataFrame, least: float) -> Finding:
    if ratios.empty:
        return NOTHING
    low, high = _bounds(ratios)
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
    logs = np.log2(ratios[[along, "ratio"]].astype(float))
    x, y = (logs - logs.groupby(ratios[series]).transform("mean")).to_numpy().T
    slope = x @ y / (x @ x)
    freedom = len(x) - ratios[series].nunique() - 1
    scatter = np.linalg.norm(y - slope * x) / math.sqrt(freedom) if freedom else 0.0
    noise = math.sqrt((ratios.noise**2).mean()) / math.log(2)
    margin = 2 * max(float(scatter), noise) / math.sqrt(x @ x)
    figure = f"{2**slope - 1:+.1%} ± {2**margin - 1:.1%} per doubling"
    return Finding(figure, _verdict(sign * slope > margin, sign * slope <= -margin))


def follows_cost_model(timings: pd.DataFrame, tolerance: float) -> Finding:
    reference = timings[timings.variant == REFERENCE]
    if reference.hardware.nunique() > 1 or not (model := fit_cost_model(reference)):
        return NOTHING
    errors = (model.seconds / reference.seconds - 1).abs()
    figure = f"off by {errors.median():.0%} at the median, {errors.max():.0%} at worst"
    fails = (errors - reference.noise).max() > tolerance
    return Finding(figure, _verdict(errors.max() <= tolerance, fails))


def identical(timings: pd.DataFrame) -> Finding:
    cells = timings.groupby(CELL).states.agg(["size", "nunique"]).query("size > 1")
    if cells.empty:
        return NOTHING
    agreeing = sum(cells["nunique"] == 1)
    verdict = HOLDS if agreeing == len(cells) else FAILS
    return Finding(f"identical in {agreeing} of {len(cells)} cells", verdict)


def counts_match(counts: pd.DataFrame, measures: list[str], factor: float) -> Finding:
    """Whether, under the first schedule, one of these readings is near all the paper's counts."""
    counts = counts[counts.measure.isin(measures)]
    if counts.empty:
        return NOTHING
    counts = counts[counts.schedule == counts.schedule.iloc[0]]
    readings = [ours.value / ours.published for _, ours in counts.groupby("measure")]
    near = any(ratios.between(1 / factor, factor).all() for ratios in readings)
    figure = ", or ".join(f"{_span(ratios)}×" for ratios in readings) + " the paper's"
    return Finding(figure, HOLDS if near else FAILS)


def _ratios(top: pd.DataFrame, bottom: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """Runs on different kinds of machine say nothing about each other, and are left out."""
    keys = [*keys, "hardware"]
    both = top.merge(bottom, on=keys)
    ratio, noise = both[f"{column}_x"] / both[f"{column}_y"], np.hypot(both.noise_x, both.noise_y)
    # Rounded, so that a published 2.6 is 2.6 again.
    return both[keys].assign(ratio=ratio.round(9), noise=noise)


def _bounds(ratios: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    return ratios.ratio / (1 + ratios.noise), ratios.ratio * (1 + ratios.noise)


def _verdict(holds: bool, fails: bool) -> str:
    return HOLDS if holds else FAILS if fails else NOISE


def _span(values: pd.Series) -> str:
    ends = (values.min(), values.max())
    texts = (f"{end:.{2 if end < 2 else 1 if end < 20 else 0}f}" for end in ends)
    return " to ".join(dict.fromkeys(texts))
