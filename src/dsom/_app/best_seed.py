"""The workflow's last step for a user's map: choose among its seeds, and write the files."""

from pathlib import Path
from typing import Any

from dsom._app.inputs import load_metadata
from dsom._app.jobs import prepare
from dsom._app.making import finish
from dsom._model.file import load_map


def write_best_map(
    entry: dict[str, Any],
    scores: list[dict[str, Any]],
    models: list[Path],
    threads: int,
    folder: Path,
) -> None:
    """``scores`` and ``models`` are what `train_seed` made, seed by seed."""
    best = min(range(len(scores)), key=lambda place: scores[place]["quantization_error"])
    part, options = prepare(entry, seed=scores[best]["seed"], jobs=threads)
    metadata = load_metadata(options.metadata, part.dataset)
    result = finish(entry["input"], part, load_map(models[best]), metadata, options)
    result.summary["seeds"] = scores
    result.write(folder)
