import hashlib
import io
import tarfile

import Levenshtein
import numpy as np
import pytest
from made_up_study import RESOURCES, record

from dsom import MedianSOM
from dsom._data.comparing import all_pairs
from dsom._data.metrics.strings import StringMetric
from dsom._study import agreement
from dsom._study.files import read_words
from dsom._study.seeds import choose_seed
from dsom._study.words import (
    download_words,
    drop_possessives_and_plurals,
    levenshtein_matrix,
    porter_stems,
)

SCOWL = RESOURCES / "scowl/english-words.10"


def test_the_filter():
    words = ["box", "boxes", "cat", "cat's", "cats", "fly", "flies", "bus", "les", "less"]
    assert drop_possessives_and_plurals(words) == ["box", "cat", "fly", "bus", "les", "less"]


def test_the_word_lists(samples):
    words = drop_possessives_and_plurals(read_words(SCOWL))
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


def test_a_cell_takes_the_first_seed_that_does_not_collapse():
    stems = porter_stems(drop_possessives_and_plurals(read_words(SCOWL)))
    metric, settings = StringMetric(), {"grid": (10, 10)}
    matrix = all_pairs(metric, metric.encode(stems))
    choice = choose_seed(matrix, settings, 0)
    assert choice["collapsed_seeds"] == list(range(choice["seed"])) != []
    som = MedianSOM(**settings, random_state=choice["seed"]).fit(matrix)
    assert len(set(som.labels_)) >= 20


def test_the_configured_seed_stays_if_every_seed_collapses():
    choice = choose_seed(np.zeros((20, 20)), {"grid": (3, 3), "n_iter": 1}, 4)
    assert choice == {"seed": 4, "collapsed_seeds": list(range(4, 24))}


def test_the_matrix_comes_from_python_levenshtein_and_equals_the_command_s(monkeypatch):
    words, metric = read_words(SCOWL)[::40], StringMetric()
    assert np.array_equal(levenshtein_matrix(words), all_pairs(metric, metric.encode(words)))
    monkeypatch.setattr(Levenshtein, "distance", lambda a, b: 7)
    assert levenshtein_matrix(["love", "lover"]).tolist() == [[0, 1.4], [1.4, 0]]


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
