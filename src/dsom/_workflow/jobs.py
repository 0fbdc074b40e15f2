"""`make_map` in steps, for the workflow. An ``entry`` holds ``input`` and options."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dsom._base.types import Indices
from dsom._base.writing import replacing
from dsom._data.dataset import Dataset, Items
from dsom._data.matrix import Matrix
from dsom._data.packing import pack_items, unpack_items
from dsom._data.validation import weighted_mean
from dsom._measures.evaluation import Evaluation
from dsom._model.file import load_map, save_map
from dsom._model.fit import train_map
from dsom._model.fitted import FittedMap
from dsom._model.hyperparameters import Hyperparameters
from dsom._model.placing import Placement, place
from dsom._model.training_set import TrainingSet
from dsom._pipeline.inputs import load_data
from dsom._pipeline.options import Options
from dsom._pipeline.training import plan_training


def read_entry(entry: dict[str, Any], **more: Any) -> tuple[Dataset, Options]:
    options = Options.given({k: v for k, v in entry.items() if k != "input"} | more)
    return load_data(entry["input"], options), options


def prepare(entry: dict[str, Any], **more: Any) -> tuple[TrainingSet, Hyperparameters, Options]:
    dataset, options = read_entry(entry, **more)
    return *plan_training(dataset, options), options


def train_seed(entry: dict[str, Any], seed: int, threads: int, model: Path) -> dict[str, Any]:
    """Save one seed's map, and return its scores."""
    part, params, _ = prepare(entry, seed=seed, jobs=threads)
    fitted = train_map(part, params)
    save_map(fitted, model)
    return {
        "seed": seed,
        "quantization_error": _training_error(fitted, part),
        "objective": fitted.objective,
        "n_items": len(part.dataset.labels),
    }


def _training_error(fitted: FittedMap, part: TrainingSet) -> float:
    if fitted.sampling is None:
        return Evaluation(fitted, part.matrix, part.n_jobs, part.rows).quantization_error()
    placed = place_some(fitted, part.dataset, part.rows[fitted.sampling.rows], part.n_jobs)
    return weighted_mean(placed.distances, fitted.weights)


def best_of(scores: list[dict[str, Any]]) -> int:
    """The place of the seed that did best by what its method minimises."""
    return min(range(len(scores)), key=lambda place: scores[place]["objective"])


def split_rows(
    entry: dict[str, Any], model: Path, n_parts: int, threads: int, folder: Path
) -> None:
    """Write 1.npz, 2.npz and so on, each with a run of the rows, in the form that placing takes."""
    content, fitted = read_entry(entry, jobs=threads)[0].content, load_map(model)
    folder.mkdir(parents=True, exist_ok=True)
    for part in range(n_parts):
        rows = content.values[
            len(content.values) * part // n_parts : len(content.values) * (part + 1) // n_parts
        ]
        needed: Any = pack_items(rows if isinstance(content, Items) else rows[:, fitted.references])
        np.savez(folder / f"{part + 1}.npz", **needed)


def place_part(rows: Path, model: Path, threads: int, path: Path) -> None:
    """Save where one file of `split_rows` lands."""
    fitted = load_map(model)
    with np.load(rows) as saved:
        values = unpack_items(dict(saved))
    content = Items(values, [], fitted.metric) if fitted.metric else Matrix(values, [])
    placed = place(fitted, content, np.arange(len(fitted.references)), threads)
    with replacing(path) as temporary:
        np.savez(temporary, units=placed.units, distances=placed.distances)


def gather(parts: list[Path]) -> Placement:
    """The files of `place_part`, in order, as one placement."""
    units, distances = [], []
    for path in parts:
        with np.load(path) as saved:
            units.append(saved["units"])
            distances.append(saved["distances"])
    return Placement(np.concatenate(units), np.concatenate(distances))


def place_some(
    fitted: FittedMap, dataset: Dataset, rows: slice | Indices, threads: int | None
) -> Placement:
    content = replace(dataset.content, values=dataset.content.values[rows])
    return place(fitted, content, fitted.references, threads)
