"""Write tables that are safe to open in a spreadsheet."""

import re
from pathlib import Path

import pandas as pd

# What a spreadsheet would run as a formula, or has already been marked as text. Not "-1.5".
_FORMULA = re.compile(r"'*\s*(?![-+]?\d*[.,]?\d+([eE][-+]?\d+)?$)[-+=@].", re.DOTALL)


def write_tsv(table: pd.DataFrame, path: Path) -> None:
    texts = {
        name: table[name].map(_as_text) for name in table.select_dtypes(exclude=["number", "bool"])
    }
    safe = pd.DataFrame({name: texts.get(name, table[name]) for name in table})
    safe.rename(columns=_as_text).to_csv(
        path, sep="\t", index=False, float_format="%.10g", lineterminator="\n"
    )


def _as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) else cell
