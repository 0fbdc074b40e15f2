"""Ways to colour the units, shared by the plots and the page."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Normalize, to_hex

from dsom._base.types import Floats, Indices

EMPTY = "#f4f4f4"
_OTHER = "#999999"
# Paul Tol's "muted" scheme, made to stay distinct under colour blindness.
_CATEGORIES = (
    *("#88ccee", "#cc6677", "#ddcc77", "#117733", "#332288"),
    *("#aa4499", "#44aa99", "#999933", "#882255"),
)


@dataclass(frozen=True)
class Layer:
    """A colour and a description for each unit, with either a ramp or a key to explain them."""

    title: str
    colours: list[str]
    values: list[str]
    ramp: tuple[str, float, float] | None = None
    key: list[tuple[str, str]] = field(default_factory=list)


def continuous(title: str, values: Floats, ramp: str = "viridis") -> Layer:
    """NaN marks a unit without a value."""
    known = np.isfinite(values)
    low, high = (values[known].min(), values[known].max()) if known.any() else (0.0, 1.0)
    if low == high:
        high = low + (abs(low) or 1)
    shades = colormaps[ramp](Normalize(low, high)(values))
    return Layer(
        title,
        [to_hex(shade) if ok else EMPTY for shade, ok in zip(shades, known, strict=True)],
        [f"{value:.6g}" if ok else "" for value, ok in zip(values, known, strict=True)],
        ramp=(ramp, float(low), float(high)),
    )


def count_layer(counts: Floats) -> Layer:
    return continuous("Items", np.where(counts > 0, counts, np.nan), "YlGnBu")


def u_matrix_layer(heights: Floats) -> Layer:
    return continuous("Dissimilarity to neighbours", heights, "cividis")


def cluster_layer(groups: Indices) -> Layer:
    """Colours repeat after nine groups, so whoever draws this also writes the numbers."""
    palette = [_CATEGORIES[group % len(_CATEGORIES)] for group in range(groups.max() + 1)]
    key = [(str(group), colour) for group, colour in enumerate(palette)]
    colours, numbers = [palette[group] for group in groups], [str(group) for group in groups]
    return Layer("Super-cluster", colours, numbers, key=key if len(key) <= 18 else [])


def metadata_layer(title: str, values: pd.Series, labels: Indices, n_units: int) -> Layer:
    """Each unit's mean of a numeric column, or its commonest value of any other."""
    values = values.reset_index(drop=True)
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        means = values.astype(float).groupby(labels).mean().reindex(range(n_units))
        return continuous(f"{title} (mean)", means.to_numpy())
    table = pd.DataFrame({"unit": labels, "value": values}).dropna().astype({"value": str})
    tally = table.groupby(["unit", "value"]).size().sort_values(ascending=False, kind="stable")
    winners = tally.groupby("unit").head(1)
    ranked = winners.groupby("value").sum().sort_values(ascending=False, kind="stable").index
    palette = dict(zip(sorted(ranked[: len(_CATEGORIES)]), _CATEGORIES, strict=False))
    colours, descriptions, sizes = [EMPTY] * n_units, [""] * n_units, table.groupby("unit").size()
    for (unit, value), count in winners.items():
        colours[unit] = palette.get(value, _OTHER)
        descriptions[unit] = f"{value} ({count} of {sizes[unit]})"
    key = [*palette.items(), *([("(other)", _OTHER)] if len(ranked) > len(palette) else [])]
    return Layer(f"{title} (commonest)", colours, descriptions, key=key)


def ink_for(colour: str) -> str:
    """Black or white, whichever has more contrast with ``#rrggbb``."""
    linear = (np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255) ** 2.2
    return "#000000" if linear @ [0.2126, 0.7152, 0.0722] > 0.18 else "#ffffff"
