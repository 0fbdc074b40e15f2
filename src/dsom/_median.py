"""The Dissimilarity (Median) Self-Organizing Map."""

from collections.abc import Callable
from typing import Any

from dsom._estimator import SOM
from dsom._grid import Grid


class MedianSOM(SOM):
    """A self-organizing map whose prototypes are items.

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
        ``"levenshtein"``, ``"indel"``, ``"hamming"``, ``"jaro_winkler"``, ``"gower"``, a metric
        of scipy's ``cdist``, or ``f(items_a, items_b)``, which returns a 2-D array.
    effort : float
        With ``refine`` and more than 20,000 distinct items no matrix is built. Training then
        computes about 10⁹ distances times this, and more give a closer fit.
    whole_matrix : bool
        Build the matrix whatever the number of items.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        Each item's unit.
    prototypes_ : ndarray of shape (M,)
        Each unit's prototype, as an item number.
    grid_ : Grid
    history_ : dict of ndarrays of shape (n_iter,)
        ``radius``; ``energy``, the sum of the units' S; ``moved``, the items that changed unit;
        ``sums``, the S evaluated exactly; ``neighbours``, those consulted on ties, per item.
    item_names_ : list of str or None
        The labels of a DataFrame or a file.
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
