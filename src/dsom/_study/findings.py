"""The verdicts as a reader meets them: the report's first page, and Markdown for the docs."""

import base64
from html import escape

import pandas as pd

from dsom._study.criteria import FAILS, HOLDS, NOISE, UNCOVERED
from dsom._study.results import CELL
from dsom._study.tables import describe

_COLOURS = {HOLDS: "#cfe8d5", FAILS: "#f6cdc8", NOISE: "#fbebbb", UNCOVERED: "#e9e9e9"}
_STYLE = """
.findings{font:14px/1.4 system-ui;color:#222;max-width:70rem}
.findings h2{font-size:1.4em;margin:0 0 .4em}
.findings p{margin:.5em 0}
.findings img{max-width:100%;max-height:36rem;margin:.5em 0}
.findings table{border-collapse:collapse;font-size:13px;line-height:1.3;margin:.8em 0}
.findings :is(td,th){padding:.3em .6em!important;text-align:left;border-bottom:1px solid #ddd}
.findings small{color:#666}
"""
_HOW_TO_READ = (
    "A ratio counts as above or below a figure only beyond the noise of its timings. "
    "The paper's column puts all of its own tables to the same test."
)


def headline(claims: pd.DataFrame, timings: pd.DataFrame, published: pd.DataFrame) -> str:
    ours, theirs = (set(map(tuple, table[CELL].to_numpy())) for table in (timings, published))
    shared = len(ours & theirs)
    scope = f"All {len(theirs)} of the paper's cells were run."
    if shared < len(theirs):
        scope = (
            f"This is only a slice: {shared} of the paper's {len(theirs)} cells. "
            f"What follows speaks of those, not of its whole study."
        )
    tally = claims.verdict.value_counts()
    counted = ", ".join(f"{tally[verdict]} “{verdict}”" for verdict in _COLOURS if verdict in tally)
    return f"{scope} Verdicts on {len(claims)} claims: {counted}."


def as_markdown(claims: pd.DataFrame, summary: str, timings: pd.DataFrame) -> str:
    shown = claims[["claim", "verdict", "ours", "paper", "criterion"]]
    table = shown.assign(verdict="**" + shown.verdict + "**").rename(columns=str.capitalize)
    return f"{summary}\n\n{table.to_markdown(index=False)}\n\n{describe(timings)}\n"


def as_html(claims: pd.DataFrame, summary: str, timings: pd.DataFrame, png: bytes) -> str:
    """Styled within its own element, because the report's first page takes it in."""
    rows = (
        f'<tr><td style="background:{_COLOURS[row.verdict]}"><b>{row.verdict}</b></td>'
        f"<td>{escape(row.claim)}<br><small>{escape(row.criterion)}</small></td>"
        f"<td>{escape(row.ours)}</td><td>{escape(row.paper)}</td></tr>"
        for row in sorted(claims.itertuples(), key=lambda row: row.verdict == UNCOVERED)
    )
    return (
        f'<meta charset="utf-8"><style>{_STYLE}</style><div class="findings">'
        f"<h2>What was reproduced</h2><p><b>{escape(summary)}</b></p>"
        f'<img alt="Speed-ups, ours and the paper\'s" '
        f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        f"<table><tr><th>Verdict</th><th>Claim and criterion</th><th>Ours</th><th>Paper</th></tr>"
        f"{''.join(rows)}</table><p>{_HOW_TO_READ} {escape(describe(timings))}</p></div>\n"
    )
