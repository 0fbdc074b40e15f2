import ast
import csv
import hashlib
import os
import re
from functools import cache

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

validate(config, "../schemas/config.schema.yaml")

SOURCE = CHECKOUT / "src"
RESOURCES = CHECKOUT / "resources"
ENVIRONMENT = str(CHECKOUT / "environment.yml")
# Unlike workflow.cores, this lets --unlock and --report run without --cores.
ALL_CORES = workflow.resource_settings.cores or 1
METHODS = ["median", "refined", "relational"]
FAMILIES = {
    "paper": ["_median", "_training.variants"],
    "fast": ["_median", "_training.fast"],
    "refined": ["_median", "_training.fast", "_training.refinement"],
    "relational": [
        "_relational",
        "_training.relational",
        "_training.relational_steps",
        "_training.fast",
    ],
}
FIGURES = ["speedups", "cost_model", "pruning"]
# For sizing jobs before the lists exist.
WORD_COUNTS = {"words": 3202, "stems": 2224}
MAPS = {entry["name"]: entry for entry in config["maps"]}
if len(MAPS) < len(config["maps"]):
    raise WorkflowError("Two entries of maps: have the same name. Rename one.")

# Jobs must run the code that `code_digest` read, whichever dsom is installed.
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(SOURCE), os.getenv("PYTHONPATH")])))


wildcard_constraints:
    scope="study|quick",
    words="words|stems",
    size=r"[1-9]\d*",
    dataset=r"words|stems|uniform-[1-9]\d*",
    grid=r"[1-9]\d*x[1-9]\d*",
    variant="naive|partial_sums|early_stopping|bb_(single|full|short|ordered|memo)|fast",
    method="|".join(METHODS),
    family="|".join(FAMILIES),
    figure="|".join(FIGURES),
    name=r"\w[\w.-]*",
    seed=r"\d+",


@cache
def read_module(module):
    """The source of a module of dsom and what it imports at the top; None for any other name."""
    base = SOURCE.joinpath(*module.split("."))
    for path in (base.with_suffix(".py"), base / "__init__.py"):
        if module.startswith("dsom.") and path.is_file():
            source = path.read_bytes()
            imports = [n for n in ast.parse(source).body if isinstance(n, ast.ImportFrom)]
            names = [f"{n.module}.{alias.name}" for n in imports for alias in n.names]
            return source, [n.module for n in imports] + names


def code_digest(*modules, without=()):
    """A param that changes with these modules and their imports, which Snakemake does not track."""
    sources, queue = {}, [f"dsom.{module}" for module in modules]
    for module in queue:
        if module not in sources and module.removeprefix("dsom.") not in without:
            if found := read_module(module):
                sources[module] = found[0]
                queue += found[1]
    return hashlib.sha256(b"".join(map(sources.get, sorted(sources)))).hexdigest()[:16]


def family_of(name):
    """Which kernels a variant or a method runs."""
    return name if name in FAMILIES else "fast" if name == "median" else "paper"


def kernels_of(name):
    return f"results/kernels/{family_of(name)}.json"


def training_digest(name, *modules):
    """`code_digest` of training with this variant or method, and of these modules."""
    own = FAMILIES[family_of(name)]
    others = {module for family in FAMILIES.values() for module in family} - set(own)
    return code_digest(*own, *modules, without=others)


def method_of(name):
    return MAPS[name].get("method", "refined")


def shape_of(grid):
    return [int(side) for side in grid.split("x")]


def sizes_of(dataset, grid="1x1"):
    """N and M."""
    rows, cols = shape_of(grid)
    return WORD_COUNTS.get(dataset) or int(dataset.removeprefix("uniform-")), rows * cols


def cells_of(scope):
    entries = config["cells" if scope == "study" else scope]
    return list(dict.fromkeys((e["dataset"], grid) for e in entries for grid in e["grids"]))


def cell_files(wildcards):
    files = []
    for dataset, grid in cells_of(wildcards.scope):
        n_items, n_units = sizes_of(dataset, grid)
        affordable = ["naive"] * (n_items**2 * n_units <= config["naive_limit"])
        for variant in dict.fromkeys(config["variants"] + affordable):
            files.append(f"results/cells/{dataset}/{grid}/{variant}.json")
    return files


def count_files(wildcards):
    with open(RESOURCES / "published_counts.tsv") as file:
        return sorted(
            {
                "results/counts/{dataset}/{grid}/{variant}.json".format(**claim)
                for claim in csv.DictReader(file, delimiter="\t")
                if (claim["dataset"], claim["grid"]) in cells_of(wildcards.scope)
            }
        )


def som_settings(wildcards):
    """Arguments of MedianSOM, but for the radius."""
    return {
        "grid": shape_of(wildcards.grid),
        "variant": wildcards.variant,
        "n_iter": config["iterations"],
        "random_state": config["seed"],
    }


def memory_mb(n_items, n_units=0):
    """The interpreter and the compiler, the matrix, and twice the partial sums."""
    return 1000 + (8 * n_items**2 + 32 * n_items * n_units + 100 * n_units**2) // 10**6


def minutes(n_items, n_units=0, variant="fast", runs=1):
    """The cost model at 5 ns an operation, several times what a current core needs."""
    per_unit = {"naive": n_items**2, "fast": n_items * n_units / 20}
    operations = n_items**2 + n_units * per_unit.get(variant, n_items * n_units)
    return 5 + int(runs * config["iterations"] * operations * 5e-9 / 60)


def cell_memory(wildcards):
    return memory_mb(*sizes_of(wildcards.dataset, wildcards.grid))


def cell_minutes(runs):
    return lambda w: minutes(*sizes_of(w.dataset, w.grid), w.variant, runs)


def map_settings(name, without=()):
    return {k: v for k, v in MAPS[name].items() if k not in ("name", "seeds", *without)}


def seed_files(suffix):
    return lambda w: [
        f"results/map_seeds/{w.name}/{seed}.{suffix}" for seed in MAPS[w.name].get("seeds", [0])
    ]


def map_sizes(wildcards, input):
    """Upper estimates of N and M for a file that no job has read yet."""
    entry, path = MAPS[wildcards.name], Path(input.data)
    n_bytes = path.stat().st_size * (10 if path.suffix in (".gz", ".xlsx") else 1)
    # A matrix takes at least a byte for each entry, and a list a line for each item.
    n_items = int(n_bytes**0.5)
    with path.open("rb") as file:
        head = file.read(2**20)
    if n_bytes and (head.startswith(b">") or not re.search(rb"[\t\0]|\d[ ,;.]+\d", head[:4096])):
        starts = head.count(b">" if head.startswith(b">") else b"\n")
        n_items = max(n_items, starts * n_bytes // len(head))
    n_items = min(n_items, entry.get("sample", n_items))
    rows, cols = shape_of(entry.get("grid", "1x1"))
    return n_items, rows * cols if "grid" in entry else int(5 * n_items**0.5)


def map_memory(wildcards, input):
    return 3 * memory_mb(*map_sizes(wildcards, input))


def map_minutes(wildcards, input):
    return 20 + minutes(*map_sizes(wildcards, input))


def study_outputs(scope):
    figures = expand("results/{scope}/figures/{figure}.png", scope=scope, figure=FIGURES)
    word_maps = expand("results/word_maps/{method}.png", method=METHODS)
    return [f"results/{scope}/tables/tables.md", *figures, *word_maps]


def map_outputs():
    return expand("results/maps/{name}/summary.json", name=MAPS)
