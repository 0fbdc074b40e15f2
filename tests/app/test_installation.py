"""What a user of the package alone gets."""

import os
import subprocess
import sys
import zipfile

from workflows import CHECKOUT


def test_the_wheel_maps_a_file_without_the_extras(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=CHECKOUT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "words.txt").write_text("walk\ntalk\njump\nbump\nlump\n")
    program = """
import sys
sys.modules.update(dict.fromkeys(["snakemake", "nltk", "seaborn", "sklearn", "kmedoids"]))
import dsom._cli
assert "site" in dsom.__path__[0].split("/")
raise SystemExit(dsom._cli.main(["map", "words.txt", "--out", "map", "--method", "median"]))
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment, check=True)
    assert "lump" in (tmp_path / "map/map.html").read_text()
