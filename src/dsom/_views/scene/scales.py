"""From numbers and dates to places on a colour bar."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._measures.columns import percent, spell

NONE = -1  # the class of what has no value
N_STEPS = 64  # more than the eye can tell apart
_MOST_SAMPLED = 50_000
# A scale serves while no eighth of the bar has more than this share of the values.
_CROWDED = 0.42
_PERIODS = [("D", 1), ("D", 7), ("M", 1), ("M", 3), ("M", 6)]
_PERIODS += [("Y", years * tens) for tens in (1, 10, 100) for years in (1, 2, 5)]


@dataclass(frozen=True, eq=False)
class Scale:
    edges: Floats  # of the steps, rising. Outliers share the first and the last step.
    kind: str = "linear"
    of: str = "numbers"  # or dates, or shares
    is_open: tuple[bool, bool] = (False, False)  # whether there are outliers at either end
    middle: float = 0.0  # of shares

    @property
    def n_steps(self) -> int:
        return len(self.edges) - 1

    @property
    def remark(self) -> str:
        return {"log": "log scale", "quantile": "by quantile"}.get(self.kind, "")

    def classify(self, values: Floats) -> Indices:
        steps = np.searchsorted(self.edges[1:-1], values, "right")
        return np.where(np.isfinite(values), steps, NONE)

    def names(self) -> list[str]:
        """Of the steps."""
        names = [
            " to ".join(dict.fromkeys(self._spell(end, (high - low) / 10) for end in (low, high)))
            for low, high in pairwise(self.edges)
        ]
        names[0] = f"under {names[0].split(' to ')[-1]}" if self.is_open[0] else names[0]
        names[-1] = f"{names[-1].split(' to ')[0]} or more" if self.is_open[1] else names[-1]
        return names

    def ticks(self, most: int = 5) -> list[tuple[float, str]]:
        """Round values, each with its place from 0 to 1."""
        low, high = self.edges[[0, -1]].tolist()
        if low == high:
            return [(0.5, self._spell(low, 0))]
        if self.of == "shares":
            return [(0, "0%"), (0.5, f"{percent(self.middle)} overall"), (1, "100%")]
        if self.of == "dates":
            ticks = _round_dates(low, high, most - 1)
        else:
            ticks = [(value, self._spell(value, 0, True)) for value in self._round_numbers(most)]
        if len(ticks) < 2:
            ticks = [(end, self._spell(end, (high - low) / 20)) for end in (low, high)]
        places = np.interp(
            [value for value, _ in ticks], self.edges, np.linspace(0, 1, len(self.edges))
        )
        kept: list[tuple[float, str]] = []
        for place, (_, text) in zip(places.tolist(), ticks, strict=True):
            kept += [(place, text)] * (not kept or place - kept[-1][0] > 0.7 / most)
        return kept

    def _round_numbers(self, most: int) -> list[float]:
        low, high = self.edges[[0, -1]].tolist()
        if self.kind == "log" and high > 30 * low:
            powers = np.arange(math.floor(math.log10(low)), math.log10(high))
            values = np.outer(10.0**powers, [1, 3] if len(powers) < most else [1]).ravel()
        elif self.kind == "linear":
            least = (high - low) / (most - 0.5)
            power = 10.0 ** math.floor(math.log10(least))
            step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
            values = step * np.arange(math.floor(low / step), high / step + 1)
        else:
            values = np.quantile(self.edges, np.linspace(0, 1, most))
            gaps = np.maximum(
                np.minimum(np.diff(values, prepend=-np.inf), np.diff(values, append=np.inf)), 1e-300
            )
            powers = 10.0 ** np.floor(np.log10(gaps / 4))
            rounded = np.round(values / powers)
            rounded[0], rounded[-1] = (
                np.ceil(low / powers[0] - 1e-6),
                np.floor(high / powers[-1] + 1e-6),
            )
            values = rounded * powers
        slack = 1e-7 * (high - low)
        return [float(f"{v:.12g}") + 0.0 for v in values if low - slack <= v <= high + slack]

    def _spell(self, value: float, precision: float, is_round: bool = False) -> str:
        if self.of == "shares":
            return percent(value)
        precision = abs(value) * 1e-11 if is_round else precision
        return spell(value, self.of, precision).replace(
            "-", "−", bool(value < 0 and self.of != "dates")
        )


def scale_of(values: Floats, kind: str = "auto", of: str = "numbers") -> Scale:
    """``auto`` is linear, unless that gives too many values one colour, and a logarithmic scale or
    one by quantile does not. So is ``log`` of what has no logarithm."""
    values = values[np.isfinite(values)]
    if not len(values) or math.isclose(values.min(), values.max(), rel_tol=1e-12):
        return Scale(np.full(2, values[0] if len(values) else 0.0), of=of)
    ends = values.min(), values.max()
    some = np.sort(np.append(values[:: 1 + len(values) // _MOST_SAMPLED], ends))
    scales = {"linear": _even(some, "linear", of), "quantile": _by_quantile(some, of)}
    if of == "numbers" and (
        some[0] > 0 or (kind == "log" and some[0] == 0 and np.ptp(some[some > 0]))
    ):
        scales["log"] = _even(some, "log", of)
    if kind in scales:
        return scales[kind]
    crowding = {
        name: np.bincount(scale.classify(some) * 8 // N_STEPS).max() / len(some)
        for name, scale in scales.items()
    }
    enough = max(_CROWDED, crowding["quantile"] + 0.15) + 1 / len(some) ** 0.5
    return next(scales[n] for n in ("linear", "log", "quantile") if crowding.get(n, 2) <= enough)


def scale_of_shares(overall: float) -> Scale:
    """From none to all, with the overall share in the middle."""
    halves = np.linspace(0, 2, N_STEPS)  # an odd number of steps, so that one is the middle
    return Scale(np.interp(halves, [0, 1, 2], [0, overall, 1]), of="shares", middle=overall)


def _even(values: Floats, kind: str, of: str) -> Scale:
    """Equal steps of the sorted values, or of their logarithms, where a 0 counts as an outlier."""
    shown = np.log(values[values > 0]) if kind == "log" else values
    least, most = shown[0], shown[-1]
    low, high = np.quantile(shown, [0.005, 0.995], method="nearest")
    reach = 0.25 * (high - low) or np.inf
    is_open = bool(low - least > reach), bool(most - high > reach)
    edges = np.linspace(low if is_open[0] else least, high if is_open[1] else most, N_STEPS + 1)
    is_open = is_open[0] or len(shown) < len(values), is_open[1]
    return Scale(np.exp(edges) if kind == "log" else edges, kind, of, is_open)


def _by_quantile(values: Floats, of: str) -> Scale:
    """A value that is very common, such as a count of 0, takes at most an eighth of the bar."""
    distinct, counts = np.unique(values, return_counts=True)
    counts = np.minimum(counts, max(1, len(values) / 8))
    ranks = counts.cumsum() - counts / 2
    steps = np.linspace(ranks[0], ranks[-1], N_STEPS + 1)
    return Scale(np.interp(steps, ranks, distinct), "quantile", of)


def _round_dates(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Starts of days, months or years, between these seconds since 1970."""
    for unit, step in _PERIODS:
        first, last = (
            np.datetime64(round(end), "s").astype(f"datetime64[{unit}]") for end in (low, high)
        )
        first -= (first.astype(int) + 1970 * (unit == "Y")) % step
        if (last - first).astype(int) < step * (most + (unit == "Y")):
            break
    starts = np.arange(first, last + 1, step)
    seconds = starts.astype("datetime64[s]").astype(np.float64)
    return [(s, str(start)) for s, start in zip(seconds.tolist(), starts, strict=True) if s >= low]
