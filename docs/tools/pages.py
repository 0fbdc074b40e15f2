"""Run the manual's code as it is written. As a program, redraw the pictures that it makes."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parents[1]
PAGES = ["tutorial.md", "pictures.md", "metrics.md"]
PAGES += [f"examples/{page.name}" for page in sorted(DOCS.glob("examples/*.md"))]


def run_page(page: str, folder: Path) -> dict[str, Any]:
    """Run its ``sh`` and ``python`` blocks in order. Returns the names that the latter define."""
    (folder / "resources").symlink_to(DOCS.parent / "resources")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    names: dict[str, Any] = {}
    text = (DOCS / page).read_text(encoding="utf-8")
    with chdir(folder):
        for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
            if language == "python":
                exec(compile(code, page, "exec"), names)
            else:
                subprocess.run(["bash", "-ec", code], env=os.environ | {"PATH": path}, check=True)
    return names


def pictures_of(page: str, folder: Path) -> dict[str, Path]:
    """The pictures that a page both shows and made: ``lakes/map.png`` is ``img/lakes_map.png``."""
    shown = re.findall(r"img/(\w+\.png)", (DOCS / page).read_text(encoding="utf-8"))
    made = {"_".join(path.relative_to(folder).parts): path for path in folder.rglob("*.png")}
    return {name: made[name] for name in shown if name in made}


if __name__ == "__main__":
    for page in sys.argv[1:] or PAGES:
        with tempfile.TemporaryDirectory() as name:
            run_page(page, Path(name))
            for picture, path in pictures_of(page, Path(name)).items():
                shutil.copyfile(path, DOCS / "img" / picture)
