"""Items themselves: one string to a line, or FASTA."""

import re
from collections import Counter
from collections.abc import Callable

from dsom._base.errors import InputError
from dsom._reading.cells import SPACES, Dialect, is_number, is_word, sample
from dsom._reading.contents import Strings
from dsom._reading.labels import refuse_duplicates
from dsom._reading.text import Lines

_DECIMAL = re.compile(r"(?<![\w.])\d+[.,]\d+(?![\d.])")


def parse_strings(lines: Lines) -> Strings:
    """Lines that start with "# " are comments; "#tag" is an item."""
    labels = [text.strip() for text in lines.texts if not re.match(r"#(\s|$)", text)]
    return Strings("strings", labels, labels)


def parse_fasta(lines: Lines) -> Strings:
    """A record is named by the first word of its header, or by all of it if those repeat."""
    records: list[tuple[int, str, list[str]]] = []
    for text, line in zip(map(str.strip, lines.texts), lines.numbers, strict=True):
        if text.startswith(">"):
            records.append((line, text[1:].strip(), []))
        elif records and not text.startswith((";", "#")):
            records[-1][2].extend(text.upper().split())
    if not records:
        raise InputError("FASTA needs a header that starts with '>'. Try without --format.")
    for line, header, parts in records:
        if not parts:
            raise InputError(
                f"Line {line}: {header!r} has no sequence. Remove it, or copy the file again "
                f"if it is truncated."
            )
    labels = ["".join(header.split()[:1]) for _, header, _ in records]
    if len(set(labels)) < len(labels):
        labels = [header for _, header, _ in records]
    refuse_duplicates(labels, "record")
    return Strings("fasta", ["".join(parts) for _, _, parts in records], labels)


def looks_like_fasta(lines: Lines) -> bool:
    top = [text.lstrip() for text in lines.texts[:30] if not text.startswith(("#", ";"))]
    if top and top[0].startswith(">"):
        return not any(re.search(r"[,\t ]\d", text) for text in top[1:] if text[0] != ">")
    headers = [place for place, text in enumerate(top[:-1]) if text.startswith(">")]
    return (
        bool(headers)
        and headers[0] < 4
        and re.fullmatch(r"[A-Za-z*-]{10,}\s*", top[headers[0] + 1]) is not None
    )


def looks_like_a_table(lines: Lines, dialect: Dialect) -> bool:
    """Whether this was meant as a matrix, even a broken one. It must not be mapped as words."""
    texts = sample(lines)
    rows = [[cell.strip() for cell in dialect.split(text)] for text in texts]

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in texts) > len(texts)

    if most(lambda text: "\t" in text.strip() or len(_DECIMAL.findall(text)) > 1):
        return True
    numeric = [row for row in rows if sum(map(is_number, row[1:])) > sum(map(is_word, row[1:]))]
    if dialect.delimiter == SPACES:  # "Pixel 8" is a name, unless some line says otherwise
        telling = any(len(row) > 2 or _DECIMAL.search(" ".join(row)) for row in numeric)
        return telling and 3 * len(numeric) >= len(rows)
    width, count = Counter(map(len, rows)).most_common(1)[0]
    has_corner = any(len(row) > 2 and not row[0] and all(row[2:]) for row in rows[:5])
    return 4 * len(numeric) >= len(rows) or has_corner or (width > 2 and 4 * count >= 3 * len(rows))
