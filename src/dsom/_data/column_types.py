"""The one step that decides a column's type, for features and metadata, from a file or a frame."""

import re
from collections import ChainMap, Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.messages import OptionsNeededError, advice, listing, warn
from dsom._base.team import row_chunks
from dsom._data.notation import (
    MISSING,
    find_decimal_mark,
    groups_thousands,
    parse_dates,
    parse_numbers,
)

if TYPE_CHECKING:
    import pandas as pd

# What the columns are for. Metadata is never refused; "numbers" is a metric that takes no
# categories, and "codes" one that takes nothing else.
Use = Literal["metadata", "mixed", "numbers", "codes"]

# The name of an index that holds a file's line numbers.
LINE = "line of the file"
_BOOLEANS = {"true": True, "false": False}
_ANSWERS = _BOOLEANS | {"yes": True, "no": False, "y": True, "n": False, "t": True, "f": False}
# Such as a postcode, or an identifier with more digits than a float keeps.
CODE = re.compile(r"0\d+|\d{16,}")
_NO_DATE = re.compile(r"(?i)\d{0,3}X{1,4}-XX-XX")
# With at least so many values to each odd cell, the odd ones are slips or codes for a gap.
_VALUES_PER_SLIP = 10


@dataclass(frozen=True)
class Notation:
    """What the user's options and the rest of the file say of how values are written."""

    na: tuple[str, ...] = ()
    order: dict[str, list[str]] = field(default_factory=dict)
    day_first: bool | None = None
    decimal_mark: str | None = None


@dataclass(frozen=True)
class ColumnType:
    kind: str = "numbers"  # or dates, booleans, ordered, categories
    # Of ordered values all, in order. Of categories, those that would otherwise be gaps.
    levels: list[str] = field(default_factory=list)
    # As in `Notation`, for later cells that do not show it themselves.
    day_first: bool | None = None
    decimal_mark: str | None = None


@dataclass(frozen=True)
class Schema:
    """The types of a table's columns. A map keeps it, and reads new items by it."""

    types: dict[int, ColumnType] = field(default_factory=dict)  # by place; others are numbers
    na: tuple[str, ...] = ()

    @classmethod
    def learn(cls, table: "pd.DataFrame", notation: Notation, use: Use) -> Self:
        types, names = {}, list(map(str, table.columns))
        for place, (name, dtype) in enumerate(zip(names, table.dtypes, strict=True)):
            if name in notation.order:
                types[place] = ColumnType("ordered", notation.order[name])
            elif dtype.kind == "b":
                types[place] = ColumnType("booleans")
            elif dtype.kind not in "iufm":
                types[place] = _infer(table.iloc[:, place], notation, use)
        return cls({p: found for p, found in types.items() if found != ColumnType()}, notation.na)

    @classmethod
    def from_json(cls, types: dict[str, Any], na: list[str]) -> Self:
        return cls({int(place): ColumnType(**kind) for place, kind in types.items()}, tuple(na))

    def apply(
        self, table: "pd.DataFrame", notation: Notation | None = None, use: Use = "mixed"
    ) -> "pd.DataFrame":
        """The table in pandas' own types. A cell that does not fit is refused; in metadata it
        becomes a gap, with a warning."""
        import pandas as pd

        if set(table.dtypes) == {np.dtype(bool)} and {t.kind for t in self.types.values()} == {
            "booleans"
        }:
            return table  # such as thousands of bits
        notation = notation or Notation()
        notation = replace(notation, na=tuple(dict.fromkeys(self.na + notation.na)))
        todo = {p for p, dtype in enumerate(table.dtypes) if dtype.kind not in "iuf"}
        todo.update(self.types)
        plain = [place for place in range(table.shape[1]) if place not in todo]
        numbers = table.iloc[:, plain] if todo else table
        if codes := list(parse_numbers(notation.na, ".").values()):
            numbers = numbers.mask(numbers.isin(codes))
        if not todo:
            return numbers
        typed, errors = [], []
        for place in sorted(todo):
            try:
                typed.append(
                    _convert(
                        table.iloc[:, place], self.types.get(place, ColumnType()), notation, use
                    )
                )
            except OptionsNeededError as error:
                errors.append(error)
        if errors:
            raise _together(errors)
        parts = [part.reset_index(drop=True) for part in [numbers] * bool(plain) + typed]
        joined = pd.concat(parts, axis=1).iloc[:, np.argsort([*plain, *sorted(todo)])]
        return joined.set_axis(table.columns, axis=1).set_axis(table.index)

    def kind(self, place: int) -> str:
        return self.types[place].kind if place in self.types else "numbers"

    def describe(self, names: list[str]) -> str:
        kinds = defaultdict(list)
        for place, name in enumerate(names):
            kinds[self.kind(place)].append(name)
        return "; ".join(f"{kind}: {listing(found, 8)}" for kind, found in kinds.items())


def as_text(column: "pd.Series") -> list[str]:
    """Empty for a gap."""
    if column.dtype.name in ("str", "string"):  # such as ten million labels, all different
        runs = (column.iloc[rows].fillna("").tolist() for rows in row_chunks(len(column), 16))
        return list(chain.from_iterable(runs))
    codes, texts = _factorise(column, str)
    return list(map([*texts, ""].__getitem__, codes.tolist()))


def as_category(value: Any) -> str:
    """So that 2 in one table is "2" or 2.0 in the next."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def distinct_values(column: "pd.Series") -> tuple[Any, Any]:
    """Each cell's place among them, or -1 for a gap; and the values."""
    try:
        return column.factorize()
    except TypeError:  # cells that hold lists
        return column.map(str, na_action="ignore").factorize()


def _factorise(column: "pd.Series", spell: Any = as_category) -> tuple[Any, list[str]]:
    codes, values = distinct_values(column)
    return codes, list(map(spell, values.tolist()))


def _gaps(texts: list[str], na: tuple[str, ...]) -> set[str]:
    """-999 stands for -999.0 too."""
    gaps = {
        text for text in texts if text.lower() in MISSING or text in na or _NO_DATE.fullmatch(text)
    }
    if codes := set(parse_numbers(na, ".").values()):
        for mark in ".,":
            gaps |= {text for text, value in parse_numbers(texts, mark).items() if value in codes}
    return gaps


def _infer(column: "pd.Series", notation: Notation, use: Use) -> ColumnType:
    dtype = column.dtype
    if getattr(dtype, "ordered", False):
        return ColumnType("ordered", list(map(as_category, dtype.categories.tolist())))
    if dtype.kind == "M":
        return ColumnType("dates")
    codes, texts = _factorise(column)
    counts: Counter[str] = Counter()
    for text, count in zip(texts, np.bincount(codes + 1)[1:].tolist(), strict=True):
        counts[text] += count
    gaps = _gaps(texts, notation.na)
    values = [text for text in counts if text not in gaps]
    categories = ColumnType("categories", sorted(_values_among(gaps, values) - set(notation.na)))
    if hasattr(dtype, "categories") or (use == "codes" and values):
        return categories
    if not values:
        return ColumnType()
    if set(map(str.lower, values)) <= (_ANSWERS if use == "numbers" else _BOOLEANS).keys():
        return categories if categories.levels and use != "numbers" else ColumnType("booleans")
    some = values[:: 1 + len(values) // 1000]
    if not any(_parse(kind, some, ColumnType(), notation)[0] for kind in ("numbers", "dates")):
        return categories
    name = f"{'Metadata' if use == 'metadata' else 'Column'} {str(column.name)!r}"
    best: tuple[dict[str, Any], ColumnType, InputError | None] = {}, categories, None
    for kind in ("numbers", "dates"):
        if len(best[0]) < len(values):
            best = max(best, _parse(kind, values, ColumnType(), notation), key=lambda b: len(b[0]))
    parsed, found, doubt = best
    n_parsed, odd = sum(map(counts.__getitem__, parsed)), [v for v in values if v not in parsed]
    n_odd = sum(map(counts.__getitem__, odd))
    if n_parsed <= n_odd:
        return categories
    if use != "numbers" and found.kind == "numbers" and any(map(CODE.fullmatch, parsed)):
        if use == "mixed":
            code = next(filter(CODE.fullmatch, parsed))
            warn(f"{name} is taken as categories, because {code!r} looks like a code.")
        return categories
    if use != "numbers" and _VALUES_PER_SLIP * n_odd > n_parsed:
        remedy = advice("If they stand for gaps,", na=",".join([*notation.na, *odd]))
        warn(
            f"{name} is taken as categories, because not all its cells are {found.kind}: "
            f"{_quoted(odd)}. {remedy if _can_be_listed(odd) else 'Mend them, if they should be.'}"
        )
        return categories
    if doubt and use == "metadata":
        warn(f"{name} is taken as categories. {doubt}")
        return categories
    return found


def _values_among(gaps: set[str], values: list[str]) -> set[str]:
    """Among categories "none" is an answer, "-" beside "+" a sign, and "NA" beside "EU" a place."""
    kept = {text for text in gaps if text.lower() == "none"} | ({"-"} if "+" in values else set())
    if len(values) > 2 and all(re.fullmatch("[A-Z]{2}", value) for value in values):
        kept |= set() if all(re.fullmatch("[ACGTB]{2}", value) for value in values) else {"NA"}
    return kept & gaps


def _parse(
    kind: str, texts: list[str], known: ColumnType, notation: Notation
) -> tuple[dict[str, Any], ColumnType, InputError | None]:
    """The values of those that are of this kind; the type; and a question, if there is doubt."""
    if kind == "numbers":
        mark = find_decimal_mark(texts) or notation.decimal_mark or known.decimal_mark
        numbers = parse_numbers(texts, mark or ".")
        commas = [text for text in numbers if "," in text]
        if commas and not mark and not groups_thousands(numbers):
            return numbers, ColumnType(), InputError(
                f"The comma in {commas[0]!r} could mark decimals or thousands. "
                f"Save the numbers with a decimal point and no thousands separator."
            )  # fmt: skip
        return numbers, ColumnType(decimal_mark=(mark or ".") if commas else None), None
    day_first = known.day_first if notation.day_first is None else notation.day_first
    by_day = by_month = parse_dates(texts, True)
    if any(re.match(r"\d\d?[-/]\d", text) for text in texts):
        by_month = parse_dates(texts, False)
    if by_day == by_month:
        return by_day, ColumnType("dates", day_first=day_first), None
    if len(by_day) != len(by_month):
        day_first = len(by_day) > len(by_month)
    if day_first is None:
        unclear = next(text for text in by_day if by_day[text] != by_month.get(text))
        cause = f"In {unclear!r} the day or the month could come first."
        ways = [advice(f"\nIf the {w} does,", dates=f"{w}-first") for w in ("day", "month")]
        choices = [way.remedies[0] for way in ways]
        return (
            by_day,
            ColumnType("dates"),
            OptionsNeededError(cause + "".join(map(str, ways)), choices),
        )
    return by_day if day_first else by_month, ColumnType("dates", day_first=day_first), None


def _convert(column: "pd.Series", known: ColumnType, notation: Notation, use: Use) -> "pd.Series":
    import pandas as pd

    kind, name = known.kind, repr(str(column.name))
    if (kind, column.dtype.kind) in (
        ("dates", "M"),
        ("booleans", "b"),
        ("numbers", "M"),
        ("numbers", "m"),
    ):
        return column
    codes, texts = _factorise(column)
    gaps = _gaps(texts, notation.na) - set(known.levels)
    values = [text for text in dict.fromkeys(texts) if text not in gaps]
    if kind == "categories":
        return column.mask(np.array([*map(gaps.__contains__, texts), False])[codes])
    parsed: dict[str, Any]
    if kind == "ordered":
        parsed = {level: rank for rank, level in enumerate(known.levels)}
    elif kind == "booleans":
        spellings = _ANSWERS | {"0": False, "1": True}
        parsed = {text: spellings[text.lower()] for text in values if text.lower() in spellings}
    else:
        # A frame's own numbers have a decimal point, whatever the text beside them has.
        own = pd.api.types.infer_dtype(column) in ("floating", "decimal", "mixed-integer-float")
        parsed, _, doubt = _parse(
            kind, values, known, replace(notation, decimal_mark=".") if own else notation
        )
        if doubt and use != "metadata":
            doubt.args = (f"Column {name}: {doubt}",)
            raise doubt
    if odd := [text for text in values if text not in parsed]:
        wanted = f"one of {listing(known.levels, 12)}" if kind == "ordered" else f"a {kind[:-1]}"
        row = int(np.argmax(codes == texts.index(odd[0])))
        where = f"Line {column.index[row]}" if column.index.name == LINE else f"Row {row + 1}"
        cause = f"{where}: {odd[0][:40]!r} is not {wanted}, unlike the rest of {name}"
        cause += f"; nor is {_quoted(odd[1:])}" * (len(odd) > 1)
        if use == "metadata" and kind != "ordered":
            warn(f"{cause}. Such cells are taken as gaps.")
        elif use != "numbers" and _can_be_listed(odd):
            cause += ". Mend such cells, or --ignore the column. If they stand for gaps,"
            raise advice(cause, na=",".join([*notation.na, *odd]))
        else:
            gower = ", or name them with --na and use gower, which allows gaps" * (use == "numbers")
            raise InputError(f"{cause}. Mend such cells, or --ignore the column{gower}.")
    found = [None if text in gaps else parsed.get(text) for text in texts]
    return _as_series(kind, [*found, None], codes, column, known.levels)


def _as_series(
    kind: str, values: list[Any], codes: Any, column: "pd.Series", levels: list[str]
) -> "pd.Series":
    import pandas as pd

    typed: Any
    if kind == "dates":
        typed = np.array(values, "datetime64[us]")[codes]
    elif kind == "booleans":
        typed = pd.array(values, "boolean")[codes]
    elif kind == "ordered":
        ranks = np.array([-1 if rank is None else rank for rank in values])[codes]
        own = getattr(column.dtype, "categories", [])
        typed = pd.Categorical.from_codes(
            ranks, own if list(map(as_category, own)) == levels else levels, True
        )
    else:
        typed = np.array(values, np.float64)[codes]
        whole = (np.abs(typed) < 2**53).all() and not (typed % 1).any()
        typed = typed.astype(np.int64) if whole else typed
    return pd.Series(typed, column.index, name=column.name)


def _together(errors: list[OptionsNeededError]) -> OptionsNeededError:
    """So that the advice is enough for all the columns."""
    remedies = [error.remedies[0] for error in errors]
    if all(remedy == remedies[0] for remedy in remedies):
        return errors[0]
    codes = dict.fromkeys(code for r in remedies if "na" in r for code in r["na"].split(","))
    options = dict(ChainMap({"na": ",".join(codes)}, *remedies))
    causes = [str(error).partition(" If they stand")[0].partition("\n")[0] for error in errors[:5]]
    return advice(f"{' '.join(causes)} To read it all the same,", **options)


def _quoted(texts: list[str]) -> str:
    return listing([repr(text[:30]) for text in texts], 5)


def _can_be_listed(texts: list[str]) -> bool:
    return len(texts) <= 10 and not any("," in text for text in texts)
