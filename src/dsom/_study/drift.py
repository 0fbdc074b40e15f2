"""Take the machine's drift out of the jobs' times, and say how far the result can be trusted.

Noise and drift are natural logarithms of ratios: 0.03 is about 3 %.
"""

from typing import Any

import numpy as np
import pandas as pd

from dsom._study.names import CELL, EXHAUSTIVE, IMPROVES_ON

_YARDSTICKS = ["bounded_yardstick", "exhaustive_yardstick"]
# Standard deviations: the least that is believed, and that of a job which nothing checks.
_LEAST_DEVIATION, _UNCHECKED_DEVIATION = 0.01, 0.15
# The share of a correction that may be wrong, as a variant may feel drift more than its yardstick.
_DOUBT = 0.5
# The columns of figures that no drift of ours has touched: the paper's, and counts of work.
EXACT = {"noise": 0.0, "drift": 0.0, "cell_drift": 0.0, "hardware": ""}


def in_yardsticks(variant: str, runs: dict[str, Any], clock: str) -> dict[str, float]:
    """A job's time over that of the yardstick which is most like it, and both yardsticks' times."""
    own = _YARDSTICKS[variant in EXHAUSTIVE]
    logs = np.log(np.divide(runs[clock], runs.get(own, np.nan)))
    quartiles = np.percentile(logs, [25, 50, 75])
    # The standard error of a median, from the spread of a normal sample's middle half.
    error = 0.93 * (quartiles[2] - quartiles[0]) / np.sqrt(len(logs))
    yardsticks = {name: np.log(runs.get(name, np.nan)).mean() for name in _YARDSTICKS}
    return {"relative": quartiles[1], "of_repeats": error, **yardsticks}


def without_drift(jobs: pd.DataFrame) -> pd.DataFrame:
    """The jobs that are no ``control``, with these columns:

    - ``steady_seconds``: the time at the mean speed that the machine had in the cell's jobs.
    - ``noise``: two standard deviations of that.
    - ``drift``: what an imperfect yardstick may have left in it besides.
    - ``cell_drift``: the range of the machine's speed over the cell's jobs.
    """
    cells = [jobs[key] for key in (*CELL, "hardware")]
    is_exhaustive = jobs.variant.isin(EXHAUSTIVE)
    bounded, exhaustive = (jobs[name] for name in _YARDSTICKS)
    usual_bounded, usual_exhaustive = (
        times.groupby(cells).transform("mean") for times in (bounded, exhaustive)
    )
    usual = usual_exhaustive.where(is_exhaustive, usual_bounded)
    slowness = exhaustive.where(is_exhaustive, bounded) - usual
    # The ratio of the two yardsticks drifts too, and all the cell's jobs give its mean.
    of_link = (exhaustive - bounded).groupby(cells).transform("sem").fillna(0) * is_exhaustive
    of_job = np.fmax(jobs.variant.map(_between_jobs(jobs)), jobs.of_repeats)
    speeds = bounded.groupby(cells)
    steady = jobs.assign(
        steady_seconds=np.exp(jobs.relative + usual).fillna(jobs.seconds),
        noise=2 * np.hypot(of_job, of_link),
        drift=(_DOUBT * slowness.abs()).fillna(np.log(2)),
        cell_drift=(speeds.transform("max") - speeds.transform("min")).fillna(np.log(2)),
    )
    return steady[~jobs.control].reset_index(drop=True)


def _between_jobs(jobs: pd.DataFrame) -> pd.Series:
    """Each variant's standard deviation, from the cells that two jobs timed."""
    keys = [*CELL, "hardware", "variant"]
    twice = jobs[~jobs.control].merge(jobs[jobs.control], on=keys)
    squares = (twice.relative_x - twice.relative_y) ** 2 / 2
    found = np.sqrt(squares.groupby(twice.variant).mean()).dropna()
    if found.empty:
        return pd.Series(_UNCHECKED_DEVIATION, jobs.variant.unique())
    # A few pairs may agree by luck, so no variant counts as steadier than the median one.
    # `fast` has no say in that: its runs are brief, and on all cores it feels any other load.
    usual = found[found.index.isin(IMPROVES_ON)].median()
    found = found.clip(lower=np.fmax(_LEAST_DEVIATION, usual))
    # The naive search and the gas are too slow to time twice, and borrow from those like them.
    alike = found[found.index.isin(EXHAUSTIVE)]
    return found.reindex(jobs.variant.unique(), fill_value=(alike if len(alike) else found).max())
