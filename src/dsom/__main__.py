"""``dsom`` and ``python -m dsom``."""

from dsom._app.cli import main
from dsom._base.collector import collect_rarely


def run() -> int:
    collect_rarely()
    return main()


if __name__ == "__main__":
    raise SystemExit(run())
