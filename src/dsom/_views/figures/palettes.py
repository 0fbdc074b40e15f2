"""A user's choice of colours, in any form that matplotlib knows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, to_hex

from dsom._base.errors import InputError
from dsom._views.scene.colourings import Colouring, Swatch, tints_of
from dsom._views.scene.colours import CATEGORIES, OTHER, steps

Palette = str | Colormap | Sequence[Any] | Mapping[Any, Any] | None
_MOST_LISTED = 24  # a colour map with more entries is a ramp


def pick(palette: Palette, keys: Sequence[Any], ordered: bool = False) -> list[str]:
    """A colour for each key. What a mapping leaves out is grey."""
    if isinstance(palette, Mapping):
        named = dict(zip(map(str, palette), _as_hex(palette.values()), strict=True))
        if not named.keys() & set(map(str, keys)):
            raise InputError(f"The palette names none of {', '.join(map(repr, keys))}.")
        return [named.get(str(key), OTHER) for key in keys]
    if ordered or _is_ramp(palette):
        return steps(_listed(palette), len(keys))
    return np.resize(_listed(palette), len(keys)).tolist()


def n_colours(palette: Palette) -> int | None:
    """How many categories can be told apart."""
    if palette is None:
        return None
    if isinstance(palette, Mapping):
        return max(len(palette), len(CATEGORIES))
    return len(CATEGORIES if _is_ramp(palette) else _listed(palette))


def recolour(colouring: Colouring, palette: Palette, keys: Sequence[Any] = ()) -> Colouring:
    """``keys`` stand for the classes in a mapping; by default their names do."""
    if palette is None:
        return colouring
    names = [swatch.name for swatch in colouring.swatches[: colouring.n_proper]]
    shades = pick(palette, keys or names, colouring.is_ordered)
    swatches = list(map(Swatch, names, shades))
    tints = shades if colouring.is_of_cells else tints_of(swatches)
    return replace(colouring, swatches=swatches + colouring.swatches[len(names) :], tints=tints)


def _is_ramp(palette: Palette) -> bool:
    return isinstance(palette, str | Colormap) and len(_listed(palette)) > _MOST_LISTED


def _listed(palette: Any) -> list[str]:
    if isinstance(palette, str):
        if palette not in colormaps:
            raise InputError(
                f"{palette!r} is not a colour map of matplotlib. Give one such as 'viridis' or "
                f"'tab10', a list of colours, or a dict from category to colour."
            )
        palette = colormaps[palette]
    if isinstance(palette, Colormap):
        palette = palette(np.arange(palette.N))
    return _as_hex(CATEGORIES if palette is None else palette)


def _as_hex(given: Any) -> list[str]:
    try:
        listed = [to_hex(colour) for colour in given]
    except (ValueError, TypeError) as error:
        raise InputError(f"The palette must hold colours: {error}") from error
    if not listed:
        raise InputError("The palette is empty. Give it at least one colour.")
    return listed
