"""The colours of the plots and of the page, as ``#rrggbb``."""

from collections.abc import Sequence

import numpy as np

INK = "#1f2733"
WHITE = "#ffffff"
MIXED = "#eef0f3"  # a unit where no class leads
EMPTY = "#f9fafb"
OTHER = "#9299a3"
MISSING = "#cfd3d9"
RIDGE = "#7a3b12"
CHOSEN = "#9c1750"  # the one category that is shown

# The first six are Okabe and Ito's, which stay apart under colour blindness.
CATEGORIES = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#6b3fa0", "#a3b818", "#8a5a36", "#9c1750", "#22305c", "#5fd3bc"),
)
# Harder to tell apart, so only for a column that they complete.
MORE_CATEGORIES = (
    *("#ff3b3b", "#17602a", "#b79cff", "#f5df2a", "#000000", "#ff9fd0", "#c9a882", "#0a7f87"),
)
NUMBERS = ("#f0c233", "#8fc152", "#2aa38f", "#2a6ea6", "#3b2a78")
# Ramps that fill cells stay light, so that dark labels and dots can be read on every step.
COUNTS = ("#eaf2f9", "#c3def0", "#7db7e0")
HEIGHTS = ("#fdf3e1", "#fbd9a0", "#f0955c")
SHARES = ("#d2e3f2", "#f9f6f2", "#f08a4b")
NEARNESS = ("#f1f4ee", "#bfe6d2", "#45bb9f")


def steps(ramp: Sequence[str], count: int) -> list[str]:
    """Evenly spaced colours from one end of a ramp to the other."""
    places = np.linspace(0, len(ramp) - 1, count) if count > 1 else [len(ramp) // 2]
    return [mix(ramp[int(p)], ramp[int(np.ceil(p))], float(p % 1)) for p in places]


def mix(colour: str, other: str, share_of_other: float) -> str:
    pairs = zip(_channels(colour), _channels(other), strict=True)
    return "#" + bytes(round(a + share_of_other * (b - a)) for a, b in pairs).hex()


def ink_for(colour: str) -> str:
    """What to write with on a colour. The contrast is at least 4.5, as WCAG asks."""
    linear = [c / 3294.6 if c < 11 else ((c + 14.025) / 269.025) ** 2.4 for c in _channels(colour)]
    luminance = np.dot(linear, [0.2126, 0.7152, 0.0722])
    return INK if luminance > 0.27 else "#000000" if luminance > 0.18 else WHITE


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])
