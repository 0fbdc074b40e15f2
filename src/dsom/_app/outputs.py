"""The files that ``dsom map`` writes."""

import json
from pathlib import Path
from typing import Any

from dsom._app.finished import Finished
from dsom._app.pictures import write_pictures
from dsom._app.tsv import write_tsv
from dsom._base.writing import check_destination, staging
from dsom._model.file import save_map

FILES = ("assignments.tsv", "units.tsv", "summary.json", "model.npz", "map.png", "map.html")


def check_folder(folder: Path, settings: dict[str, Any]) -> None:
    inputs = [settings.get(name) for name in ("input", "metadata")]
    check_destination([folder / name for name in FILES], inputs)


def write_files(finished: Finished, folder: Path) -> None:
    check_folder(folder, finished.summary)
    with staging(folder) as scratch:
        write_tsv(finished.items, scratch / "assignments.tsv")
        write_tsv(finished.units, scratch / "units.tsv")
        (scratch / "summary.json").write_text(json.dumps(finished.summary, indent=2) + "\n")
        save_map(finished.fitted, scratch / "model.npz")
        write_pictures(finished, scratch)
