"""``python -m dsom``."""

from dsom._cli import main

raise SystemExit(main())
