"""Give a finished map its super-clusters, with their table."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dsom._base.types import Indices
from dsom._data.comparing import all_pairs
from dsom._data.dataset import Items
from dsom._estimators import fitted_map
from dsom._measures.clusters import (
    ClusterSummaries,
    central_unit,
    choose_count,
    is_grouped,
    means_to_classes,
    summarise_clusters,
)
from dsom._measures.evaluation import Evaluation, HeldOutEvaluation
from dsom._measures.hierarchy import build_tree, cut
from dsom._model.fitted import FittedMap
from dsom._model.training_set import TrainingSet
from dsom._training.class_pairs import class_shares
from dsom._training.refine.sampling import stratified
from dsom._views.scene.clusters import ClusterNamer

if TYPE_CHECKING:
    from dsom._pipeline.result import MapResult

# Takes each unit's cluster. Its medoids are rows of the input.
Measure = Callable[[Indices], ClusterSummaries]
_VERDICTS = ("The items fall into", "There is no clear grouping")
_LEAST_MEMBERS, _MOST_MEASURED = 60, 5000


def set_clusters(result: "MapResult", measure: Measure | None, keep: bool = False) -> None:
    """As the summary asks, in place of any that the map has, unless it is to ``keep`` those.
    Without ``measure``, a central prototype stands for the medoid."""
    fitted, summary, groups = fitted_map(result.som), result.summary, None
    if keep and "cluster" in result.units:
        groups = result.units.cluster.to_numpy()
        if "clear_grouping" not in summary:
            summary["clear_grouping"] = is_grouped(fitted, build_tree(fitted, summary["linkage"]))
    else:
        for table in (result.items, result.units) if "cluster" in result.units else ():
            del table["cluster"]
        for key in ("n_clusters", "clear_grouping"):
            summary.pop(key, None)
        summary["trust"] = [text for text in summary["trust"] if not text.startswith(_VERDICTS)]
        if summary["clusters"] is not None:
            result.units["cluster"] = groups = _cut(fitted, summary)
            place = list(result.items).index("distance") + 1
            result.items.insert(place, "cluster", groups[result.items.unit])
    result.clusters = None if groups is None else _table(result, groups, measure)
    result.som._map = replace(fitted, clusters=groups)


def _cut(fitted: FittedMap, summary: dict[str, Any]) -> Indices:
    tree, count = build_tree(fitted, summary["linkage"]), summary["clusters"]
    if count == "auto":
        choice = choose_count(fitted, tree)
        count, clear = choice.n_clusters, choice.clear
        summary["trust"].append(choice.sentence())
    elif not (clear := is_grouped(fitted, tree)) and count > 1:
        summary["trust"].append(f"{_VERDICTS[1]}: read the {count} clusters as regions, not kinds.")
    summary |= {"n_clusters": int(count), "clear_grouping": clear}
    return cut(tree, count)


def _table(result: "MapResult", groups: Indices, measure: Measure | None) -> pd.DataFrame:
    fitted, n_clusters, traits = fitted_map(result.som), int(groups.max()) + 1, result._traits()
    members = [np.flatnonzero(groups == group) for group in range(n_clusters)]
    sizes = result.units.get("weight", result.units["count"]).to_numpy(float)
    found = ClusterSummaries(np.full(n_clusters, -1), *np.full((2, n_clusters), np.nan))
    found = measure(groups) if measure else found
    medoids = [
        result.items["item"].iat[row] if row >= 0
        else result.units.prototype.iat[central_unit(fitted, sizes, units)]
        for row, units in zip(found.medoids, members, strict=True)
    ]  # fmt: skip
    return pd.DataFrame(
        {
            "cluster": np.arange(n_clusters),
            "size": np.bincount(result.items.cluster, minlength=n_clusters),
            "medoid": medoids,
            "spread": found.spreads,
            "silhouette": found.silhouettes,
            "stands_out": [traits.standing_out(units, n_clusters) for units in members],
            "name": ClusterNamer(fitted, sizes, traits).names(groups, medoids),
        }
    )


def from_means(fitted: FittedMap, to_classes: np.ndarray) -> Measure:
    """Exact, from each training item's mean dissimilarity to each class."""

    def measure(groups: Indices) -> ClusterSummaries:
        assert fitted.rows is not None
        found = summarise_clusters(to_classes, fitted.labels, fitted.weights, groups)
        return found._replace(medoids=fitted.rows.firsts[found.medoids])

    return measure


def from_data(evaluation: Evaluation, part: TrainingSet) -> Measure:
    """Without a matrix, from that of some members of every cluster, however small."""

    def measure(groups: Indices) -> ClusterSummaries:
        fitted, content, n_clusters = evaluation.fitted, part.dataset.content, int(groups.max()) + 1
        assert fitted.rows is not None
        rows, weights, matrix = evaluation.input_rows, evaluation.weights, evaluation.matrix
        if isinstance(evaluation, HeldOutEvaluation) and isinstance(content, Items):
            each = max(
                len(matrix) // n_clusters, min(_LEAST_MEMBERS, _MOST_MEASURED // n_clusters), 5
            )
            labels, totals = groups[fitted.rows.units[rows]], part.totals[part.copies.copy_of[rows]]
            some, weights = stratified(labels, class_shares(totals), each, np.random.default_rng(0))
            rows, weights = rows[some], totals if len(some) == len(rows) else weights
            matrix = all_pairs(content.metric, content.values[rows], part.n_jobs)
        labels = groups[fitted.rows.units[rows]]
        means = means_to_classes(matrix, labels, weights, n_clusters)
        found = summarise_clusters(means, labels, weights, np.arange(n_clusters))
        return found._replace(medoids=np.where(found.medoids < 0, -1, rows[found.medoids]))

    return measure
