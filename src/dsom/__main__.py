"""``python -m dsom``."""

from dsom._app.cli import main

raise SystemExit(main())
