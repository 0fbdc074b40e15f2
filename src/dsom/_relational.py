"""The batch relational Self-Organizing Map."""

from collections.abc import Callable
from typing import Any

from dsom._estimator import SOM
from dsom._grid import Grid


class RelationalSOM(SOM):
    """A self-organizing map whose units are weighted means of the items.

    The dissimilarities play the part of squared distances: on squared Euclidean distances this is
    the ordinary batch SOM. On other input an item's distance to a unit may be negative.

    Parameters
    ----------
    grid, n_iter, radius, init, n_jobs, random_state, metric
        As for :class:`MedianSOM`.

    Attributes
    ----------
    labels_, grid_, item_names_
        As for :class:`MedianSOM`.
    prototypes_ : ndarray of shape (M,)
        An item to represent each unit: its nearest member, or for an empty unit the nearest item.
    history_ : dict of ndarrays of shape (n_iter,)
        ``radius``; ``energy``, the sum of h times the distance over all items and units;
        ``moved``, the items that changed unit.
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
    ) -> None:
        self.grid = grid
        self.n_iter = n_iter
        self.radius = radius
        self.init = init
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.metric = metric
