"""What a map can be coloured by. It is checked before training, so it imports no plotting."""

from collections.abc import Iterable

from dsom._base.errors import InputError


def check_colour_by(name: str | None, metadata_columns: Iterable[str], has_clusters: bool) -> None:
    choices = [*metadata_columns, *["cluster"] * has_clusters, "count", "u_matrix"]
    if name is None or name in choices:
        return
    listed = ", ".join(map(repr, dict.fromkeys(choices)))
    remedy = " Ask for clusters too, such as --clusters auto." if name == "cluster" else ""
    raise InputError(f"colour_by takes one of {listed}; got {name!r}.{remedy}")
