import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from made_up_study import PUBLISHED, PUBLISHED_COUNTS, counts, paper_records, record, tables_from
from matplotlib.text import Text

from dsom._study import figures, results, tables

SELECTIONS = {
    "one": [("words", "10x10")],
    "slice": [("uniform-500", "7x7"), ("stems", "7x7"), ("words", "10x10")],
    "all": [(run["dataset"], run["grid"]) for run in paper_records()],
}


def tables_of(records, counted=None):
    timings, gas = tables_from(records)
    counted = pd.DataFrame() if counted is None else counted
    return tables.build_tables(timings, counted, gas, [3, 2, 1]), tables.describe(timings)


@pytest.mark.parametrize("cells", SELECTIONS.values(), ids=SELECTIONS)
def test_no_panel_or_entry_is_empty_and_no_name_is_a_file_s(cells):
    records = [run for run in paper_records() if (run["dataset"], run["grid"]) in cells]
    timings, shares = (
        results.timings(records, PUBLISHED),
        results.pruning(records, PUBLISHED_COUNTS),
    )
    for figure in (figures.speedups(timings), figures.cost_model(timings), figures.pruning(shares)):
        assert figure.axes and all(len(ax.lines) > 1 for ax in figure.axes)
        texts = " ".join(text.get_text() for text in figure.findobj(Text))
        assert "Paper" in texts and "_" not in texts
    for _, body in tables_of(records)[0][:-1]:
        assert len(body) == len(set(cells))
        assert body.map(lambda entry: entry not in ("", "–")).all(axis=None)


def test_the_figure_shows_our_ratio_without_the_drift_its_noise_and_the_paper_s():
    records = [record("partial_sums", 6), record("bb_full", 4, slowness=2)]
    (ax,) = figures.speedups(tables_from(records)[0]).axes
    drawn = {(line.get_marker(), *np.round(line.get_xdata(), 2)) for line in ax.lines}
    assert {("o", 3), ("D", 1.1), ("None", 2.92, 3.09)} <= drawn


def test_tables_set_ours_beside_the_paper_s_and_flag_mixed_hardware():
    records = [
        record("partial_sums", 6, spread=0.25, protocol="paper"),
        record("bb_single", 8, slowness=2, terms=10**9),
        record("bb_full", 2, hardware="B"),
    ]
    (seconds, speedups, _), note = tables_of(records)
    assert seconds.body.to_numpy().tolist() == [["Words, 7×7", "6.00 (4.50–7.50) [6.00]", "8.6"]]
    ours, paper, mixed, _ = speedups.body.iloc[0, 1:]
    assert (ours, paper) == ("1.50 [6.00]", "0.9") and "(!)" in mixed
    assert "different kinds of machine" in note


def test_without_the_reference_the_tables_give_seconds():
    (table, _), _ = tables_of([record("bb_full", 2)])
    assert table.body.to_dict("list") == {"Cell": ["Words, 7×7"], "All-term bound": ["2.00 [2.00]"]}


def test_the_note_names_other_seeds_and_collapsed_maps():
    other = record("fast", 1, grid="10x10", n_units=100, settings={"random_state": 2})
    _, note = tables_of([record("fast", 1, units_used=9), other])
    assert "The seed is 0, but 2 for Words, 10×10" in note
    assert note.endswith("not typical, in: Words, 7×7.")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_tables_compile_and_fit_the_page(tmp_path):
    latex = tables.as_latex(*tables_of(paper_records(spread=0.1, protocol="paper"), counts()))
    head = r"\documentclass{article}\usepackage{booktabs}\usepackage[margin=1in]{geometry}"
    document = f"{head}\\begin{{document}}\n{latex}\\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
