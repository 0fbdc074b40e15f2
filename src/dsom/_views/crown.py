"""The top of the tree of clusters, laid out as a dendrogram."""

from dataclasses import dataclass

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._measures.tree import Tree, cut

_USUAL_TWIGS = 24


@dataclass(frozen=True, eq=False)
class Crown:
    """The nodes are the T twigs in the order of the drawing, then their T − 1 merges."""

    twigs: Indices  # [u]: the twig of unit u
    places: Floats  # [node]: along the row of twigs
    heights: Floats
    parents: Indices  # the root is its own
    spans: Indices  # [node]: its first and its last twig

    @property
    def n_twigs(self) -> int:
        return (len(self.places) + 1) // 2

    def groups_of_nodes(self, groups: Indices) -> Indices:
        """The group that each node lies in, or −1 above the cut."""
        of_twigs = np.empty(self.n_twigs, np.int64)
        of_twigs[self.twigs] = groups
        first, last = of_twigs[self.spans.T]
        return np.where(first == last, first, -1)

    def height_of_cut(self, n_clusters: int) -> float:
        below = len(self.heights) - n_clusters
        return float(self.heights[below : below + 2].mean())


def crown_of(tree: Tree, n_clusters: int = 1) -> Crown:
    """Deep enough to show ``n_clusters``."""
    n_leaves = len(tree.leaves)
    n_twigs = min(n_leaves, max(_USUAL_TWIGS, n_clusters))
    children = tree.merges[:, :2].astype(np.int64).tolist()
    first_merge = 2 * n_leaves - n_twigs
    tips, waiting = [], [2 * n_leaves - 2]
    while waiting:
        node = waiting.pop()
        if node < first_merge:
            tips.append(node)
        else:
            waiting += children[node - n_leaves][::-1]
    nodes = {node: k for k, node in enumerate([*tips, *range(first_merge, 2 * n_leaves - 1)])}
    places, parents = np.arange(len(nodes), dtype=np.float64), np.arange(len(nodes))
    spans = np.column_stack([parents, parents])
    for merge, pair in enumerate(children[first_merge - n_leaves :], n_twigs):
        left, right = (nodes[child] for child in pair)
        places[merge], spans[merge] = (
            places[[left, right]].mean(),
            (spans[left, 0], spans[right, 1]),
        )
        parents[[left, right]] = merge
    heights = np.concatenate([np.zeros(n_twigs), tree.merges[first_merge - n_leaves :, 2]])
    groups, twig_of_group = cut(tree, n_twigs), np.empty(n_twigs, np.int64)
    for twig, node in enumerate(tips):
        while node >= n_leaves:
            node = children[node - n_leaves][0]
        twig_of_group[groups[tree.leaves[node]]] = twig
    return Crown(twig_of_group[groups], places, heights, parents, spans)
