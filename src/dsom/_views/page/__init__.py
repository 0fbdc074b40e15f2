"""``map.html``: one file that needs no network."""

import json
import re
from importlib.resources import files

from dsom._measures.hierarchy import Tree
from dsom._views.page.data import (
    describe_clusters,
    describe_colourings,
    describe_map,
    describe_nearness,
    describe_structures,
)
from dsom._views.page.rows import Rows
from dsom._views.scene.picture import Scene


def render_page(
    scene: Scene,
    tree: Tree,
    rows: Rows,
    prototypes: list[str],
    smiles: list[str],
    trust: list[str],
    budget: int,
) -> str:
    data = {
        "title": scene.picture.title or "Map",
        "trust": trust,
        "prototypes": prototypes,
        "map": describe_map(scene, prototypes),
        "structures": describe_structures(smiles),
        "colouring": describe_colourings(scene),
        "clusters": describe_clusters(scene, tree),
        "nearness": describe_nearness(scene.namer.fitted.between_units, budget // 8),
        "items": rows.describe(),
    }
    parts = {"css": _read("page.css"), "js": "".join(_modules("main.js", set()))}
    # Without a "<", no label can end the script element or open a comment in it.
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    parts["json"] = text.replace("<", "\\u003c")
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _read("page.html"))


def _read(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")


def _modules(name: str, seen: set[str]) -> list[str]:
    """A script after all that it imports. A lone file cannot import, so each becomes a function
    that returns its exports into a shared scope."""
    if name in seen:
        return []
    seen.add(name)
    source, imports = _read(name), re.compile(r'^import [^"]*"\./(.+)";\n', re.MULTILINE)
    earlier = [part for other in imports.findall(source) for part in _modules(other, seen)]
    exports = ", ".join(re.findall(r"(?m)^export \w+ \{? ?([\w, ]+)", source))
    body = re.sub(r"(?m)^export ", "", imports.sub("", source))
    return [*earlier, f"const {{{exports}}} = (() => {{\n{body}return {{{exports}}};\n}})();\n"]
