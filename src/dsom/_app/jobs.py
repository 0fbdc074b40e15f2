"""`make_map` in steps, for the workflow. An ``entry`` holds ``input`` and options."""

from pathlib import Path
from typing import Any

from dsom._app.inputs import load_data
from dsom._app.measuring import training_error
from dsom._app.options import Options
from dsom._app.training import TrainingSet, train, training_set
from dsom._model.file import save_map


def prepare(entry: dict[str, Any], **more: Any) -> tuple[TrainingSet, Options]:
    options = Options.given({k: v for k, v in entry.items() if k != "input"} | more)
    return training_set(load_data(entry["input"], options), options), options


def train_seed(entry: dict[str, Any], seed: int, threads: int, model: Path) -> dict[str, Any]:
    """Save one seed's map, and return its scores."""
    part, options = prepare(entry, seed=seed, jobs=threads)
    fitted = train(part, options)
    save_map(fitted, model)
    return {"seed": seed, "quantization_error": training_error(fitted, part)}
