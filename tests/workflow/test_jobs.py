"""The steps of a user's map, called as the workflow's scripts call them."""

import gzip
import json
import subprocess
import sys

import numpy as np
import pytest
from helpers import plane

from dsom import load, make_map
from dsom._measures.quality import agreement
from dsom._workflow.best_seed import write_best_map
from dsom._workflow.jobs import best_of, place_part, split_rows, train_seed
from dsom._workflow.sizing import size_jobs


def random_words(count):
    letters = np.random.default_rng(0).choice(list("abcdefghijklmnop"), (count, 9))
    return ["".join(word) for word in letters]


def run_python(code, *arguments):
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def words(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("\n".join(random_words(150) + random_words(30)))
    return path


def test_the_best_seed_is_that_of_the_lowest_objective():
    scores = [{"objective": 2, "quantization_error": 1}, {"objective": 1, "quantization_error": 2}]
    assert best_of(scores) == 1


@pytest.mark.parametrize("method", ["refined", "relational"])
def test_seeds_on_different_samples_scatter_and_agree_on_the_same_items(words, tmp_path, method):
    options = {"sample": 100, "grid": "3x3", "iterations": 5, "method": method}
    entry, out = {"input": str(words)} | options, tmp_path / "out"
    models = [tmp_path / f"{seed}.npz" for seed in (0, 1)]
    scores = [train_seed(entry, seed, 1, model) for seed, model in enumerate(models)]
    parts = [tmp_path / f"part{k}.npz" for k in (1, 2, 3)]
    for k, path in enumerate(parts, start=1):
        split_rows(entry, models[best_of(scores)], 3, 1, path.with_name("rows"))
        place_part(path.with_name("rows") / f"{k}.npz", models[best_of(scores)], 1, path)
    write_best_map(entry, scores, models, parts, 1, out)

    alone = [make_map(words, seed=seed, **options) for seed in (0, 1)]
    alone[best_of(scores)].write(tmp_path / "alone")
    assert (out / "assignments.tsv").read_text() == (tmp_path / "alone/assignments.tsv").read_text()
    units = [result.items.unit.to_numpy() for result in alone]
    expected = agreement(*units, load(models[0]).grid_)
    assert json.loads((out / "summary.json").read_text())["agreement"] == pytest.approx(expected)


def test_a_map_is_not_written_for_other_items_than_it_was_trained_on(words, tmp_path):
    entry, models = {"input": str(words), "iterations": 2}, [tmp_path / "0.npz"]
    scores = [train_seed(entry, 0, 1, models[0])]
    words.write_text("\n".join(random_words(150)))
    with pytest.raises(ValueError, match=r"150 items, but .* on 180\. .*--forcerun"):
        write_best_map(entry, scores, models, [], 1, tmp_path / "out")


@pytest.mark.parametrize(
    ("name", "first_line", "pack"),
    [("a.txt", "word", bytes), ("a.txt", "Python 3.11", bytes), ("a.gz", "word", gzip.compress)],
)
def test_the_request_follows_from_the_items_whatever_the_file(tmp_path, name, first_line, pack):
    (tmp_path / name).write_bytes(pack("\n".join([first_line, *random_words(39_999)]).encode()))
    needs = size_jobs({"input": str(tmp_path / name), "method": "median"})["train"]
    assert needs["n_items"] == 40_000
    assert 6400 < needs["mem_mb"] < 2 * 6400


def test_the_refined_method_asks_for_a_matrix_of_many_items_only_if_told_to(tmp_path):
    (tmp_path / "a.txt").write_text("\n".join(random_words(40_000)))
    entry = {"input": str(tmp_path / "a.txt")}
    streamed, whole = size_jobs(entry), size_jobs(entry | {"whole_matrix": True})
    for step in ("train", "write"):
        assert whole[step]["mem_mb"] - streamed[step]["mem_mb"] > 6400


SIZE = """
import json, sys
from dsom._workflow.sizing import size_jobs
print(json.dumps(size_jobs({"input": sys.argv[1], "grid": "5x5"})["train"]["mem_mb"]))
"""
TRAIN = """
import json, pathlib, re, sys
from dsom._workflow.jobs import train_seed
train_seed({"input": sys.argv[1], "grid": "5x5", "iterations": 3}, 0, 1, pathlib.Path(sys.argv[2]))
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_request_is_one_to_two_times_the_peak(tmp_path):
    np.save(tmp_path / "d.npy", plane(5000))
    request = run_python(SIZE, tmp_path / "d.npy")
    assert 1 < request / run_python(TRAIN, tmp_path / "d.npy", tmp_path / "model.npz") < 2


COMPILED = """
import json, sys
import numpy as np
from numba.core.dispatcher import Dispatcher
from dsom import make_map
from dsom._workflow.warming import compile_method

def signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("dsom._kernels.")]
    values = [getattr(v, "lead", v) for module in modules for v in vars(module).values()]
    return {f"{k} {s}" for k in values if isinstance(k, Dispatcher) for s in k.signatures}

compile_method("refined")
before = signatures()
make_map(sys.argv[1], iterations=3)
print(json.dumps(sorted(signatures() - before)))
"""


def test_seeds_on_a_float32_matrix_find_every_kernel_compiled(tmp_path):
    np.save(tmp_path / "d.npy", plane(200).astype(np.float32))
    assert run_python(COMPILED, tmp_path / "d.npy") == []
