import hashlib
import io
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from helpers import few_values

from dsom._study import agreement, cells, figures, results, tables
from dsom._study.files import read_words
from dsom._study.scowl import download_words
from dsom._study.stems import porter_stems
from dsom._study.words import drop_possessives_and_plurals

RESOURCES = Path(__file__).parents[2] / "resources"


def record(variant, seconds, **changes):
    return {
        "dataset": "words", "grid": "7x7", "variant": variant, "n_items": 3202, "n_units": 49,
        "units_used": 49, "protocol": "single", "hardware": "A", "settings": {"random_state": 0},
        "seconds": seconds, "fingerprints": ["a", "b", "c"],
    } | changes  # fmt: skip


def test_the_filter():
    words = ["box", "boxes", "cat", "cat's", "cats", "fly", "flies", "bus", "les", "less"]
    assert drop_possessives_and_plurals(words) == ["box", "cat", "fly", "bus", "les", "less"]


def test_the_word_lists(samples):
    words = drop_possessives_and_plurals(read_words(RESOURCES / "scowl/english-words.10"))
    assert words == read_words(samples / "words3202.txt")
    assert len(porter_stems(words)) == 2224


def test_the_stemmer_is_the_original():
    assert porter_stems(["dying", "relational", "relate"]) == ["dy", "relat"]


def test_download(serve):
    archive, content = io.BytesIO(), "café\ntea\n".encode("latin-1")
    with tarfile.open(fileobj=archive, mode="w:gz") as tar:
        member = tarfile.TarInfo("scowl-1/final/list")
        member.size = len(content)
        tar.addfile(member, io.BytesIO(content))
    url, digest = serve(archive.getvalue()), hashlib.sha256(archive.getvalue()).hexdigest()
    assert download_words(url, digest, "final/list") == ["café", "tea"]
    with pytest.raises(ValueError, match="holds no final/other"):
        download_words(url, digest, "final/other")
    with pytest.raises(ValueError, match=f"SHA-256 .* is {digest}"):
        download_words(url, "0" * 64, "final/list")
    with pytest.raises(ValueError, match=r"Could not download.*404"):
        download_words(url + ".absent", digest, "final/list")


def test_the_paper_s_protocol_takes_the_median_of_five():
    settings = {"grid": [3, 3], "variant": "fast", "n_iter": 5, "random_state": 0}
    cell = cells.train_cell(few_values(50), settings, "paper", 2)
    other = cells.train_cell(few_values(50), settings | {"random_state": 1}, "single", 2)
    assert (len(cell["cpu_seconds"]), len(other["cpu_seconds"])) == (5, 1)
    assert cell["seconds"] == sorted(cell["cpu_seconds"])[2]
    assert cell["fingerprints"] == cell["all_cores"]["fingerprints"] != other["fingerprints"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fingerprints": ["a", "x", "c"]}, "fast and partial_sums differ at iteration 2"),
        ({"fingerprints": ["a", "b"]}, "iteration 3"),
        ({"all_cores": {"fingerprints": ["x", "b", "c"]}}, "fast on all cores"),
    ],
)
def test_any_difference_fails_the_check(changes, message):
    with pytest.raises(agreement.DisagreementError, match=message):
        agreement.check_agreement([record("partial_sums", 1), record("fast", 1, **changes)])


def test_tables_set_ours_beside_the_paper_s_and_flag_mixed_hardware():
    records = [
        record("partial_sums", 6),
        record("bb_single", 4),
        record("bb_full", 2, hardware="B"),
    ]
    timings = results.timings(records, pd.read_table(RESOURCES / "published.tsv"))
    seconds, speedups, _ = tables.build_tables(timings, pd.DataFrame(), [3, 2, 1])
    assert seconds.body["words-3202"].tolist() == ["6.00", "8.6"]
    assert speedups.body["words-3202"].tolist() == ["1.5 / 3.0 (!)", "0.9 / 1.1"]
    assert "different kinds of machine" in tables.describe(timings)


def test_the_cost_model_recovers_its_coefficients():
    sizes = pd.DataFrame({"n_items": [500, 3000, 3000], "n_units": [49, 49, 400]})
    sizes["seconds"] = 2e-8 * sizes.n_items**2 + 9e-8 * sizes.n_items * sizes.n_units**2
    assert figures.fit_cost_model(sizes) == pytest.approx([2e-8, 9e-8])
