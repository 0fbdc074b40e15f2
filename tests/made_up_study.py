"""Records of cells that were never run, with the paper's own times or with any others."""

from pathlib import Path

import pandas as pd

from dsom._study import results

RESOURCES = Path(__file__).parents[1] / "resources"
PUBLISHED = pd.read_table(RESOURCES / "published.tsv")
PUBLISHED_COUNTS = pd.read_table(RESOURCES / "published_counts.tsv")
PAPER = results.published_timings(PUBLISHED)


def record(variant, seconds, spread=0.0, slowness=1.0, **changes):
    """``slowness`` is what the yardsticks show."""
    runs = [seconds * (1 + spread * step) for step in (-1, -0.5, 0, 0.5, 1)]
    return {
        "dataset": "words", "grid": "7x7", "variant": variant, "n_items": 3202, "n_units": 49,
        "units_used": 49, "protocol": "single", "hardware": "A", "settings": {"random_state": 0},
        "seconds": seconds, "cpu_seconds": runs, "fingerprints": ["a", "b", "c"],
        "bounded_yardstick": [slowness] * 5, "exhaustive_yardstick": [3 * slowness] * 5,
        "terms": round(seconds * 1e9), "assigning": 0.01, "error": 0.5,
        "history": {"sums": [90_000, 40_000, 20_000], "neighbours": [0, 0, 0]},
    } | changes  # fmt: skip


def tables_from(records, controls=None):
    """The SOM's timings and the gas's. By default a second job of each found the same time."""
    controls = records if controls is None else controls
    return results.part_from_gas(results.timings(records, PUBLISHED, controls))


def paper_records(scale=lambda run: 1, **changes):
    """The paper's 25 cells. ``scale`` gives a factor for each time."""
    names = ["dataset", "grid", "n_items", "n_units"]
    return [
        record(run.variant, run.seconds * scale(run), units_used=run.n_units, **changes)
        | {name: getattr(run, name) for name in names}
        for run in PAPER.itertuples()
    ]


def counts(factor=1.0):
    """The paper's counts times ``factor``, and under a second schedule as they are."""
    table = PUBLISHED_COUNTS.rename(columns={"value": "published"})
    first = table.assign(schedule="first", value=table.published * factor)
    return pd.concat([first, table.assign(schedule="second", value=table.published)])
