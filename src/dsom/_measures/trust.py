"""Plain sentences on how far a map can be believed."""

from functools import partial
from typing import Any

# A score is good from this on; but not unless it is that share of the way from chance to 1.
_GOOD, _BEYOND_CHANCE = 0.7, 0.2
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


def trust_sentences(
    measured: dict[str, Any], n_items: int, n_neighbours: int, random_hits: float
) -> list[str]:
    """``measured`` holds the hits and the layout, and each as ``NAME_shuffled``.
    ``random_hits`` is the mean of `hits_of_random_items`."""
    hits, chance_hits = measured["neighbour_hits"], measured["neighbour_hits_shuffled"]
    layout, chance_layout = measured["layout"], measured["layout_shuffled"]
    grade = partial(_grade, n_items)
    near, caveat = _NEAR[grade(hits, max(chance_hits, random_hits))], ""
    if chance_hits > 0.95:
        near = "Near neighbours would stay together in any arrangement"
    elif grade(hits, random_hits) > grade(hits, chance_hits):
        caveat = f", but so are {random_hits:.0%} of any other item's"
    return [
        f"{near}: {hits:.0%} of an item's {n_neighbours} nearest are on its unit or next to it "
        f"({chance_hits:.0%} with the units shuffled){caveat}.",
        f"{_FAR[grade(layout, chance_layout)]}: their rank correlation (layout) is {layout:.2f} "
        f"({chance_layout:z.2f} with the units shuffled).",
    ]


def _grade(n_items: int, score: float, by_chance: float) -> int:
    # Any classes can be arranged to fit a little, and the more so the fewer the items.
    gain = (score - by_chance) / max(1 - by_chance, 1e-9) - n_items**-0.5
    return 2 if gain < _BEYOND_CHANCE else int(round(score, 2) < _GOOD)


def view_sentence(view: str, measured: dict[str, Any], n_dots: int) -> str:
    recall, layout, trustworthiness = (
        measured[f"{view}_{name}"] for name in ("recall", "layout", "trustworthiness")
    )
    return (
        f"In the {view} view, {recall:.0%} of the {n_dots} dots nearest to an item are among its "
        f"{n_dots} nearest items (recall); layout {layout:z.2f}, trustworthiness "
        f"{trustworthiness:.2f}."
    )
