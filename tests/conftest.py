import os
from pathlib import Path

import pytest

from dsom import _team


@pytest.fixture(scope="session")
def samples():
    """Real files from other tools, which are not ours to ship."""
    if not os.environ.get("DSOM_SAMPLES"):
        pytest.skip("DSOM_SAMPLES is not set")
    return Path(os.environ["DSOM_SAMPLES"])


@pytest.fixture
def eager_threads(monkeypatch):
    """Share out even the smallest job, which would otherwise stay on one thread."""
    monkeypatch.setattr(_team, "_SHORTEST_SHARE", 1)
