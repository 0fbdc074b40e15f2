"""The tables that dsom writes, and reads back."""

import os
import re
from pathlib import Path

import pandas as pd

from dsom._base.errors import InputError

# What a spreadsheet would run as a formula, or has already been marked as text. Not "-1.5".
_FORMULA = re.compile(r"'*\s*(?![-+]?\d*[.,]?\d+([eE][-+]?\d+)?$)[-+=@].", re.DOTALL)


def write_tsv(table: pd.DataFrame, path: Path) -> None:
    others = table.select_dtypes(exclude=["number", "bool", "datetime"])
    texts = {name: others[name].astype(object).map(_marked) for name in others}
    safe = pd.DataFrame({name: texts.get(name, table[name]) for name in table})
    safe.rename(columns=_marked).to_csv(
        path, sep="\t", index=False, float_format="%.10g", lineterminator="\n"
    )


def read_tsv(path: str | os.PathLike[str]) -> pd.DataFrame:
    """As text."""
    try:
        table = pd.read_csv(path, sep="\t", dtype=str, na_filter=False, index_col=False)
    except ValueError as error:
        raise InputError(f"{path} is not a table as dsom writes them. Write it again.") from error
    for name in table:
        if (marked := table[name].str.startswith("'")).any():
            table.loc[marked, name] = table[name][marked].map(_unmarked)
    return table.rename(columns=_unmarked)


def _marked(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _unmarked(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
