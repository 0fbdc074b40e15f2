"""The pictures that a run writes."""

from xml.etree import ElementTree

import matplotlib
import pytest
from helpers import plane
from matplotlib.figure import Figure

from dsom import make_map


def test_the_svg_keeps_text_as_text(small):
    texts = {text.text for text in ElementTree.parse(small[1] / "map.svg").iterfind(".//{*}text")}
    assert {"<b>.csv", "<i>kind", "$x$ & <!--", "{{js}}", "A dot is one item"} <= texts


@pytest.mark.parametrize("kind", ["svg", "pdf"])
def test_the_files_depend_on_neither_the_time_nor_the_users_style(tmp_path, monkeypatch, kind):
    result = make_map(plane(30), clusters=2, figure=kind)
    result.write(tmp_path / "first")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    with matplotlib.rc_context({"font.family": "serif", "savefig.bbox": "tight", "figure.dpi": 30}):
        result.write(tmp_path / "second")
    for name in ("map.png", "map.html", "clusters.png", f"map.{kind}"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()
    if kind == "pdf":
        assert b"/FontFile2" in (tmp_path / "first/map.pdf").read_bytes()  # TrueType, not outlines


def test_colour_by_chooses_the_key(small):
    def title(name):
        ax = small[0].plot(name, Figure().subplots())
        return (
            ax.child_axes[0].get_title()
            if ax.child_axes
            else ax.get_legend().get_title().get_text()
        )

    names = [None, "price", "cluster", "count"]
    assert list(map(title, names)) == ["<i>kind", "price", "Cluster", "Items in the unit"]
    with pytest.raises(ValueError, match=r"'noise', 'price'.*got 'cost'"):
        title("cost")


def test_a_missing_letter_is_reported_once(tmp_path):
    with pytest.warns(UserWarning, match="lacks some letters") as caught:
        make_map(["東京", "京都", "大阪", "大分"], grid="1x2").write(tmp_path)
    assert sum("font" in str(warning.message) for warning in caught) == 1
