"""The three methods by name."""

from typing import Any

from dsom._estimator import SOM
from dsom._median import MedianSOM
from dsom._relational import RelationalSOM


def make_estimator(method: str, **settings: Any) -> SOM:
    if method == "relational":
        return RelationalSOM(**settings)
    return MedianSOM(refine={"median": False, "refined": True}[method], **settings)
