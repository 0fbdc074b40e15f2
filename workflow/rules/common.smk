# The settings, checked, and the files that they ask for.

import csv
import os
import re
import sys

import jsonschema
import yaml
from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

SOURCE = CHECKOUT / "src"
RESOURCES = CHECKOUT / "resources"
ENVIRONMENT = str(CHECKOUT / "environment.yml")
if not SOURCE.is_dir():
    raise WorkflowError("dsom's rules run the code beside them. Clone it, and name that Snakefile.")

# As scripts/_checkout.py does for the jobs.
sys.path.insert(0, str(SOURCE))

from dsom._pipeline.options import Options, files_written
from dsom._study.names import GAS

# Each option of `dsom map`, under each of its spellings. The workflow itself sets two.
OPTIONS = {
    key: option
    for name, option in Options.declarations().items()
    for key in filter(None, [name, option.alias])
    if name not in ("seed", "jobs")
}


def checked_settings(given):
    """The defaults with these on top. `configfile:` would do, but a module skips it."""
    settings = yaml.safe_load((CHECKOUT / "config.yaml").read_bytes())
    update_config(settings, given)
    schema = yaml.safe_load((CHECKOUT / "workflow/schemas/config.schema.yaml").read_bytes())
    entry = schema["properties"]["maps"]["items"]["properties"]
    entry.update({key: option.schema() for key, option in OPTIONS.items()})
    try:
        jsonschema.validate(settings, schema)
    except jsonschema.ValidationError as error:
        raise WorkflowError(f"In config{error.json_path[1:]}: {error.message}") from None
    return settings


config = checked_settings(config)
MAPS = {entry["name"]: entry for entry in config["maps"]}
if len(MAPS) < len(config["maps"]):
    raise WorkflowError("Two entries of maps: have the same name. Rename one.")
METHODS = ["median", "refined", "relational"]
# The modules in which the families of kernels differ. `_model.fit` imports them all. The search
# for a cell's seed has none of its own, because every variant gives the same map.
FAMILIES = {
    "paper": ["_training.paper"],
    "fast": ["_training.fast"],
    "refined": ["_training.fast", "_training.refine.with_matrix", "_training.refine.streaming"],
    "relational": ["_training.relational"],
    "seeds": [],
}
FIGURES = {"speedups": "speed-ups", "cost_model": "cost model", "pruning": "sums pruned"}
# For sizing jobs before the lists exist.
WORD_COUNTS = {"words": 3202, "stems": 2224}


wildcard_constraints:
    scope="study|quick",
    words="words|stems",
    size=r"[1-9]\d*",
    dataset=r"words|stems|uniform-[1-9]\d*",
    grid=r"[1-9]\d*x[1-9]\d*",
    variant="naive|partial_sums|early_stopping|bb_(single|full|short|ordered|memo)|fast|gas_(exhaustive|bb)",
    method="|".join(METHODS),
    family="|".join(FAMILIES),
    name=r"\w[\w.-]*",
    seed=r"\d+",
    part=r"\d+",
    parts=r"\d+",


def family_of(name):
    """Which kernels a variant or a method runs."""
    return name if name in FAMILIES else "fast" if name == "median" else "paper"


def kernels_of(name):
    return f"results/kernels/{family_of(name)}.json"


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


def gas_files(wildcards):
    """The slice takes only the first of its cells that the gas has."""
    cells = [cell for cell in cells_of("gas") if cell in cells_of(wildcards.scope)]
    return [
        f"results/gas/{dataset}/{grid}/{variant}.json"
        for dataset, grid in (cells if wildcards.scope == "study" else cells[:1])
        for variant in GAS
    ]


def control_files(wildcards):
    """A fifth of the cells, from among the quicker ones, are timed twice."""

    def cost(cell):
        n_items, n_units = sizes_of(*cell)
        return n_items**2 + n_items * n_units**2

    cells = sorted(cells_of(wildcards.scope), key=cost)
    return [
        f"results/controls/{dataset}/{grid}/{variant}.json"
        for dataset, grid in cells[len(cells) * 4 // 7 :: -3]
        for variant in config["variants"]
        if variant != "naive"
    ]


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
    """Arguments of MedianSOM, but for the radius and the seed."""
    return {
        "grid": shape_of(wildcards.grid),
        "variant": wildcards.get("variant", "fast"),
        "n_iter": config["iterations"],
    }


def study_outputs(scope):
    figures = expand("results/{scope}/figures/{figure}.png", scope=scope, figure=FIGURES)
    word_maps = expand("results/word_maps/{method}.png", method=METHODS)
    tables = [f"results/{scope}/claims.tsv", f"results/{scope}/tables/tables.md"]
    return tables + figures + word_maps


def method_of(name):
    return MAPS[name].get("method", "refined")


def map_options(name, files, training):
    """The options that name files, or the others; for training, only those that can change it."""
    return {
        key: value
        for key, value in sorted(MAPS[name].items())
        if key in OPTIONS
        and (OPTIONS[key].kind is os.PathLike) == files
        and (OPTIONS[key].trains or not training)
    }


def map_files(training):
    """The user's files, as named inputs of a rule. PLINK's labels are found beside its matrix."""

    def files(wildcards):
        path = MAPS[wildcards.name]["input"]
        beside = list(filter(os.path.exists, [f"{path.removesuffix('.gz')}.id"]))
        return {"input": path, "beside": beside} | map_options(wildcards.name, True, training)

    return unpack(files)


def map_settings(training):
    return lambda w: map_options(w.name, False, training)


def other_files(wildcards, output):
    """The files that only reading may consult: metadata can show that a list has a header.

    Snakemake does not track a param that takes `output`, so a change to them retrains nothing.
    """
    module_prefix = output[0].rpartition("results/map_")[0]
    paths = {
        key: path if os.path.isabs(path) or path.startswith("..") else module_prefix + path
        for key, path in map_options(wildcards.name, True, training=False).items()
    }
    return {key: path for key, path in paths.items() if os.path.exists(path)}


def seed_files(suffix):
    return lambda w: [
        f"results/map_seeds/{w.name}/{seed}.{suffix}" for seed in MAPS[w.name].get("seeds", [0])
    ]


def part_files(wildcards):
    parts = MAPS[wildcards.name].get("scatter", 0)
    return [f"results/map_parts/{wildcards.name}/{k + 1}-of-{parts}.npz" for k in range(parts)]


def maps_by_files():
    """For each list of files that some maps write, a pattern of their names."""
    names = {}
    for name, entry in MAPS.items():
        names.setdefault(tuple(files_written(entry)), []).append(re.escape(name))
    return {files: "|".join(patterns) for files, patterns in names.items()}


def writing_rule(files):
    """write_best_map, then "clusters", "svg" or "pdf" if it writes those too."""
    extras = {"clusters.tsv": "clusters", "map.svg": "svg", "map.pdf": "pdf"}
    return "_".join(["write_best_map", *filter(None, map(extras.get, files))])


def map_file(file):
    path = f"results/maps/{{name}}/{file}"
    forms = {"map.png": "picture", "map.html": "page", "clusters.png": "super-clusters"}
    if file not in forms:
        return path
    labels = {"map": "{name}", "form": forms[file]}
    return report(path, caption="../report/own_map.rst", category="Your maps", labels=labels)


def map_outputs():
    return [f"results/maps/{name}/{file}" for name in MAPS for file in files_written(MAPS[name])]
