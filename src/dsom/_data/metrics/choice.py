"""Find the metric for some items by its name, and keep it in a model file."""

from collections.abc import Callable
from typing import Any

from dsom._base.errors import InputError
from dsom._data.column_types import Notation, Schema
from dsom._data.metrics.base import Metric
from dsom._data.metrics.features import FeatureMetric
from dsom._data.metrics.function import FunctionMetric
from dsom._data.metrics.gower import GowerMetric
from dsom._data.metrics.molecules import Tanimoto
from dsom._data.metrics.sequences import KmerDistance, PDistance
from dsom._data.metrics.sparse import SPARSE_KINDS, SparseMetric, as_dense, is_sparse
from dsom._data.metrics.strings import StringMetric, is_token_list

STRING_METRICS = ("levenshtein", "indel", "hamming", "jaro_winkler")
TEXT_METRICS = (*STRING_METRICS, "p_distance", "kmer", "tanimoto")

# Mostly scipy's, but for russellrao, by which an item differs from itself.
FEATURE_METRICS = (
    *("euclidean", "seuclidean", "sqeuclidean", "cityblock", "manhattan", "chebyshev", "minkowski"),
    *("mahalanobis", "cosine", "correlation", "braycurtis", "canberra", "jensenshannon"),
    *("hamming", "jaccard", "dice", "rogerstanimoto", "sokalsneath", "yule", "gower"),
    *("hellinger", "haversine"),
)
_KINDS: dict[str, type[Metric]] = {
    "strings": StringMetric,
    "features": FeatureMetric,
    "sparse": SparseMetric,
    "gower": GowerMetric,
    "function": FunctionMetric,
    "p_distance": PDistance,
    "kmer": KmerDistance,
    "tanimoto": Tanimoto,
}


def choose_metric(
    metric: str | Callable[..., Any] | None,
    items: Any,
    ignore_case: bool = False,
    notation: Notation | None = None,
    proportions: bool = False,
) -> Metric:
    """The metric, with what it learns from these training items. None is levenshtein."""
    name = "levenshtein" if metric is None else str(metric).lower().replace("-", "_")
    if is_sparse(items) and items.shape[0] and name.replace("tanimoto", "jaccard") in SPARSE_KINDS:
        return SparseMetric.learn(name.replace("tanimoto", "jaccard"), items, proportions)
    items = as_dense(items, getattr(metric, "__name__", name))
    if not hasattr(items, "__len__"):
        raise InputError(f"Expected a list, array or table of items; got {type(items).__name__}.")
    if (items.shape[0] if getattr(items, "shape", ()) else len(items)) == 0:
        raise InputError("There are no items. Pass at least as many as the grid has units.")
    if callable(metric):
        return FunctionMetric.learn(metric, items)
    first = next(iter(items)) if len(getattr(items, "shape", ())) < 2 else None
    is_ragged = is_token_list(first) and len(set(map(len, filter(is_token_list, items)))) > 1
    if name in STRING_METRICS and (name != "hamming" or isinstance(first, str) or is_ragged):
        return StringMetric(name, ignore_case, is_token_list(first))
    if name in ("p_distance", "kmer"):
        return KmerDistance() if name == "kmer" else PDistance.learn(items)
    if name == "tanimoto":
        if isinstance(first, str):
            return Tanimoto()
        name = "jaccard"  # as it is called for fingerprints that are given
    if name not in FEATURE_METRICS:
        raise InputError(
            f"Unknown metric {metric!r}. For strings, choose from {', '.join(TEXT_METRICS)}; "
            f"for features, from {', '.join(FEATURE_METRICS)}."
        )
    learn = GowerMetric.learn if name in ("gower", "hamming") else FeatureMetric.learn
    return learn(name, items, notation or Notation(), proportions)


def describe_metric(metric: Metric) -> dict[str, Any]:
    """For a model file."""
    kind = next(name for name, made_by in _KINDS.items() if isinstance(metric, made_by))
    return {"kind": kind, **metric.state()}


def restore_metric(kind: str, function: Callable[..., Any] | None = None, **state: Any) -> Metric:
    """The reverse of `describe_metric`, which cannot keep a user's function."""
    if kind == "function":
        return FunctionMetric(function=function, **state)
    if function is not None:
        raise InputError(f"This map has its own metric, {state['name']}. Load it without metric=.")
    if "schema" in state:
        state["schema"] = Schema.from_json(**state["schema"])
    return _KINDS[kind](**state)
