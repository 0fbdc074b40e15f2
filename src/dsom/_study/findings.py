"""The verdicts as a reader meets them: the report's first page, and Markdown for the docs."""

import base64
from html import escape

import pandas as pd

from dsom._study.criteria import FAILS, HOLDS, NOISE, UNCOVERED, bounds, by_time, by_work, gains
from dsom._study.names import CELL, IMPROVES_ON, VARIANTS, cell_name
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
    "A gain of 2× is half the time. It counts only beyond the noise of its timings, and is level "
    "otherwise. “By work” has the terms added in place of the time, so it is the same on every "
    "machine. The paper's column puts its own tables to the same test."
)
_HEADINGS = {"ours": "Ours", "work": "By work", "paper": "Paper"}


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


def against_work(claims: pd.DataFrame, timings: pd.DataFrame) -> str:
    """Where the time, beyond its noise, and the terms added point opposite ways."""
    if timings.terms.isna().all():
        return ""
    opposed = claims[claims.verdict.map({HOLDS: FAILS, FAILS: HOLDS}) == claims.verdict_by_work]
    sentences = [
        f"“{row.claim}” {row.verdict} by time, but {row.verdict_by_work} by work."
        for row in opposed.itertuples()
    ]
    time, work = by_time(timings), by_work(timings)
    for variant, earlier in IMPROVES_ON.items():
        both = gains(time, variant, earlier).merge(
            gains(work, variant, earlier).set_index(CELL).ratio.rename("work"),
            left_on=CELL,
            right_index=True,
        )
        low, high = bounds(both)
        for odd, words in (
            (both[(high < 1) & (both.work > 1)], "adds fewer terms than “{}”, yet takes longer"),
            (both[(low > 1) & (both.work < 1)], "adds more terms than “{}”, yet takes less time"),
        ):
            if cells := "; ".join(map(cell_name, odd.dataset, odd.grid)):
                sentences.append(
                    f"“{VARIANTS[variant]}” {words.format(VARIANTS[earlier])}: {cells}."
                )
    if not sentences:
        return "Time and work nowhere disagree beyond the noise."
    return " ".join(["Where time and work disagree:", *sentences])


def as_markdown(claims: pd.DataFrame, summary: str, timings: pd.DataFrame) -> str:
    table = pd.DataFrame({"Claim": claims.claim, "Verdict": "**" + claims.verdict + "**"})
    table = table.join(claims[[*_HEADINGS, "criterion"]].rename(columns=_HEADINGS))
    shown = table.rename(columns={"criterion": "Criterion"}).to_markdown(index=False)
    parts = summary, shown, _HOW_TO_READ, against_work(claims, timings), describe(timings)
    return "\n\n".join(parts) + "\n"


def as_html(claims: pd.DataFrame, summary: str, timings: pd.DataFrame, png: bytes) -> str:
    """Styled within its own element, because the report's first page takes it in."""
    rows = (
        f'<tr><td style="background:{_COLOURS[row.verdict]}"><b>{row.verdict}</b></td>'
        f"<td>{escape(row.claim)}<br><small>{escape(row.criterion)}</small></td>"
        f"{''.join(f'<td>{escape(getattr(row, name))}</td>' for name in _HEADINGS)}</tr>"
        for row in sorted(claims.itertuples(), key=lambda row: row.verdict == UNCOVERED)
    )
    headings = ["Verdict", "Claim and criterion", *_HEADINGS.values()]
    notes = _HOW_TO_READ, against_work(claims, timings), describe(timings)
    return (
        f'<meta charset="utf-8"><style>{_STYLE}</style><div class="findings">'
        f"<h2>What was reproduced</h2><p><b>{escape(summary)}</b></p>"
        f'<img alt="Speed-ups, ours and the paper\'s" '
        f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        f"<table><tr>{''.join(f'<th>{heading}</th>' for heading in headings)}</tr>"
        f"{''.join(rows)}</table>{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>\n"
    )
