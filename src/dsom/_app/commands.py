"""What ``dsom map`` and ``dsom predict`` do once their arguments are parsed. Each imports only
what it needs, and a first run starts compiling before the slow imports."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

from dsom._app.options import Options
from dsom._base.writing import check_destination, replacing


def run_map(input: str, out: Path, **options: Any) -> str:
    from dsom._training.head_start import compiling_ahead

    refined = options.get("method", Options.method) == "refined"
    with compiling_ahead(options.get("jobs"), refine=True) if refined else nullcontext():
        from dsom._app.making import make_map
        from dsom._app.outputs import check_folder

        check_folder(out, {"input": input, **options})
        result = make_map(input, **options)
    result.write(out)
    summary = result.summary
    n_items, n_trained = summary["n_items"], summary["n_training_items"]
    trained = f" (trained on {n_trained:,})" if n_trained < n_items else ""
    lines = [
        f"Mapped {n_items:,} items{trained} onto {summary['n_units_used']} units of a "
        f"{summary['grid']} {summary['shape']} grid by the {summary['method']} method.",
        f"An item is at {summary['quantization_error']:.4g} from its unit on average.",
        *summary["trust"],
        f"Open {out / 'map.html'}",
    ]
    return "\n".join(lines)


def run_predict(model: str, new: str, out: Path, **options: Any) -> str:
    from dsom._app.predicting import predict_table
    from dsom._app.tsv import write_tsv
    from dsom._model.file import load_map

    check_destination([out], [model, new])
    fitted = load_map(model)
    placed = predict_table(fitted, new, options)
    with replacing(out) as temporary:
        write_tsv(placed, temporary)
    return f"Placed {len(placed):,} items. See {out}"
