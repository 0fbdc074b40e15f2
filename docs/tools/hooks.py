"""What the site needs beyond the plain pages: the README as its home, and the docstrings."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import dsom

_CHECKOUT = Path(__file__).parents[2]
# Files outside docs/ that pages link to, and their places in the site.
_OUTSIDE = {
    "README.md": "index.md",
    "config.yaml": "config.yaml",
    "resources/scowl/copyright": "scowl.txt",
}


def on_files(files: Files, config: Any) -> Files:
    for path, place in _OUTSIDE.items():
        files.append(File.generated(config, place, abs_src_path=str(_CHECKOUT / path)))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    is_home = page.file.src_uri == "index.md"
    for path, place in _OUTSIDE.items():
        markdown = markdown.replace(f"({path}" if is_home else f"(../{path}", f"({place}")
    if page.file.src_uri == "api.md":
        names = dict.fromkeys(["make_map", "MapResult", "open_map", "MedianSOM", *dsom.__all__])
        markdown += "".join(f"\n::: dsom.{name}\n" for name in names)
    return markdown.replace("(docs/", "(") if is_home else markdown
