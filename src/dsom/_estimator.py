"""What the two estimators share: scikit-learn's face on a `FittedMap`."""

import io
import os
from dataclasses import replace
from typing import Any, Self

from numpy.typing import ArrayLike

from dsom._base.types import Indices
from dsom._conventions import Conventions, not_fitted
from dsom._data.frames import labelled_square, labelled_weights, new_rows
from dsom._data.validation import as_square, as_weights
from dsom._grid import as_grid
from dsom._model.file import read_map, rebuild, save_map, write_map
from dsom._model.fitted import FittedMap
from dsom._model.fitting import fit_matrix
from dsom._model.placing import place_rows
from dsom._model.recipe import Recipe
from dsom._old_pickles import Source as Source
from dsom._old_pickles import take_model
from dsom._training.loop import Observer


def _of_the_map(name: str) -> Any:
    """An attribute that reads and replaces a field of the fitted map."""

    def read(som: "SOM") -> Any:
        if "_map" not in vars(som):
            raise AttributeError(f"This {type(som).__name__} has no {name} yet. Call fit first.")
        return getattr(som._map, name)

    def write(som: "SOM", value: Any) -> None:
        som._map = replace(fitted_map(som), **{name: value})

    return property(read, write)


class SOM(Conventions):
    grid: Any
    n_jobs: int | None
    _method: str
    _map: FittedMap

    labels_ = _of_the_map("labels")
    prototypes_ = _of_the_map("prototypes")
    grid_ = _of_the_map("grid")
    history_ = _of_the_map("history")
    item_names_ = _of_the_map("item_names")
    n_features_in_ = _of_the_map("n_items")

    def fit(self, d: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """Train the map.

        Parameters
        ----------
        d : array of shape (N, N), DataFrame, condensed vector, or what ``read_matrix`` returns
            Finite, non-negative and symmetric, with a zero diagonal. A contiguous float32 or
            float64 array, memory-mapped or not, is neither copied nor changed.
        y : ignored
        sample_weight : array of shape (N,), optional
            How many times each item counts.
        """
        return self._fit(d, sample_weight, lambda labels, prototypes: None)

    def fit_predict(
        self, d: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None
    ) -> Indices:
        """Train the map, and return each item's unit."""
        return self.fit(d, sample_weight=sample_weight).labels_

    def predict(self, d_new: ArrayLike) -> Indices:
        """The unit of each new item, from its dissimilarities to the training items, (n, N).

        If the map knows its items' names, a DataFrame's columns are matched to them.
        """
        fitted = fitted_map(self)
        rows, needed = new_rows(
            d_new, fitted.item_names, fitted.references, fitted.n_items, type(self).__name__
        )
        return place_rows(fitted, rows, needed, self.n_jobs).units

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted map to an ``.npz`` file, for :func:`dsom.load`."""
        save_map(fitted_map(self), path)

    def _fit(self, d: Any, sample_weight: Any, observe: Observer) -> Self:
        arguments = {n: v for n, v in vars(self).items() if n in Recipe.__dataclass_fields__}
        recipe = Recipe(**arguments | {"method": self._method, "grid": as_grid(self.grid)})
        values, names = labelled_square(d)
        matrix = as_square(values)
        weights = as_weights(labelled_weights(sample_weight, names), len(matrix))
        self._map = replace(fit_matrix(matrix, weights, recipe, observe), item_names=names)
        return self

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        if "_map" in state:
            write_map(state.pop("_map"), file := io.BytesIO())
            state["model.npz"] = file.getvalue()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "model.npz" in state:
            self._map = read_map(io.BytesIO(state.pop("model.npz")), "The pickled map")
        elif "labels_" in state:
            self._map = rebuild(*take_model(state))
        vars(self).update(state)


def fitted_map(som: SOM) -> FittedMap:
    if not isinstance(som, SOM):
        raise TypeError(
            f"Expected a MedianSOM or RelationalSOM; got {type(som).__name__}. "
            f"Of a result of make_map, pass its .som."
        )
    if "_map" not in vars(som):
        raise not_fitted(som)
    return som._map
