"""The workflow's last step for a user's map: choose among its seeds, and write the files."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._data.dataset import Dataset, Items
from dsom._measures.quality import agreement
from dsom._model.file import load_map
from dsom._model.fit import with_rows
from dsom._pipeline.features import Features
from dsom._pipeline.inputs import load_metadata
from dsom._pipeline.make_map import summarise
from dsom._workflow.jobs import best_of, gather, place_some, prepare

_ITEMS_COMPARED = 2000


def write_best_map(
    entry: dict[str, Any],
    scores: list[dict[str, Any]],
    models: list[Path],
    parts: list[Path],
    threads: int,
    folder: Path,
) -> None:
    """``scores`` and ``models`` are what `train_seed` made; ``parts``, if any, `place_part`."""
    best = best_of(scores)
    part, _, options = prepare(entry, seed=scores[best]["seed"], jobs=threads)
    if (n_items := len(part.dataset.labels)) != scores[best]["n_items"]:
        raise InputError(
            f"{entry['input']} now reads as {n_items:,} items, but the map was trained on "
            f"{scores[best]['n_items']:,}. Train it again with --forcerun train_map."
        )
    metadata = load_metadata(options, part.dataset)
    fitted = with_rows(load_map(models[best]), part, gather(parts) if parts else None)
    result = summarise(entry["input"], part, fitted, metadata, Features(part.dataset), options)
    result.summary["seeds"] = scores
    if len(models) > 1:
        result.summary["agreement"] = _mean_agreement(models, part.dataset, threads)
    result.write(folder)


def _mean_agreement(models: list[Path], dataset: Dataset, threads: int) -> float:
    """Over all pairs of seeds. Each may have trained on other items, so all place the same."""
    n_rows = len(dataset.labels)
    rows = np.random.default_rng(0).choice(n_rows, min(n_rows, _ITEMS_COMPARED), replace=False)
    rows.sort()
    units = []
    for fitted in map(load_map, models):
        if isinstance(dataset.content, Items):
            units.append(place_some(fitted, dataset, rows, threads).units)
        else:
            units.append(fitted.labels)
    return float(np.mean([agreement(a, b, fitted.grid) for a, b in combinations(units, 2)]))
