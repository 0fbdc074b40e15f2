"""The ``dsom`` command. Nothing heavy is imported until the arguments are known to be good."""

import argparse
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from dsom import __version__
from dsom._errors import InputError
from dsom._settings import FORMATS, METHODS, Settings

_MAP_EXAMPLES = """examples:
  dsom map distances.csv --out map
  dsom map proteins.fasta --out map --grid 8x8 --clusters 5 --metadata families.csv
  dsom map ani.matrix --out map --similarity 100 --missing 25
  dsom map names.txt --out map --sample 5000
"""
_PREDICT_EXAMPLES = """examples:
  dsom predict map/model.npz new.fasta --out placed.tsv
  dsom predict map/model.npz new_distances.csv --out placed.tsv
"""


def main(argv: Sequence[str] | None = None) -> int:
    arguments = vars(_parser().parse_args(argv))
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            print(_run(**arguments))
    except InputError as error:
        _say("error", error)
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


def _run(command: str, out: Path, **options: Any) -> str:
    from dsom._commands import run_map, run_predict

    return (
        run_map(out, Settings(**options)) if command == "map" else run_predict(out=out, **options)
    )


def _say(kind: str, message: object) -> None:
    print(f"dsom: {kind}: {message}", file=sys.stderr)


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"expected a whole number from {least}; got {text!r}")
        return int(text)

    return whole_number


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a later option could make them ambiguous.
    style: Any = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser(
        prog="dsom",
        description="Lay items out on a grid, knowing only their pairwise dissimilarities.",
        epilog=_MAP_EXAMPLES + _PREDICT_EXAMPLES.removeprefix("examples:\n"),
        **style,
    )
    parser.add_argument("--version", action="version", version=f"dsom {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "map a distance file, a FASTA file or a list of strings"
    mapping = commands.add_parser(
        "map", help=about, description=about, epilog=_MAP_EXAMPLES, **style
    )
    mapping.add_argument("input", metavar="INPUT", help="distances, FASTA, or a string a line")
    mapping.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to write")
    _add_map_options(mapping)
    reading = _add_reading_options(mapping)
    reading("--symmetrize", choices=("mean", "min", "max"), help="merge d(a,b) and d(b,a)")
    reading("--sample", type=_at_least(2), metavar="N", help="train on N strings; place them all")
    mapping.set_defaults(**{field.name: field.default for field in fields(Settings)[1:]})

    about = "place new items on a map"
    predict = commands.add_parser(
        "predict", help=about, description=about, epilog=_PREDICT_EXAMPLES, **style
    )
    predict.add_argument("model", metavar="MODEL", help="the model.npz of a map")
    predict.add_argument("new", metavar="NEW", help="strings, or distances to the map's items")
    predict.add_argument("--out", required=True, type=Path, metavar="FILE", help="the TSV to write")
    _add_reading_options(predict)
    for command in (mapping, predict):
        command.add_argument(
            "--jobs", type=_at_least(1), metavar="N", help="threads (default: all)"
        )
    return parser


def _add_map_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the map").add_argument
    add("--grid", metavar="ROWSxCOLS", help="default: a square that suits the number of items")
    add("--shape", choices=("hexagonal", "rectangular"), help="default: %(default)s")
    add("--toroidal", action="store_true", help="join opposite edges")
    add("--method", choices=METHODS, help="default: %(default)s; median is the paper's")
    add("--seed", type=_at_least(0), metavar="N", help="default: %(default)s")
    add("--iterations", type=_at_least(1), metavar="N", help="default: %(default)s")
    add("--init", choices=("random", "mds"), help="the first prototypes; default: %(default)s")
    add("--clusters", type=_at_least(1), metavar="K", help="group the units into K super-clusters")
    add("--metadata", metavar="FILE", help="a table to join by label and colour by")


def _add_reading_options(parser: argparse.ArgumentParser) -> Callable[..., Any]:
    add = parser.add_argument_group("reading").add_argument
    formats = f"{', '.join(FORMATS)}; default: told from the content"
    add("--format", choices=FORMATS, metavar="FORMAT", help=formats)
    add("--similarity", type=float, metavar="TOP", help="the values are similarities: d = TOP - s")
    add("--missing", type=float, metavar="VALUE", help="the dissimilarity of absent pairs")
    return add
