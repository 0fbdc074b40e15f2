"""The options of `make_map`, which are the flags of ``dsom map`` and the keys of ``maps:``."""

import difflib
import os
from dataclasses import dataclass
from typing import Any, Self

from dsom._base.errors import InputError
from dsom._base.options import option
from dsom._reading.options import ReadingOptions

METHODS = ("refined", "median", "relational")
_DATA = ("assignments.tsv", "units.tsv", "summary.json", "model.npz", "details.npz")
FILES = (*_DATA, "map.png", "map.html")
# What `dsom draw` can change.
DRAWING = (
    *("clusters", "linkage", "metadata", "colour_by", "figure", "view", "scale", "title"),
    *("unit_labels", "new", "na", "order", "dates", "jobs"),
)


@dataclass(frozen=True, kw_only=True)
class Options(ReadingOptions):
    grid: Any = option(
        None, "by default a square that suits the number of items", str, "ROWSxCOLS",
        takes_objects=True,
    )  # fmt: skip
    shape: str = option("hexagonal", "of a unit", words=("hexagonal", "rectangular"))
    toroidal: bool = option(False, "join opposite edges", bool)
    method: str = option("refined", "median is the paper's", words=METHODS)
    seed: int = option(0, "the same seed gives the same map", int, "N", least=0)
    iterations: int = option(100, "of training", int, "N", least=1)
    init: str = option("random", "the first prototypes", words=("random", "mds"))
    sample: int | None = option(None, "train on N distinct items; place all", int, "N", least=2)
    effort: float = option(
        1.0, "above 20,000 items: X times the training time, for a closer fit", float, "X", least=0
    )
    whole_matrix: bool = option(False, "build the matrix above 20,000 items too", bool)
    clusters: Any = option(
        None, "group the units into K super-clusters", int, "K|auto", ("auto",), 1, trains=False
    )
    linkage: str = option(
        "ward", "of the super-clusters", words=("ward", "average", "neighbours"), trains=False
    )
    metadata: Any = option(
        None, "a table to join by label and colour by", os.PathLike, "FILE",
        takes_objects=True, trains=False,
    )  # fmt: skip
    colour_by: str | None = option(
        None, "a column, a feature, COLUMN=VALUE, cluster, count or u_matrix", str, "NAME",
        alias="color_by", trains=False,
    )  # fmt: skip
    figure: str | None = option(
        None, "also write map.svg or map.pdf", words=("svg", "pdf"), trains=False
    )
    jobs: int | None = option(
        None, "threads; by default all", int, "N", least=1, trains=False, predicts=True
    )
    view: str = option(
        "grid", "items inside their cells, or with the units set free", words=("grid", "free"),
        trains=False,
    )  # fmt: skip
    scale: str = option(
        "auto",
        "of the colours of numbers",
        words=("auto", "linear", "log", "quantile"),
        trains=False,
    )
    title: str | None = option(None, "by default the input's name", str, "TEXT", trains=False)
    unit_labels: str = option(
        "auto", "names on the figure", words=("auto", "all", "none"), trains=False
    )
    new: Any = option(
        None, "mark the items that `dsom predict` placed", os.PathLike, "FILE",
        takes_objects=True, trains=False,
    )  # fmt: skip

    @property
    def n_jobs(self) -> int | None:
        return self.jobs

    @property
    def has_metadata(self) -> bool:
        return self.metadata is not None

    def metadata_lists(self, names: list[str]) -> bool:
        from dsom._reading.metadata import has_rows_for

        return self.has_metadata and has_rows_for(self.metadata, names)

    @classmethod
    def given(cls, values: dict[str, Any]) -> Self:
        """From keyword arguments, which may use an alias."""
        names = {name: name for name in cls.declarations()}
        names |= {entry.alias: name for name, entry in cls.declarations().items() if entry.alias}
        for unknown in values.keys() - names.keys():
            close = difflib.get_close_matches(unknown, names, 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(names)}."
            raise TypeError(f"There is no option {unknown!r}. {hint}")
        renamed = {names[name]: value for name, value in values.items()}
        if len(renamed) < len(values):
            raise InputError("An option is given under both of its spellings. Keep one.")
        return cls(**renamed)


def files_written(settings: dict[str, Any]) -> list[str]:
    """The names of the files of a run with these options, or with this summary."""
    clusters = ["clusters.tsv", "clusters.png"] * (settings.get("clusters") is not None)
    figures = [f"map.{kind}" for kind in ("svg", "pdf") if settings.get("figure") == kind]
    return [*FILES, *clusters, *figures]


def as_json(options: Options) -> dict[str, Any]:
    """As JSON can hold them: of an object in memory, nothing."""

    def plain(value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        value = value.item() if getattr(value, "shape", None) == () else value
        return value if isinstance(value, int | float) else None

    settings = {name: plain(getattr(options, name)) for name in options.declarations()}
    return settings | {"na": options.na, "order": options.order}
