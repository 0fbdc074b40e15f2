import pytest

from dsom import read_matrix


@pytest.fixture
def write(tmp_path):
    """In text, a slash stands for a line end."""

    def to_file(content, name="input"):
        data = content if isinstance(content, bytes) else f"{content}/".replace("/", "\n").encode()
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return to_file


@pytest.fixture
def read(write):
    return lambda content, **options: read_matrix(write(content), **options)
