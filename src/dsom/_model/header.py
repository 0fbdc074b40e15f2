"""The JSON header of ``model.npz``, and the migration of earlier formats."""

from dataclasses import asdict
from typing import Any

import numpy as np

from dsom._data.metrics.choice import describe_metric
from dsom._data.metrics.strings import StringMetric
from dsom._data.packing import pack_items
from dsom._model.fitted import FittedMap

FORMAT_VERSION = 2


def header_of(fitted: FittedMap) -> dict[str, Any]:
    lattice = fitted.grid._lattice
    # A million names would outweigh the map a hundred times.
    large = fitted.sampling is not None
    return {
        "format_version": FORMAT_VERSION,
        "method": fitted.method,
        "settings": fitted.settings,
        "lattice": lattice and asdict(lattice),
        "item_names": None if large else fitted.item_names,
        "unit_names": fitted.prototype_names if large else None,
        "metric": fitted.metric and describe_metric(fitted.metric),
        "reading": fitted.reading,
        "objective": fitted.objective,
        "fence": fitted.fence,
    }


def migrate(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Bring both up to the present format, in place."""
    if header["format_version"] == 1:
        source = header.pop("source")
        header |= dict.fromkeys(["unit_names", "metric", "objective", "fence"])
        top = source["similarity"]
        header["reading"] = {} if top is None else {"similarity": top}
        if source["texts"] is not None:
            metric = StringMetric(ignore_case=source["format"] == "fasta")
            items = metric.encode(source["texts"])
            needed = items[np.unique(arrays["prototypes"])] if "classes" not in arrays else items
            header["metric"] = describe_metric(metric)
            arrays |= {f"items_{name}": part for name, part in pack_items(needed).items()}
