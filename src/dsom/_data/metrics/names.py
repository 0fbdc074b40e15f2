"""The metrics that have a name. The command's help reads them, so nothing is imported here."""

STRING_METRICS = ("levenshtein", "indel", "hamming", "jaro_winkler")

# scipy's, but for russellrao, by which an item differs from itself.
FEATURE_METRICS = (
    *("euclidean", "seuclidean", "sqeuclidean", "cityblock", "manhattan", "chebyshev", "minkowski"),
    *("mahalanobis", "cosine", "correlation", "braycurtis", "canberra", "jensenshannon"),
    *("hamming", "jaccard", "dice", "rogerstanimoto", "sokalsneath", "yule", "gower"),
)
