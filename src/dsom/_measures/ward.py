"""Ward's linkage of weighted groups, which scipy offers for single items only."""

import numpy as np

from dsom._base.types import Floats


def ward_linkage(gaps: Floats, sizes: Floats) -> Floats:
    """A linkage matrix as scipy's, from the squared distances between the groups' centres.

    It follows chains of nearest neighbours, O(n²). On dissimilarities that are not Euclidean a
    merge may cost less than nothing; it keeps its place in the order, at height 0.
    """
    n_groups, sizes = len(sizes), sizes.copy()
    costs = 2 * gaps / np.add.outer(1 / sizes, 1 / sizes)
    np.fill_diagonal(costs, np.inf)
    formed = np.full(n_groups, -np.inf)
    merges: list[tuple[float, int, int]] = []
    chain: list[int] = []
    while len(merges) < n_groups - 1:
        chain = chain or [0]
        last, nearest = chain[-1], int(costs[chain[-1]].argmin())
        if len(chain) == 1 or costs[last, nearest] < costs[last, chain[-2]]:
            # Rounding can bring a merged group nearer than its parts were.
            chain = chain[: chain.index(nearest) + 1] if nearest in chain else [*chain, nearest]
            continue
        kept, gone = sorted((chain.pop(), chain.pop()))
        cost, a, b = costs[kept, gone], sizes[kept], sizes[gone]
        joined = (a + sizes) * costs[kept] + (b + sizes) * costs[gone] - sizes * cost
        costs[kept] = costs[:, kept] = joined / (a + b + sizes)
        costs[gone] = costs[:, gone] = np.inf
        sizes[kept], formed[kept] = a + b, max(cost, formed[kept], formed[gone])
        merges.append((formed[kept], kept, gone))
    nodes, counts = list(range(n_groups)), [1] * n_groups
    rows = np.empty((n_groups - 1, 4))
    for step, (cost, kept, gone) in enumerate(sorted(merges, key=lambda merge: merge[0])):
        counts[kept] += counts[gone]
        rows[step] = *sorted((nodes[kept], nodes[gone])), max(cost, 0) ** 0.5, counts[kept]
        nodes[kept] = n_groups + step
    return rows
