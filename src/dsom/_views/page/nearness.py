"""The dissimilarities between units, coarsely, for colouring by the selected one."""

from typing import Any

import numpy as np

from dsom._base.types import Floats
from dsom._views.colours import NEARNESS
from dsom._views.layers import shades
from dsom._views.page.contents import describe_swatches
from dsom._views.page.packing import pack
from dsom._views.scales import scale_of

_MOST_SAMPLED = 200  # rows, for choosing the scale


def describe_nearness(between_units: Floats, budget: int) -> dict[str, Any]:
    """Two classes go in a byte. Beyond ``budget`` bytes only some units have a row, and each of
    the others borrows that of the most similar one."""
    n_units = len(between_units)
    scale = scale_of(between_units[:: 1 + n_units // _MOST_SAMPLED].ravel())
    n_rows = int(np.clip(2 * budget // n_units, 1, n_units))
    owners = np.linspace(0, n_units - 1, n_rows).round().astype(np.int64)
    rows = between_units if n_rows == n_units else between_units[owners]
    row_of = rows.argmin(axis=0)
    row_of[owners] = np.arange(n_rows)
    classes = np.zeros((n_rows, n_units + n_units % 2), np.uint8)
    for limit in scale.limits:
        classes[:, :n_units] += rows >= limit
    return {
        "swatches": describe_swatches(shades(scale.names[::-1], NEARNESS)[::-1]),
        "owners": pack(owners),
        "rowOf": pack(row_of),
        "classes": pack(classes[:, ::2] | classes[:, 1::2] << 4),
    }
