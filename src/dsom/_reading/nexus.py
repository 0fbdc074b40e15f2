"""The DISTANCES block of a NEXUS file (Maddison, Swofford and Maddison, 1997)."""

import re

from dsom._base.errors import InputError
from dsom._data.matrix import Matrix, numbered
from dsom._reading.cells import SPACES, Dialect
from dsom._reading.text import Lines
from dsom._reading.triangles import fill, row_lengths

_TOKEN = re.compile(r"'(?:[^']|'')*'|\[(?:[^\[\]]|\[[^\]]*\])*\]|[;=\n]|[^\s;=\[]+")


def parse_nexus(lines: Lines) -> Matrix:
    commands = _commands("\n".join(lines.texts))
    if ("distances", "matrix") not in commands:
        raise InputError(
            "This NEXUS file has no DISTANCES block with a MATRIX that ends in ';'. "
            "If it is truncated, copy it again; export an alignment as FASTA."
        )

    def words(*command: str) -> list[str]:
        found = commands.get(("distances", *command)) or commands.get(("taxa", *command), [])
        return [token for token in found if token != "\n"]

    options = " ".join(words("format")).lower().replace(" = ", "=")
    taxa = [_unquote(token) for token in words("taxlabels")]
    stated = re.search(r"ntax = (\d{1,9})\b", " ".join(words("dimensions")).lower())
    n_items = int(stated[1]) if stated else len(taxa)
    tokens = words("matrix")
    if not 0 < n_items <= len(tokens) + 1:
        raise InputError(f"NTAX is {n_items or 'absent'}, which does not fit the MATRIX. Mend it.")
    triangle = match[1] if (match := re.search(r"triangle=(both|upper)", options)) else "lower"
    diagonal = "" if re.search(r"no ?diagonal|diagonal=no", options) else " with diagonal"
    shape = "square" if triangle == "both" else triangle + diagonal
    gapped = triangle == "both" and not diagonal
    lengths = [length - gapped for length in row_lengths(n_items)[shape]]
    labelled = not re.search(r"no ?labels|labels=no", options)
    if labelled and re.search(r"(?<!no)interleave(?!=no)", options):
        tokens = _gather_pages(commands["distances", "matrix"])
    if len(tokens) != (expected := sum(lengths) + labelled * n_items):
        raise InputError(
            f"The MATRIX has {len(tokens)} entries, but {n_items} taxa as {shape} need "
            f"{expected}. Check NTAX, FORMAT and the rows."
        )
    missing = match[1] if (match := re.search(r"missing=(\S+)", options)) else "?"
    labels, rows, place = [], [], 0
    for item, length in enumerate(lengths):
        labels += [_unquote(tokens[place])] if labelled else taxa[item : item + 1]
        place += labelled + length
        cells = ["" if t.lower() == missing else t for t in tokens[place - length : place]]
        cells[item:item] = [""] * gapped
        values, odd = Dialect(SPACES).numbers(cells)
        if odd is not None:
            raise InputError(
                f"Row {item + 1} of the MATRIX: {cells[odd]!r} is not a number. Mend it."
            )
        rows.append(values)
    return Matrix(fill(rows, shape), labels if len(labels) == n_items else numbered(n_items))


def _commands(text: str) -> dict[tuple[str, ...], list[str]]:
    """The tokens of each (block, command), with line ends and without comments."""
    commands: dict[tuple[str, ...], list[str]] = {}
    block = ""
    tokens: list[str] = []
    for token in _TOKEN.findall(text):
        if token == ";" and tokens:
            name, *arguments = tokens
            if name.lower() == "begin":
                block = "".join(arguments).strip().lower()
            elif (block, name.lower()) == ("distances", "matrix") and (block, "matrix") in commands:
                raise InputError("There are several DISTANCES blocks. Keep one to a file.")
            commands[block, name.lower()], tokens = arguments, []
        elif token[0] != "[" and (tokens or token.lower() not in ("\n", ";", "#nexus")):
            tokens.append(token)
    return commands


def _gather_pages(tokens: list[str]) -> list[str]:
    rows: dict[str, list[str]] = {}
    row = None
    for token in tokens:
        if token == "\n":
            row = None
        elif row is None:
            row = rows.setdefault(token, [token])
        else:
            row.append(token)
    return [token for row in rows.values() for token in row]


def _unquote(token: str) -> str:
    return token[1:-1].replace("''", "'") if token[0] == token[-1] == "'" else token
