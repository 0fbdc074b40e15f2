"""The tables that dsom writes, and reads back."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from dsom._base.errors import InputError

# What a spreadsheet would run as a formula, or has already been marked as text. Not "-1.5".
_FORMULA = re.compile(r"'*\s*(?![-+]?\d*[.,]?\d+([eE][-+]?\d+)?$)[-+=@].", re.DOTALL)
_MAY_NEED_CARE = re.compile(r'[\t\n\r"]|\0[-+=@\'\s]')
_ROWS_AT_A_TIME = 100_000


def write_tsv(table: pd.DataFrame, path: Path) -> None:
    """As pandas would with ten digits, but several times quicker, and a few rows at a time."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("\t".join(_cell(str(name)) for name in table) + "\n")
        for start in range(0, len(table), _ROWS_AT_A_TIME):
            columns = [
                _cells(column) for _, column in table[start : start + _ROWS_AT_A_TIME].items()
            ]
            file.write("\n".join(map("\t".join, zip(*columns, strict=True))) + "\n")


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is spelt once."""
    if column.dtype.kind == "M":
        return column.astype(str).where(column.notna(), "").tolist()
    if column.dtype.kind not in "iufb":
        texts = column.astype(object).where(column.notna(), "").astype(str).tolist()
        return list(map(_cell, texts)) if _MAY_NEED_CARE.search("\0" + "\0".join(texts)) else texts
    codes, values = column.factorize()
    spelt = map("%.10g".__mod__ if column.dtype.kind == "f" else str, values.tolist())
    return np.array([*spelt, ""], object)[codes].tolist()


def _cell(text: str) -> str:
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[\t\n\r"]', text) else text


def read_tsv(path: str | os.PathLike[str]) -> pd.DataFrame:
    """As text."""
    try:
        table = pd.read_csv(path, sep="\t", dtype=str, na_filter=False, index_col=False)
    except ValueError as error:
        raise InputError(f"{path} is not a table as dsom writes them. Write it again.") from error
    for name in table:
        if (marked := table[name].str.startswith("'")).any():
            table.loc[marked, name] = table[name][marked].map(unmarked)
    return table.rename(columns=unmarked)


def unmarked(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
