"""What ``dsom map`` and ``dsom predict`` do once their arguments are parsed."""

from pathlib import Path

import numpy as np

from dsom._errors import InputError
from dsom._mapping import load_items, train_map
from dsom._model_file import load
from dsom._placing import item_names, place_rows, place_strings
from dsom._reading.cleaning import Repairs
from dsom._reading.contents import Strings
from dsom._reading.new_items import read_new_items
from dsom._settings import Settings
from dsom._staging import check_destination, staging
from dsom._tsv import write_tsv


def run_map(out: Path, settings: Settings) -> str:
    from dsom._outputs import FILES, load_metadata, write_map

    check_destination([out / name for name in FILES], [settings.input, settings.metadata])
    items = load_items(settings)
    metadata = load_metadata(settings, items)
    summary = write_map(out, train_map(items, settings), items, metadata, settings)
    n_items, n_trained = summary["n_items"], summary["n_training_items"]
    trained = f" (trained on {n_trained:,})" if n_trained < n_items else ""
    return (
        f"Mapped {n_items:,} items{trained} onto {summary['n_units_used']} units of a "
        f"{summary['grid']} {settings.shape} grid by the {settings.method} method.\n"
        f"Quantisation error {summary['quantization_error']:.4g}, topographic error "
        f"{summary['topographic_error']:.2f}, neighbour hits {summary['neighbour_hits']:.2f}.\n"
        f"Open {out / 'map.html'}"
    )


def run_predict(
    model: str,
    new: str,
    out: Path,
    format: str | None,
    similarity: float | None,
    missing: float | None,
    jobs: int | None,
) -> str:
    check_destination([out], [model, new])
    som = load(model).set_params(n_jobs=jobs)
    source, needed = som._source, som._references()
    top = source.similarity if similarity is None else similarity
    items = read_new_items(new, format, Repairs(top, None, missing), item_names(som), needed)
    if not items.labels:
        raise InputError(f"{new} holds no items. Check the step that wrote it.")
    if not isinstance(items, Strings):
        placed = place_rows(som, items.values, np.arange(len(needed)), items.labels)
    elif source.texts is None:
        raise InputError(
            f"{new} holds strings, but {model} was trained on a matrix. "
            f"Give the new items' dissimilarities to the training items."
        )
    else:
        texts = [text.upper() for text in items.texts] if source.format == "fasta" else items.texts
        placed = place_strings(som, texts, items.labels)
    with staging(out.parent) as scratch:
        write_tsv(placed, scratch / out.name)
    read_as = "" if top is None else f", reading their values as similarities below {top:g}"
    return f"Placed {len(placed):,} items{read_as}. See {out}"
