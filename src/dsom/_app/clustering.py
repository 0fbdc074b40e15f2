"""The super-clusters of a run, and their table."""

from typing import Any

import numpy as np
import pandas as pd

from dsom._app.options import Options
from dsom._app.training import TrainingSet
from dsom._base.types import Indices
from dsom._measures.clusters import choose_count
from dsom._measures.profiles import profile_clusters
from dsom._measures.survey import Survey
from dsom._measures.traits import standing_out
from dsom._measures.tree import build_tree, cut
from dsom._model.fitted import FittedMap
from dsom._reading.metadata import typed


def group_units(fitted: FittedMap, options: Options) -> tuple[Indices, dict[str, Any]]:
    """Each unit's cluster, and what the summary says of them."""
    tree = build_tree(fitted, options.linkage)
    if options.clusters != "auto":
        return cut(tree, options.clusters), {"n_clusters": int(options.clusters)}
    choice = choose_count(fitted, tree)
    verdict = {"n_clusters": choice.n_clusters, "clear_grouping": choice.clear}
    return cut(tree, choice.n_clusters), verdict | {"trust": [choice.sentence()]}


def cluster_table(
    fitted: FittedMap,
    survey: Survey,
    part: TrainingSet,
    item_groups: Indices,
    metadata: pd.DataFrame,
) -> pd.DataFrame:
    """``item_groups`` and ``metadata`` have a row for each item of the input."""
    assert fitted.groups is not None
    n_clusters = int(fitted.groups.max()) + 1
    found = profile_clusters(
        survey.matrix, fitted.groups[survey.labels], survey.weights, n_clusters
    )
    medoids = [part.dataset.labels[row] for row in part.firsts[survey.rows[found.medoids]]]
    for unseen in np.flatnonzero(found.medoids < 0):  # too small to have a held-out item
        medoids[unseen] = fitted.prototype_names[
            (fitted.sizes * (fitted.groups == unseen)).argmax()
        ]
    columns = {name: typed(metadata[name]) for name in metadata}
    return pd.DataFrame(
        {
            "cluster": np.arange(n_clusters),
            "size": np.bincount(item_groups, minlength=n_clusters),
            "medoid": medoids,
            "spread": found.spreads,
            "silhouette": found.silhouettes,
            "stands_out": standing_out(columns, item_groups, n_clusters),
        }
    )
