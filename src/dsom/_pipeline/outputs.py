"""The files that ``dsom map`` writes."""

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsom._base.writing import check_destination, staging
from dsom._estimators import fitted_map
from dsom._measures.association import metadata_table
from dsom._model.file import save_map
from dsom._pipeline.details import save_details
from dsom._pipeline.options import files_written
from dsom._pipeline.pictures import write_pictures
from dsom._pipeline.tsv import write_tsv

if TYPE_CHECKING:
    from dsom._pipeline.result import MapResult


def check_folder(folder: Path, settings: dict[str, Any]) -> None:
    check_destination([folder / name for name in files_written(settings)], _inputs(settings))


def _files_of(result: "MapResult", folder: Path) -> list[str]:
    """Those that depend on the data. A user's own metadata.tsv is no reason to refuse a folder."""
    names = ["planes.png"] * bool(result._features().size)
    if result._metadata and (path := folder / "metadata.tsv").exists() and not _is_ours(path):
        warnings.warn(
            f"{path} is not dsom's, and stays. Choose another --out to get ours.", stacklevel=4
        )
    elif result._metadata:
        names.append("metadata.tsv")
    return names


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.readline().startswith(b"column\ttype\tn_known\tfollows\tp_value")


def write_files(result: "MapResult", folder: Path) -> None:
    check_folder(folder, result.summary)
    further = _files_of(result, folder)
    with staging(folder, _outdated(folder, result.summary, further)) as scratch:
        write_tsv(result._items_as_text(), scratch / "assignments.tsv")
        write_tsv(result.units, scratch / "units.tsv")
        if result.clusters is not None:
            write_tsv(result.clusters, scratch / "clusters.tsv")
        if "metadata.tsv" in further:
            table = metadata_table(result._columns(), *result._units_and_weights())
            write_tsv(table, scratch / "metadata.tsv")
        (scratch / "summary.json").write_text(json.dumps(result.summary, indent=2) + "\n")
        save_details(result._details, result._typed_metadata(), scratch / "details.npz")
        save_map(fitted_map(result.som), scratch / "model.npz")
        write_pictures(result, scratch)


def _inputs(settings: dict[str, Any]) -> list[str | None]:
    return [settings.get(name) for name in ("input", "metadata", "labels", "new")]


def _outdated(folder: Path, summary: dict[str, Any], further: list[str]) -> list[Path]:
    """What an earlier run wrote here and this one will not, which would pass for part of it."""
    try:
        earlier = json.loads((folder / "summary.json").read_bytes())
    except (OSError, ValueError):
        return []
    if not isinstance(earlier, dict) or "linkage" not in earlier:  # 0.1.0 wrote only `FILES`
        return []
    inputs = {Path(path).resolve() for path in _inputs(summary) if path}
    names = {*files_written(earlier), *["planes.png"] * bool(earlier.get("n_features"))}
    names |= {"metadata.tsv"} if _is_ours(folder / "metadata.tsv") else set()
    names -= {*files_written(summary), *further}
    return [folder / name for name in names if (folder / name).resolve() not in inputs]
