"""The ``dsom`` command. Nothing heavy is imported until the arguments are known to be good."""

import argparse
import shlex
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from dsom._base.errors import InputError
from dsom._base.options import Option, flag
from dsom._base.version import __version__
from dsom._base.writing import check_destination, replacing
from dsom._pipeline.options import DRAWING, FILES, Options
from dsom._reading.options import ReadingOptions

_MAP_EXAMPLES = """examples:
  dsom map distances.csv --out map
  dsom map proteins.fasta --out map --grid 8x8 --clusters 5 --metadata families.csv
  dsom map ani.matrix --out map --similarity 100 --missing 25
  dsom map products.csv --out map --column name --colour-by brand
  dsom map counts.tsv --out map --transpose --metric braycurtis --proportions
  dsom map penguins.csv --out map --metric gower --ignore species --clusters auto
"""
_PREDICT_EXAMPLES = """examples:
  dsom predict map/model.npz new.fasta --out placed.tsv
  dsom predict map/model.npz new_distances.csv --out placed.tsv
  dsom predict map new.csv --out placed.tsv --infer species
"""
_DRAW_EXAMPLES = """examples:
  dsom draw map --out by_site --metadata sites.csv --colour-by site=north
  dsom draw map --out free --view free --clusters 6 --new placed.tsv
"""


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    arguments = parse_arguments(argv)
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            print(_run(**arguments))
    except InputError as error:
        _say("error", error)
        for remedy in getattr(error, "choices", []):  # options to add; later flags win
            print(f"  {shlex.join(['dsom', *argv, *remedy])}", file=sys.stderr)
    except OSError as error:
        _say("error", f"{error.filename or arguments['out']}: {error.strerror or error}.")
    except MemoryError:
        _say("error", "Out of memory. Use fewer items, a smaller --grid, or --sample.")
    except KeyboardInterrupt:
        _say("interrupted", "nothing was written.")
        return 130
    else:
        return 0
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
    return 1


def parse_arguments(argv: Sequence[str]) -> dict[str, Any]:
    words: list[str] = []
    for word in argv:
        # argparse would take -999,LNF for a flag.
        if words[-1:] == ["--na"] and not word.startswith("--"):
            word = f"{words.pop()}={word}"
        words.append(word)
    return vars(_parser().parse_args(words))


def _run(command: str, **arguments: Any) -> str:
    from dsom._base.progress import saying_on_stderr

    with saying_on_stderr():
        runs: dict[str, Any] = {"map": run_map, "draw": run_draw, "predict": run_predict}
        return runs[command](**arguments)


def _say(kind: str, message: object) -> None:
    print(f"dsom: {kind}: {message}", file=sys.stderr)


def _convert(declared: Option, text: str) -> Any:
    value: Any = text
    if declared.kind in (int, float):
        with suppress(ValueError):
            value = declared.kind(text)
    # A float that is out of range is bad input, which `Options` refuses, not a bad argument.
    if not (isinstance(value, float) or declared.accepts(value)):
        raise argparse.ArgumentTypeError(f"expected {declared.expected()}; got {text!r}")
    return value


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a later option could make them ambiguous.
    style: Any = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser(
        prog="dsom",
        description="Lay items out on a grid, knowing only their pairwise dissimilarities.",
        epilog=_MAP_EXAMPLES + (_DRAW_EXAMPLES + _PREDICT_EXAMPLES).replace("examples:\n", ""),
        **style,
    )
    parser.add_argument("--version", action="version", version=f"dsom {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "map a distance file, sequences, a list of strings or a table"
    mapping = commands.add_parser(
        "map", help=about, description=about, epilog=_MAP_EXAMPLES, **style
    )
    mapping.add_argument("input", metavar="INPUT", help="distances, sequences, strings or a table")
    mapping.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to write")
    _add_options(mapping, Options.declarations())

    about = "draw a map again, without its input and without training"
    draw = commands.add_parser(
        "draw", help=about, description=about, epilog=_DRAW_EXAMPLES, **style
    )
    draw.add_argument("folder", metavar="FOLDER", help="what `dsom map` wrote")
    draw.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to write")
    _add_options(draw, {n: o for n, o in Options.declarations().items() if n in DRAWING}, False)

    about = "place new items on a map"
    predict = commands.add_parser(
        "predict", help=about, description=about, epilog=_PREDICT_EXAMPLES, **style
    )
    predict.add_argument("model", metavar="MODEL", help="the folder of a map, or its model.npz")
    predict.add_argument("new", metavar="NEW", help="items, or their distances to the map's")
    predict.add_argument("--out", required=True, type=Path, metavar="FILE", help="the TSV to write")
    predict.add_argument("--infer", metavar="COLUMN", help="guess this column for the new items")
    _add_options(predict, {n: o for n, o in Options.declarations().items() if o.predicts})
    return parser


def _add_options(
    parser: argparse.ArgumentParser, options: dict[str, Option], has_defaults: bool = True
) -> None:
    groups = {title: parser.add_argument_group(title) for title in ("the map", "reading")}
    for name, declared in options.items():
        default, text = getattr(Options, name), declared.help
        how: dict[str, Any] = {"action": "store_true"}
        if declared.kind is not bool:
            words = "|".join(declared.words)
            how = {"type": partial(_convert, declared), "metavar": declared.metavar or words}
            if declared.several:
                how["action"], text = "append", f"{text}; may be repeated"
            text += "" if default is None or not has_defaults else f"; default: {default}"
            text += f". One of {', '.join(declared.words)}" * (declared.metavar == "FORMAT")
        flags = map(flag, filter(None, [name, declared.alias]))
        group = groups["reading" if name in ReadingOptions.declarations() else "the map"]
        group.add_argument(*flags, default=argparse.SUPPRESS, help=text, **how)


def run_map(input: str, out: Path, **options: Any) -> str:
    from dsom._precompile import compiling_ahead

    with compiling_ahead(options.get("method", Options.method), options.get("jobs")):
        from dsom._pipeline.make_map import make_map
        from dsom._pipeline.outputs import check_folder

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


def run_draw(folder: str, out: Path, **options: Any) -> str:
    from dsom._pipeline.open_map import open_map

    result = open_map(folder, **options)
    result.write(out)
    return "\n".join([*result.summary["trust"], f"Open {out / 'map.html'}"])


def run_predict(model: str, new: str, out: Path, infer: str | None = None, **options: Any) -> str:
    from dsom._model.file import load_map
    from dsom._pipeline.tables import predict_table
    from dsom._pipeline.tsv import write_tsv

    path = Path(model, "model.npz") if Path(model).is_dir() else Path(model)
    is_in_its_folder = path.name == "model.npz" and path.with_name("summary.json").exists()
    check_destination(
        [out], [new, *map(str, [path, *map(path.with_name, FILES * is_in_its_folder)])]
    )
    if infer is None:
        placed, _ = predict_table(load_map(path), new, options)
    elif is_in_its_folder:
        from dsom._pipeline.open_map import open_map

        placed = open_map(path.parent).predict(new, infer, **options)
    else:
        raise InputError(f"{model} holds no metadata. For --infer, give the folder of the map.")
    with replacing(out) as temporary:
        write_tsv(placed, temporary)
    check = [placed.attrs["infer"]["sentence"]] if infer else []
    return "\n".join([*check, f"Placed {len(placed):,} items. See {out}"])
