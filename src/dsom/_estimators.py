"""The estimators: scikit-learn's face on a `FittedMap`."""

import io
import os
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dsom._base.errors import InputError
from dsom._base.types import Floats, Indices
from dsom._data.dataset import Dataset, Items
from dsom._data.frames import labelled_square, labelled_weights, new_rows
from dsom._data.matrix import Matrix
from dsom._data.metrics.base import Metric
from dsom._data.metrics.choice import choose_metric
from dsom._data.metrics.strings import is_token_list, names_of_strings
from dsom._data.validation import as_square, as_weights, weighted_mean
from dsom._grid import Grid, as_grid
from dsom._model.embedding import new_places, with_places
from dsom._model.file import load_map, read_map, rebuild, save_map, write_map
from dsom._model.fit import fit
from dsom._model.fitted import Embedding, FittedMap
from dsom._model.hyperparameters import Hyperparameters, check_view
from dsom._model.placing import Placement, place_items, place_rows
from dsom._model.training_set import training_set
from dsom._old_pickles import take_model
from dsom._sklearn import BaseEstimator, not_fitted
from dsom._training.embedding.views import VIEWS
from dsom._training.initial import given_prototypes
from dsom._training.loop import Observer


def _of_the_map(name: str, read: Callable[[FittedMap], Any] | None = None) -> Any:
    """An attribute that reads and replaces a field of the fitted map."""

    def get(som: "SOM") -> Any:
        if "_map" not in vars(som):
            raise AttributeError(f"This {type(som).__name__} has no {name} yet. Call fit first.")
        return read(som._map) if read and som._map.n_incomplete else getattr(som._map, name)

    def put(som: "SOM", value: Any) -> None:
        if read and fitted_map(som).n_incomplete:
            raise AttributeError(f"The {name} of a map with incomplete items cannot be replaced.")
        fitted, som._edited = replace(fitted_map(som), embedding=None, **{name: value}), True
        som._map = fitted.with_items_as_rows() if read else fitted

    return property(get, put)


class SOM(BaseEstimator):
    grid: Any
    n_jobs: int | None
    _method: str
    _map: FittedMap
    _edited = False  # by setting an attribute, so that the map need no longer fit its data

    labels_ = _of_the_map("labels", lambda fitted: fitted.distinct_rows.units)
    prototypes_ = _of_the_map(
        "prototypes", lambda fitted: fitted.distinct_rows.firsts[fitted.prototypes]
    )
    grid_ = _of_the_map("grid")
    history_ = _of_the_map("history")
    item_names_ = _of_the_map("item_names", lambda fitted: fitted.distinct_rows.names)

    @property
    def embedding_(self) -> Floats:
        """Each item's own place in the ``view``, in the order of ``labels_``."""
        fitted = vars(self).get("_map")
        if not (fitted and fitted.embedding and fitted.embedding.places is not None):
            raise AttributeError(
                f"This {type(self).__name__} has no embedding_. Call fit_transform, not fit. "
                f"A model file keeps it for up to 100,000 rows."
            )
        places = fitted.embedding.places[VIEWS.index(check_view(self.view))]
        return places[np.sort(fitted.rows.firsts)]

    @property
    def n_features_in_(self) -> int:
        """The columns that ``predict`` takes: features, or else one for each training item."""
        n_items = len(self.labels_)
        if (width := getattr(self._map.metric, "width", None)) is not None:
            return int(width)
        if getattr(self._map.metric, "takes_strings", False) or self._map.reference_items is None:
            return n_items
        return int(np.prod(self._map.reference_items.shape[1:]))

    def fit(self, d: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """Train the map.

        Parameters
        ----------
        d : array of shape (N, N), DataFrame, condensed vector, or what ``read_matrix`` returns
            Finite, non-negative and symmetric, with a zero diagonal. A polars frame or a scikit-bio
            ``DistanceMatrix`` will do. A contiguous float32 or float64 array, memory-mapped or not,
            is never changed, and is copied only if rounding left entries below 0. With a
            ``metric``, the items instead: strings, rows of features, or what the function takes.
        y : None
            Ignored, as in scikit-learn, so pass the weights by name.
        sample_weight : array of shape (N,), optional
            How many times each item counts.

        Returns
        -------
        MedianSOM or RelationalSOM
            The estimator itself.

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
        >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5])
        >>> som.fit(points).prototypes_.tolist()
        [1, 4]
        """
        return self._fit(d, sample_weight, None)

    def fit_predict(self, d: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> Indices:
        """Train the map, and return each item's unit.

        Parameters
        ----------
        d, y, sample_weight
            As for ``fit``.

        Returns
        -------
        ndarray of shape (N,)
            The same as ``labels_``.

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
        >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5])
        >>> som.fit_predict(points).tolist()
        [0, 0, 0, 1, 1, 1]
        """
        return self.fit(d, sample_weight=sample_weight).labels_

    def fit_transform(
        self, d: Any, y: Any = None, sample_weight: ArrayLike | None = None
    ) -> Floats:
        """Train the map, and give each item its own place, near its nearest items.

        Parameters
        ----------
        d, y, sample_weight
            As for ``fit``.

        Returns
        -------
        ndarray of shape (N, 2)
            The x and y of each item in the ``view``, also kept as ``embedding_``.

        Examples
        --------
        >>> from dsom import MedianSOM
        >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
        >>> MedianSOM((1, 2), metric="levenshtein").fit_transform(words).shape
        (6, 2)
        """
        return self._fit(d, sample_weight, None, lay_out=True).embedding_

    def transform(self, d_new: Any) -> Floats:
        """The places of new items in the ``view``, from their nearest units alone.

        Parameters
        ----------
        d_new
            As for ``predict``.

        Returns
        -------
        ndarray of shape (n, 2)
            A training item lands in its own unit, but not on its spot in ``embedding_``, which
            also follows its nearest items.

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
        >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
        >>> som.transform([[1.5], [9], [13]]).shape
        (3, 2)
        """
        nearest = self._place(d_new, nearest=True).nearest
        assert nearest is not None
        return new_places(fitted_map(self), nearest, check_view(self.view))

    def predict(self, d_new: Any) -> Indices:
        """The best-matching unit of each new item.

        Parameters
        ----------
        d_new : array of shape (n, N), DataFrame, or items
            Each new item's dissimilarities to the N training items; a frame's columns are matched
            by label. With a ``metric``, the new items themselves. A map of strings takes either.

        Returns
        -------
        ndarray of shape (n,)
            The number of the nearest unit.

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
        >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
        >>> som.predict([[1.5], [9]]).tolist()
        [0, 1]
        """
        return self._place(d_new).units

    def score(self, d_new: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """Minus the mean dissimilarity of new items to their units, so that higher is better.

        Parameters
        ----------
        d_new
            As for ``predict``.
        y, sample_weight
            As for ``fit``.

        Returns
        -------
        float
            For ``GridSearchCV``. A larger grid nearly always scores higher.

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
        >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
        >>> som.score([[1.5], [9]])
        -1.25
        """
        distances = self._place(d_new).distances
        if not len(distances):
            raise InputError("There are no items to score. Pass at least one.")
        return -weighted_mean(distances, as_weights(sample_weight, len(distances)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted map to an ``.npz`` file, for ``dsom.load``.

        Parameters
        ----------
        path : str or path
            It is replaced only once the new file is whole.

        Examples
        --------
        >>> import dsom, numpy as np
        >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
        >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
        >>> som.save("line.npz")
        """
        save_map(fitted_map(self), path)

    def _fit(self, d: Any, sample_weight: Any, observe: Observer, lay_out: bool = False) -> Self:
        given = {n: v for n, v in vars(self).items() if n in Hyperparameters.__dataclass_fields__}
        params = Hyperparameters(**given | {"method": self._method, "grid": as_grid(self.grid)})
        content: Matrix | Items
        if isinstance(self.metric, str) and self.metric == "precomputed":
            values, names = labelled_square(d)
            content = Matrix(as_square(values), names or [])
        else:
            metric = choose_metric(self.metric, d)
            metric = metric.as_released() if params.is_the_papers else metric
            names = names_of_items(d, metric)
            content = Items(metric.encode(d), names or [], metric)
        weights = as_weights(labelled_weights(sample_weight, names), len(content.values))
        may_stream = params.refine and not params.whole_matrix
        part = training_set(Dataset(content, weights), may_stream, self.n_jobs, keep_copies=True)
        if not isinstance(params.init, str):
            params = replace(params, init=given_prototypes(params.init, len(weights), params.grid))
        part = part.without_incomplete(params.grid.n_units, params.init)
        fitted = fit(part, params, observe)
        fitted = with_places(fitted, part) if lay_out else fitted
        self._map, self._edited = fitted.with_rows_as_items(), False
        return self

    def _place(self, d_new: Any, nearest: bool = False) -> Placement:
        fitted = fitted_map(self)
        if fitted.metric is not None and takes_items(fitted, d_new):
            return place_items(fitted, fitted.metric.encode(d_new), self.n_jobs, nearest)
        rows, needed = new_rows(
            d_new, fitted.item_names, fitted.references, fitted.n_items, type(self).__name__
        )
        return place_rows(fitted, rows, needed, self.n_jobs, nearest)

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        if "_map" in state:
            # Beside the model file goes what that does not hold.
            fitted = state.pop("_map")
            write_map(replace(fitted, reference_items=None, embedding=None), file := io.BytesIO())
            names = fitted.item_names if fitted.sampling else None
            function = getattr(fitted.metric, "function", None)
            state["model.npz"] = file.getvalue(), function, fitted.reference_items, names
            state["row_names"] = fitted.rows and fitted.rows.names
            state["embedding"] = fitted.embedding and tuple(fitted.embedding)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "model.npz" in state:
            model, function, items, names = state.pop("model.npz")
            fitted = read_map(io.BytesIO(model), "The pickled map", function, items)
            names = names or fitted.item_names
            rows = fitted.rows and fitted.rows._replace(names=state.get("row_names", names))
            self._map = replace(fitted, item_names=names, rows=rows)
            state.pop("row_names", None)
            if embedding := state.pop("embedding", None):
                self._map = replace(self._map, embedding=Embedding(*embedding))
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


def takes_items(fitted: FittedMap, data: Any) -> bool:
    """A map of strings takes their dissimilarities too, which cannot be mistaken for them."""
    if not (fitted.metric and fitted.metric.takes_strings):
        return fitted.metric is not None
    if getattr(fitted.metric, "of_tokens", False):
        return not isinstance(data, Matrix) and all(map(is_token_list, data))
    if isinstance(data, Matrix) or hasattr(data, "columns") or getattr(data, "ndim", 1) > 1:
        return False
    return isinstance(data, Collection) and isinstance(next(iter(data), ""), str)


def names_of_items(items: Any, metric: Metric) -> list[str] | None:
    """An index that does more than count; or else strings name themselves."""
    if hasattr(items, "iloc") and not np.array_equal(items.index, np.arange(len(items))):
        return list(map(str, items.index))
    return names_of_strings(items) if metric.takes_strings else None


class MedianSOM(SOM):
    """A self-organizing map whose prototypes are items.

    With its defaults this is the paper's method, which may leave most units empty. ``dsom map`` and
    ``make_map`` use ``refine=True``, and so should most callers.

    Parameters
    ----------
    grid : Grid or (rows, cols)
        A pair means a hexagonal grid.
    variant : str
        How prototypes are searched for; the map is the same for all. ``"fast"`` is the one to
        use. The paper's, on one thread, are ``"naive"``, ``"partial_sums"``, ``"early_stopping"``,
        ``"bb_single"``, ``"bb_full"``, ``"bb_short"``, ``"bb_ordered"`` and ``"bb_memo"``.
    n_iter : int
        Iterations.
    radius : (first, last), optional
        The neighbourhood radius T, which falls geometrically. By default from half the grid's
        diameter, at least 1, to 0.25.
    init : "random", "mds" or M item numbers
        The first prototypes: distinct random items, items spread as classical scaling lays them
        out, or those given.
    refine : bool
        Also swap and rearrange prototypes, for a closer fit and better order.
    n_jobs : int, optional
        Threads; by default all usable cores. It never changes the result.
    random_state : int or NumPy generator, optional
        Seeds the random start and the refinement.
    metric : str or function
        ``"precomputed"`` if ``fit`` gets dissimilarities. Otherwise it gets items, compared by
        ``"levenshtein"``, ``"indel"``, ``"hamming"``, ``"jaro_winkler"``, ``"p_distance"``,
        ``"kmer"``, ``"tanimoto"``, ``"gower"``, ``"hellinger"``, ``"haversine"``, a metric of
        scipy's ``cdist``, or ``f(items_a, items_b)``, which returns a 2-D array.
    effort : float
        With ``refine`` and more than 20,000 distinct items no matrix is built. Training then
        computes about 10⁹ distances times this, and more give a closer fit.
    whole_matrix : bool
        Build the matrix whatever the number of items.
    view : "grid" or "free"
        Where ``fit_transform`` and ``transform`` put items: inside their unit's cell, or with the
        units moved to places that follow their dissimilarities.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        Each item's unit.
    prototypes_ : ndarray of shape (M,)
        Each unit's prototype, as an item number.
    grid_ : Grid
        The units.
    history_ : dict of ndarrays of shape (n_iter,)
        ``radius``; ``energy``, the sum of the units' S; ``moved``, the items that changed unit;
        ``sums``, the S evaluated exactly; ``neighbours``, those consulted on ties, per item.
        It ends before any refinement.
    item_names_ : list of str or None
        The labels of a DataFrame or a file.
    embedding_ : ndarray of shape (N, 2)
        Each item's own place, after ``fit_transform``.

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.MedianSOM((1, 2), refine=True, metric="levenshtein", random_state=0).fit(words)
    >>> sorted(words[item] for item in som.prototypes_)
    ['jump', 'talk']
    """

    __module__ = "dsom"  # the name that pickles record
    _method = "median"
    effort, whole_matrix = 1.0, False

    def __init__(
        self,
        grid: Grid | tuple[int, int] = (10, 10),
        variant: str = "fast",
        n_iter: int = 100,
        radius: tuple[float, float] | None = None,
        init: Any = "random",
        refine: bool = False,
        n_jobs: int | None = None,
        random_state: Any = None,
        metric: str | Callable[[Any, Any], Any] = "precomputed",
        effort: float = 1.0,
        whole_matrix: bool = False,
        view: str = "grid",
    ) -> None:
        self.grid = grid
        self.variant = variant
        self.n_iter = n_iter
        self.radius = radius
        self.init = init
        self.refine = refine
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.metric = metric
        self.effort = effort
        self.whole_matrix = whole_matrix
        self.view = view


class RelationalSOM(SOM):
    """A self-organizing map whose units are weighted means of the items.

    The dissimilarities play the part of squared distances: on squared Euclidean distances this is
    the ordinary batch SOM. On other input an item's distance to a unit may be negative.
    It has ``labels_``, ``grid_``, ``item_names_`` and ``embedding_`` as ``MedianSOM`` does.

    Parameters
    ----------
    grid, n_iter, radius, init, n_jobs, random_state, metric, view
        As for ``MedianSOM``.

    Attributes
    ----------
    prototypes_ : ndarray of shape (M,)
        An item to represent each unit: its nearest member, or for an empty unit the nearest item.
    history_ : dict of ndarrays of shape (n_iter,)
        ``radius``; ``energy``, the sum of h times the distance over all items and units;
        ``moved``, the items that changed unit.

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.RelationalSOM((1, 2), init=[0, 5]).fit((points - points.T) ** 2)
    >>> som.labels_.tolist()
    [0, 0, 0, 1, 1, 1]
    """

    __module__ = "dsom"  # the name that pickles record
    _method = "relational"

    def __init__(
        self,
        grid: Grid | tuple[int, int] = (10, 10),
        n_iter: int = 100,
        radius: tuple[float, float] | None = None,
        init: Any = "random",
        n_jobs: int | None = None,
        random_state: Any = None,
        metric: str | Callable[[Any, Any], Any] = "precomputed",
        view: str = "grid",
    ) -> None:
        self.grid = grid
        self.n_iter = n_iter
        self.radius = radius
        self.init = init
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.metric = metric
        self.view = view


def make_estimator(method: str, **settings: Any) -> MedianSOM | RelationalSOM:
    if method == "relational":
        return RelationalSOM(**settings)
    return MedianSOM(refine={"median": False, "refined": True}[method], **settings)


def estimator_of(fitted: FittedMap, n_jobs: int | None = None) -> MedianSOM | RelationalSOM:
    som = RelationalSOM() if fitted.method == "relational" else MedianSOM()
    som.set_params(grid=fitted.grid, n_jobs=n_jobs, **fitted.settings)._map = fitted
    som.metric = getattr(fitted.metric, "function", None) or som.metric
    return som


def load(
    path: str | os.PathLike[str], metric: Callable[[Any, Any], Any] | None = None
) -> MedianSOM | RelationalSOM:
    """Read a map written by ``save`` or by ``dsom map``, in this or an earlier release.

    Parameters
    ----------
    path : str or path
        The file cannot run code.
    metric : function, optional
        The function that the map was fitted with, if any. It is needed to place new items.

    Returns
    -------
    MedianSOM or RelationalSOM
        The fitted estimator.

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> som.save("line.npz")
    >>> dsom.load("line.npz").predict([[9]]).tolist()
    [1]
    """
    return estimator_of(load_map(path, metric))
