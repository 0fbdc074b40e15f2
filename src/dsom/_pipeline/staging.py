"""From a result and its options to what the figure and the page show."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dsom._estimators import fitted_map
from dsom._measures.columns import Column
from dsom._model.hyperparameters import check_view
from dsom._pipeline.colour_by import find_colouring
from dsom._pipeline.features import MOST_SHOWN
from dsom._pipeline.options import Options
from dsom._pipeline.placed import read_placed
from dsom._training.embedding.views import VIEWS
from dsom._views.scene import colourings
from dsom._views.scene.captions import are_serial, captions, ems, trimmed
from dsom._views.scene.cells import cells_of, ridge_strengths
from dsom._views.scene.clusters import ClusterNamer, ClusterOutlines
from dsom._views.scene.colourings import Colouring, WeightedUnits
from dsom._views.scene.dots import Dots, dots_of
from dsom._views.scene.picture import Named, Picture, Scene

if TYPE_CHECKING:
    from dsom._pipeline.result import MapResult

_FEW_ITEMS, _FEW_UNITS, _MANY_UNITS = 300, 100, 400
_SHOWN = ("colour_by", "view", "scale", "title", "unit_labels")


class Stage:
    """Options that are not None replace those of the result."""

    def __init__(self, result: "MapResult", **options: Any) -> None:
        self._result, self._fitted = result, fitted_map(result.som)
        self._options = {name: result.summary.get(name, getattr(Options, name)) for name in _SHOWN}
        self._options |= {"new": result._new} | {n: v for n, v in options.items() if v is not None}
        check_view(self._options["view"])
        self.placed = WeightedUnits(*result._units_and_weights(), len(result.units))
        self.cells, self._made = cells_of(self._fitted.grid), dict[str, Colouring]()

    def picture(self, view: str | None = None) -> Picture:
        view, title, source = (
            view or self._options["view"],
            self._options["title"],
            self._result.summary["input"],
        )
        colouring, fitted = self._colouring, self._fitted
        ridges = (
            ridge_strengths(self.cells, fitted.between_units)
            if colouring is self._of_units["u_matrix"]
            else None
        )
        title = Path(source).name if title is None and source else title or None
        dots = self._dots(view)
        picture = Picture(
            self.cells, colouring, dots, (), self.outlines, ridges, title, fitted.n_incomplete
        )
        return self._lettered(replace(picture, new=self._new_items(view)))

    def scene(self, budget: int) -> Scene:
        """With as many features as a page of so many bytes has room for."""
        result, views = self._result, list(map(self.picture, VIEWS))
        count = int(np.clip(budget // (12 * len(result.items)), 3, MOST_SHOWN))
        columns = self._of_columns(count) | self._made
        others = [c for c in self._of_units.values() if c.scale]
        others += [self._colouring] * (self._colouring.marks is not None)
        return Scene(views[VIEWS.index(self._options["view"])], views, columns, others, self._namer)

    @cached_property
    def outlines(self) -> ClusterOutlines | None:
        result = self._result
        if result.clusters is None:
            return None
        groups, medoids = result.units.cluster.to_numpy(), result.clusters.medoid.tolist()
        clear = result.summary.get("clear_grouping", True)
        return self._namer.outlines(self.cells, groups, medoids, clear)

    @cached_property
    def _namer(self) -> ClusterNamer:
        return ClusterNamer(self._fitted, self.placed.sizes, self._result._traits())

    @cached_property
    def _of_units(self) -> dict[str, Colouring]:
        units, scale = self._result.units, self._options["scale"]
        found = {
            "count": colourings.by_count(self.placed.sizes, "weight" in units, scale),
            "u_matrix": colourings.by_u_matrix(units.u_matrix.to_numpy(), scale),
        }
        if self.outlines:
            found["cluster"] = colourings.by_cluster(self.outlines.groups, self.outlines.names)
        return found

    def _of_columns(self, n_features: int) -> dict[str, Colouring]:
        columns = self._result._columns(n_features, self._options["scale"])
        return {column.name: self._of_column(column) for column in columns}

    def _of_column(self, column: Column) -> Colouring:
        if column.name not in self._made:
            self._made[column.name] = colourings.by_column(
                column, self.placed, self._options["scale"]
            )
        return self._made[column.name]

    @cached_property
    def _colouring(self) -> Colouring:
        result, name, features = self._result, self._options["colour_by"], self._result._features()
        column, value = find_colouring(
            name, self._options["scale"], result._typed_metadata(), features,
            result.clusters is not None, list(features),
        )  # fmt: skip
        if column is not None:
            plain = self._of_column(column)
            return plain if value is None else colourings.by_share(column, value, self.placed)
        if name is not None:
            return self._of_units[name]
        return (
            colourings.most_informative(list(self._of_columns(0).values()), self.placed.units)
            or self._of_units.get("cluster")
            or colourings.most_informative(list(self._of_columns(1).values()), self.placed.units)
            or self._of_units["count"]
        )

    def _dots(self, view: str) -> Dots:
        names = self._result._places[2 * VIEWS.index(view) :][:2]
        places = self._result.items[names].to_numpy(float) if names else None
        return dots_of(self._fitted, view, self.placed, places, self._colouring.of_items)

    def _lettered(self, picture: Picture) -> Picture:
        """Few items are named themselves, and otherwise the units. Names that are only numbers, or
        too many or too long, would just hide the colours."""
        result, wanted = self._result, self._options["unit_labels"]
        items, units, prototypes = (
            result.items["item"],
            self.placed.units,
            result.units.prototype.tolist(),
        )
        if wanted == "none":
            return picture
        if picture.has_cells and result._details.smiles:
            picture = replace(picture, smiles=result._details.smiles)
        shows_data, n_units = picture.colouring.of_items is not None, len(prototypes)
        is_prototype = (items == result.items.prototype).to_numpy()
        if wanted == "auto":
            are_numbers = all(name.isdigit() for name in prototypes)
            is_large = n_units > _FEW_UNITS or len(items) > _FEW_ITEMS
            if (are_serial(prototypes) and is_large) or (
                shows_data and (are_numbers or n_units > _MANY_UNITS)
            ):
                return picture
            if len(items) <= _FEW_ITEMS:
                names = np.array(trimmed(items.tolist()), object)
                if np.median(list(map(ems, names))) <= 10 or not picture.has_cells:
                    rows = np.argsort(~is_prototype, kind="stable")
                    labels = Named(picture.dots.places[rows], names[rows].tolist(), units[rows])
                    return replace(picture, labels=labels)
        if (
            wanted == "auto"
            and shows_data
            and np.median([ems(n[:40]) for n in trimmed(prototypes)]) > 14
        ):
            return picture
        if picture.has_cells:
            written = captions(prototypes, picture.sizes)
            return replace(picture, captions=written, insists=wanted == "all")
        if shows_data and wanted == "auto":
            return picture
        rows = np.flatnonzero(is_prototype)
        rows = rows[np.unique(units[rows], return_index=True)[1]]
        rows = rows[np.argsort(-picture.sizes[units[rows]], kind="stable")]
        texts = trimmed(items.iloc[rows].tolist())
        return replace(picture, labels=Named(picture.dots.places[rows], texts, units[rows]))

    def _new_items(self, name: str) -> Named | None:
        if (table := self._new_table) is None:
            return None
        view, units = self._fitted.view(name), table.unit.to_numpy(int)
        # Release 0.2.0 wrote only each item's unit.
        ours = [f"{name}_x", f"{name}_y"]
        places = table[ours].to_numpy(float) if ours[1] in table else view.centres[units]
        return Named(places / view.width, list(map(str, table["item"])), units)

    @cached_property
    def _new_table(self) -> pd.DataFrame | None:
        return read_placed(self._options["new"], self._fitted)
