"""Whole matrices, and what happens when they take long."""

import logging
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from dsom._base.errors import InputError
from dsom._data.comparing import all_pairs, say_expected_time
from dsom._data.metrics.choice import choose_metric
from dsom._data.metrics.function import FunctionMetric
from dsom._data.metrics.strings import StringMetric

POINTS = np.random.default_rng(0).normal(size=(50, 3))


@pytest.mark.parametrize("seconds", [1, 1e-2, 1e-3, 1e-5, 1e-9])
@pytest.mark.parametrize("n_items", [1, 2, 17, 50])
def test_tiles_of_any_size_give_the_matrix_in_short_calls(n_items, seconds, monkeypatch):
    sizes, x = [0], POINTS[:n_items]
    metric = choose_metric(cdist, x)
    metric.function = lambda a, b: sizes.append(len(a) * len(b)) or cdist(a, b)
    monkeypatch.setattr(FunctionMetric, "seconds_per_pair", lambda self, batch: seconds)
    np.testing.assert_array_equal(all_pairs(metric, x), cdist(x, x))
    assert max(sizes) <= max(1, 0.2 / seconds)
    assert sum(sizes) <= 0.6 * n_items**2


def test_a_long_wait_is_announced(caplog):
    caplog.set_level(logging.INFO, "dsom")
    metric = StringMetric()
    say_expected_time(metric, metric.encode(["word"]), 10**6, 1)
    assert not caplog.text
    say_expected_time(metric, metric.encode(["word"]), 10**11, 1)
    assert "minutes." in caplog.text and "mash" not in caplog.text
    say_expected_time(metric, metric.encode(["A" * 2_000_000]), 6, 1)
    assert "6 pairs by levenshtein takes about 16 minutes. For genomes, `mash" in caplog.text


def test_many_genomes_are_refused_unless_aligned():
    genomes = StringMetric().encode(["A" * 500_000] * 100)
    with pytest.raises(InputError, match=r"500,000 letters.*limit is 10 hours.*mash.*hamming"):
        all_pairs(StringMetric(), genomes)
    assert not all_pairs(StringMetric("hamming"), genomes).any()


def test_ctrl_c_is_heard_in_the_middle_of_a_pair():
    program = """
import random, rapidfuzz.process
from dsom._data.comparing import all_pairs
from dsom._data.metrics.strings import StringMetric
cdist = rapidfuzz.process.cdist
rapidfuzz.process.cdist = lambda *args, **more: print(flush=True) or cdist(*args, **more)
try:
    all_pairs(StringMetric(), StringMetric().encode([random.randbytes(10**6).hex() for _ in "ab"]))
except KeyboardInterrupt:
    raise SystemExit(130)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.3)
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130  # the pair would take minutes
        finally:
            process.kill()
