"""The paper's cost of the exhaustive search: a N² + b NM²."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from dsom._base.types import Floats


class CostModel(NamedTuple):
    coefficients: Floats
    seconds: Floats


def fit_cost_model(reference: pd.DataFrame) -> CostModel | None:
    """Every cell's relative error counts alike. None if the cells could not refute the model."""
    if len(reference) < 4 or min(reference.n_items.nunique(), reference.n_units.nunique()) < 2:
        return None
    n_items, n_units = reference.n_items.to_numpy(float), reference.n_units.to_numpy(float)
    terms = np.column_stack([n_items**2, n_items * n_units**2])
    relative = terms / reference.seconds.to_numpy()[:, None]
    scales = relative.max(axis=0)
    coefficients = nnls(relative / scales, np.ones(len(terms)))[0] / scales
    return CostModel(coefficients, terms @ coefficients)
