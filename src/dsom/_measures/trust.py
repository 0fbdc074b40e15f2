"""Plain sentences on how far a map can be believed."""

from typing import Any

# The share of the way from the score of shuffled classes to a perfect one. Noise gets up to 0.2 on
# small data, since any classes can be arranged to fit a little.
_GOOD, _FAIR = 0.5, 0.2
_NEAR = (
    "Near neighbours stay together",
    "Near neighbours stay together only in part",
    "Near neighbours stay together little more than by chance",
)
_FAR = (
    "Distance across the map is a good guide to dissimilarity",
    "Distance across the map is only a rough guide to dissimilarity",
    "Distance across the map follows dissimilarity little more than by chance",
)


def trust_sentences(measured: dict[str, Any], n_neighbours: int, strangers: float) -> list[str]:
    """``measured`` holds the hits and the layout, and each as ``NAME_shuffled``.
    ``strangers`` is the mean of `hits_of_strangers`."""
    hits, chance_hits = measured["neighbour_hits"], measured["neighbour_hits_shuffled"]
    layout, chance_layout = measured["layout"], measured["layout_shuffled"]
    near, caveat = _NEAR[_grade(hits, max(chance_hits, strangers))], ""
    if chance_hits > 0.95:
        near = "Near neighbours would stay together in any arrangement"
    elif _grade(hits, strangers) > _grade(hits, chance_hits):
        caveat = f", but so are {strangers:.0%} of any other item's"
    return [
        f"{near}: {hits:.0%} of an item's {n_neighbours} nearest are on its unit or next to it "
        f"({chance_hits:.0%} with the units shuffled){caveat}.",
        f"{_FAR[_grade(layout, chance_layout)]}: their rank correlation (layout) is {layout:.2f} "
        f"({chance_layout:z.2f} with the units shuffled).",
    ]


def _grade(score: float, by_chance: float) -> int:
    gain = (score - by_chance) / max(1 - by_chance, 1e-9)
    return (gain < _GOOD) + (gain < _FAIR)
