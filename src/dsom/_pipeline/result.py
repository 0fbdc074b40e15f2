"""What `make_map` returns."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dsom._base.types import Floats, Indices
from dsom._data.column_types import Notation, as_text
from dsom._data.matrix import places_of
from dsom._estimators import SOM, fitted_map
from dsom._measures.association import some_rows
from dsom._measures.columns import Column
from dsom._measures.traits import Traits
from dsom._model.fitted import FittedMap, InputRows
from dsom._pipeline.colour_by import find_column
from dsom._pipeline.details import Details
from dsom._pipeline.features import MOST_SHOWN
from dsom._pipeline.inferring import add_guesses, vote_on
from dsom._pipeline.inputs import with_types
from dsom._pipeline.tables import predict_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_TALLIED = 2_000_000  # rows, from which the clusters are described


class MapResult:
    """A finished map, from ``make_map`` or ``open_map``. A notebook shows it as the page.

    Attributes
    ----------
    items : DataFrame
        As in ``assignments.tsv``, but with the metadata as numbers, dates and categories.
    units : DataFrame
        As in ``units.tsv``.
    clusters : DataFrame or None
        As in ``clusters.tsv``, if ``clusters`` was given.
    summary : dict
        As in ``summary.json``.
    som : MedianSOM or RelationalSOM
        The fitted estimator. Its ``labels_`` and ``prototypes_`` count identical rows once, while
        ``plot`` and ``quality`` take a value for every row.

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> dsom.make_map(words, grid="1x2").units["count"].tolist()
    [3, 3]
    """

    __module__ = "dsom"  # the name that pickles record

    _new: Any = None  # the items to mark, unless `plot` is given others

    def __init__(
        self, som: SOM, items: pd.DataFrame, units: pd.DataFrame, summary: dict[str, Any],
        clusters: pd.DataFrame | None, metadata: pd.DataFrame, details: Details | None = None,
    ) -> None:  # fmt: skip
        self.som, self.items, self.units = som, items, units
        self.summary, self.clusters, self._details = summary, clusters, details or Details()
        # Each column of metadata as it was given, and as it is in `items` until someone edits it.
        self._metadata = {name: (metadata[name], items[name].copy()) for name in metadata}
        self._places = list(items)[-4:] if fitted_map(som).embedding else []

    def predict(self, new: Any, infer: str | None = None, **options: Any) -> pd.DataFrame:
        """Place new items, as ``dsom predict`` does.

        Parameters
        ----------
        new : path, table, list or matrix
            Given as the training data was; for a matrix, the dissimilarities to the training items.
        infer : str, optional
            A column of the metadata, or a feature, to guess for each new item.
        **options
            How to read ``new``, where that differs from the training data.

        Returns
        -------
        DataFrame
            A row for each item, with its unit and its places. With ``infer="cut"`` it has the
            columns ``cut`` and ``cut_confidence``, and ``attrs["infer"]`` says how well training
            items are guessed when they are left out.

        Examples
        --------
        >>> import dsom
        >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
        >>> result = dsom.make_map(words, grid="1x2", metadata={"rhyme": ["alk"] * 3 + ["ump"] * 3})
        >>> result.predict(["chalk", "stump"], infer="rhyme").rhyme.tolist()
        ['alk', 'ump']
        """
        vote = None if infer is None else vote_on(self, infer)
        fitted = fitted_map(self.som)
        table, nearest = predict_table(fitted, new, {"jobs": self.som.n_jobs} | options)
        if vote:
            add_guesses(self, vote, table, nearest)
        return table

    def plot(
        self, colour_by: str | None = None, ax: "Axes | None" = None, view: str | None = None,
        new: Any = None,
    ) -> "Axes":  # fmt: skip
        """Draw the picture of ``map.png``.

        Parameters
        ----------
        colour_by : str, optional
            A column of the metadata, a feature, ``"COLUMN=VALUE"``, ``"cluster"``, ``"count"`` or
            ``"u_matrix"``.
        ax : Axes, optional
            By default those of a new figure.
        view : "grid" or "free", optional
        new : DataFrame or path, optional
            Items to mark, as ``predict`` returns them or ``dsom predict`` writes them.

        Returns
        -------
        Axes

        Examples
        --------
        >>> import dsom
        >>> result = dsom.make_map(["walk", "talk", "stalk", "jump", "bump", "lump"])
        >>> ax = result.plot(view="free", new=result.predict(["chalk"]))
        """
        from dsom._pipeline.pictures import draw_map

        return draw_map(self, ax, colour_by=colour_by, view=view, new=new)

    def plot_planes(self, features: str | Sequence[str] | None = None) -> "Figure":
        """Draw the component planes of ``planes.png``: one small map for each feature.

        Parameters
        ----------
        features : list of str, optional
            Features or columns of the metadata. By default the 36 most telling features.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.random.default_rng(0).random((100, 3))
        >>> figure = dsom.make_map(points, metric="euclidean").plot_planes()
        """
        from dsom._pipeline.pictures import draw_planes

        return draw_planes(self, [features] if isinstance(features, str) else features)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files of ``dsom map``. They replace earlier ones together or not at all.

        Parameters
        ----------
        folder : str or path
            It is made if need be.

        Examples
        --------
        >>> import dsom
        >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
        >>> dsom.make_map(words).write("words_map")
        """
        from dsom._pipeline.outputs import write_files

        write_files(self, Path(folder))

    def __repr__(self) -> str:
        return f"<MapResult: {len(self.items):,} items on a {self.summary['grid']} grid>"

    def _repr_html_(self) -> str:
        from dsom._pipeline.pictures import notebook_html

        return notebook_html(self)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle names nothing private, which may move."""
        return vars(self) | {"_details": vars(self._details)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_others" not in state:
            vars(self).update(state | {"_details": Details(**state["_details"])})
            return
        # Release 0.2.0 held the metadata as text, and the rows only in this table.
        items, som = state["items"], state["som"]
        metadata = items[state.pop("_others")["metadata"]]
        som._map = with_rows_of(fitted_map(som), items, "weight" in state["units"])
        state["items"] = pd.DataFrame(
            dict(items.items()) | dict(with_types(metadata, Notation()).items())
        )
        MapResult.__init__(self, **state, metadata=metadata)

    def _has_its_rows(self) -> bool:
        """A user may have filtered or sorted `items`."""
        return self.items.index.equals(pd.RangeIndex(self.summary["n_items"]))

    def _typed_metadata(self) -> pd.DataFrame:
        return self.items[[name for name in self._metadata if name in self.items]]

    def _features(self) -> pd.DataFrame:
        features = self._details.features
        return features if self._has_its_rows() else features.reindex(self.items.index)

    def _units_and_weights(self) -> tuple[Indices, Floats]:
        weighted = "weight" in self.units
        ones = np.broadcast_to(1.0, len(self.items))  # which take no memory
        weights = self.items.weight.to_numpy(float) if weighted else ones
        return self.items.unit.to_numpy(), weights

    def _columns(self, n_features: int = 0, scale: str = "auto") -> list[Column]:
        """The metadata, then so many of the most telling features."""
        metadata, features = self._typed_metadata(), self._features()
        names = dict.fromkeys([*metadata, *features.columns[:n_features]])
        return list(filter(None, (find_column(name, metadata, features, scale) for name in names)))

    def _traits(self) -> Traits:
        n_metadata, n_features = self._typed_metadata().shape[1], self.summary.get("n_features", 0)
        # Fewer of many rows, as each takes a pass over all.
        columns = self._columns(int(np.clip(5_000_000 // len(self.items), MOST_SHOWN, 200)))
        units, weights = self._units_and_weights()
        rows = some_rows(weights, _MOST_TALLIED)
        columns = [column.take(rows) for column in columns] if len(rows) < len(units) else columns
        return Traits(columns, units[rows], weights[rows], len(self.units), n_metadata, n_features)

    def _items_as_text(self) -> pd.DataFrame:
        """With the metadata spelt as it was given: 1.50 stays 1.50, and 007 stays 007."""
        texts = {
            name: as_text(given if self.items[name].equals(typed) else self.items[name])
            for name, (given, typed) in self._metadata.items()
            if name in self.items
        }
        return pd.DataFrame(dict(self.items.items()) | texts, copy=False)


def with_rows_of(fitted: FittedMap, items: pd.DataFrame, weighted: bool) -> FittedMap:
    """With what the table of items knows of the rows, and the model file did not keep."""
    names = items["item"].tolist()
    if fitted.rows:
        return replace(fitted, rows=fitted.rows._replace(names=names))
    weights = items.weight.to_numpy(float) if weighted else np.ones(len(items))
    rows = InputRows(places_of(names, fitted.names), items.unit.to_numpy(), weights, names)
    return replace(fitted, rows=rows) if len(rows.firsts) == fitted.n_items else fitted
