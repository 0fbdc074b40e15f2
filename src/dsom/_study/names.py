"""What readers see in place of the names that files use."""

CELL = ["dataset", "grid"]
REFERENCE = "partial_sums"
ALL_CORES = "fast_all_cores"
GAS = GAS_EXHAUSTIVE, GAS_BOUNDED = "gas_exhaustive", "gas_bb"
# These spend their time on whole sums, and the others on bounds and partial sums.
EXHAUSTIVE = ["naive", REFERENCE, "bb_single", *GAS]

# In the order in which the paper builds them up.
VARIANTS = {
    "naive": "Naive search",
    REFERENCE: "Partial sums",
    "early_stopping": "Earlier method",
    "bb_single": "One-term bound",
    "bb_full": "All-term bound",
    "bb_short": "Short circuits",
    "bb_ordered": "Ordered terms",
    "bb_memo": "Memoisation",
    "fast": "Fast, one thread",
    ALL_CORES: "Fast, all cores",
}
# Each of the paper's improvements, and what it improves on.
IMPROVES_ON = {
    REFERENCE: "naive",
    "early_stopping": REFERENCE,
    "bb_single": REFERENCE,
    "bb_full": "bb_single",
    "bb_short": "bb_full",
    "bb_ordered": "bb_short",
    "bb_memo": "bb_ordered",
}


def is_uniform(dataset: str) -> bool:
    return dataset.startswith("uniform")


def data_name(dataset: str) -> str:
    kind, _, size = dataset.partition("-")
    return f"{kind.capitalize()} {int(size):,}" if size else kind.capitalize()


def grid_name(grid: str) -> str:
    return grid.replace("x", "×")


def cell_name(dataset: str, grid: str) -> str:
    return f"{data_name(dataset)}, {grid_name(grid)}"


def rounded(value: float, digits: int = 3) -> str:
    """To so many significant digits, without an exponent."""
    return f"{float(f'{value:.{digits}g}'):,.12g}"
