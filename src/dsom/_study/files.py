"""Reading and writing for the workflow's scripts."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dsom._base.writing import replacing


def log_to(path: str) -> None:
    """Send all further output, tracebacks included, to the rule's log."""
    sys.stdout = sys.stderr = Path(path).open("w", buffering=1, encoding="utf-8")  # noqa: SIM115


def read_words(path: str) -> list[str]:
    return Path(path).read_text(encoding="utf-8").split()


def write_words(path: str, words: list[str]) -> None:
    write_text(path, "".join(f"{word}\n" for word in words))


def read_records(paths: Iterable[str]) -> list[Any]:
    return [json.loads(Path(path).read_bytes()) for path in paths]


def write_record(path: str, record: dict[str, Any]) -> None:
    write_text(path, json.dumps(record) + "\n")


def write_text(path: str, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def write_figure(paths: Iterable[str], figure: Any) -> None:
    for path in paths:
        figure.savefig(path, dpi=120, bbox_inches="tight")
