"""The names of a map's files. The Snakefile imports this, so it stays light."""

from typing import Any

FILES = ("assignments.tsv", "units.tsv", "summary.json", "model.npz", "map.png", "map.html")


def files_written(settings: dict[str, Any]) -> list[str]:
    """The names of the files of a run with these options, or with this summary."""
    clusters = ["clusters.tsv", "clusters.png"] * (settings.get("clusters") is not None)
    figures = [f"map.{kind}" for kind in ("svg", "pdf") if settings.get("figure") == kind]
    return [*FILES, *clusters, *figures]
