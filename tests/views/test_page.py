"""map.html in headless Chromium."""

import re
import shutil
import subprocess
from collections import Counter
from copy import copy
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import GRIDS, plane
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from scipy.spatial.distance import cdist

from dsom import make_map, open_map, plot, quality
from dsom._pipeline import pictures

FIREFOX_SETTINGS = """user_pref("browser.dom.window.dump.enabled", true);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("network.captive-portal-service.enabled", false);
"""
ACTIONS = """
onerror = (error) => dump(`SEEN ${error}\\n`);
onload = async () => {
  const $ = (selector) => document.querySelector(selector), rows = () => $("tbody").rows.length;
  const all = rows();
  $("tbody tr").click();
  const near = rows();
  $("#view-free").click();
  await new Promise((done) => setTimeout(done, 1500));
  const frame = $("#frame"), { left, top, right, bottom } = frame.getBoundingClientRect();
  frame.setPointerCapture = () => {};
  for (const [type, clientX, clientY] of [
    ["down", left, top], ["move", right, top], ["move", right, bottom], ["move", left, bottom],
    ["up", left, bottom],
  ]) frame.dispatchEvent(new PointerEvent(`pointer${type}`, { clientX, clientY, shiftKey: true }));
  const { width, height } = $("#dots");
  const painted = $("#dots").getContext("2d").getImageData(0, 0, width, height).data.some(Boolean);
  const taken = parseInt($("#heading").textContent);
  dump(`SEEN rows=${all} neighbours=${near} lasso=${taken} painted=${painted}\\n`);
};
"""


@pytest.fixture
def page(visit, small):
    return visit(small[1] / "map.html")


@pytest.fixture
def items(small):
    return small[0].items


def shapes(page, selector):
    """The points of each closed shape on the screen, once the map has come to rest."""
    page.wait_for_selector("#map:not([style*=matrix])", state="attached")
    frame = page.locator("#frame").bounding_box()
    paths = page.eval_on_selector_all(selector, "all => all.map(p => p.getAttribute('d'))")
    parts = [re.findall(r"-?[\d.]+", part) for path in paths for part in path.split("M")[1:]]
    return [np.array(p, float).reshape(-1, 2) + np.array([frame["x"], frame["y"]]) for p in parts]


def centres(page):
    found = np.array([shape.mean(axis=0) for shape in shapes(page, ".cells path")])
    return found[np.lexsort((found[:, 0], (found[:, 1] - found[:, 1].min() + 2) // 4))]


def cell_width(page):
    return np.ptp(shapes(page, ".cells path")[0][:, 0])


def saved_dots(page):
    """The place and the colour of each dot, from the saved drawing."""
    # Chromium allows only so many downloads in a row.
    catch = """() => new Promise((done) => {
      const { click } = HTMLAnchorElement.prototype, { createObjectURL } = URL;
      URL.createObjectURL = (blob) => { blob.text().then(done); return ""; };
      HTMLAnchorElement.prototype.click = () => {};
      document.querySelector("#save-svg").click();
      [HTMLAnchorElement.prototype.click, URL.createObjectURL] = [click, createObjectURL];
    })"""
    circles = ElementTree.fromstring(page.evaluate(catch)).findall(".//{*}g[@class='dots']/*")
    frame = page.locator("#frame").bounding_box()
    places = [(float(c.get("cx")) + frame["x"], float(c.get("cy")) + frame["y"]) for c in circles]
    return np.array(places), [circle.get("fill") for circle in circles]


def n_dots(page):
    return sorted(Counter(saved_dots(page)[1]).values())


def on_screen(page, result):
    """Where each item is in the grid view."""
    origin, width = centres(page)[0], cell_width(page)
    return origin + width * result.items[["grid_x", "grid_y"]].to_numpy()


def gaps(page):
    """In each cell, the point that is farthest from the dots."""
    dots, steps = saved_dots(page)[0], np.mgrid[-3:4, -3:4].reshape(2, -1).T / 10
    spots = centres(page)[:, None] + cell_width(page) * steps
    return np.array([some[cdist(some, dots).min(axis=1).argmax()] for some in spots])


def colour_at(page, place):
    """Of the canvas."""
    read = """([x, y]) => {
      const canvas = document.querySelector("#dots"), box = canvas.getBoundingClientRect();
      const copy = new OffscreenCanvas(1, 1).getContext("2d");
      copy.drawImage(canvas, Math.round(box.x - x), Math.round(box.y - y));
      return [...copy.getImageData(0, 0, 1, 1).data];
    }"""
    return "#" + bytes(page.evaluate(read, list(place))).hex()


def table(page):
    read = "all => all.map(row => [...row.cells].map(cell => cell.textContent))"
    header, *rows = page.eval_on_selector_all("tr", read)
    return pd.DataFrame(rows, columns=header)


def listed(page):
    return set(table(page)["item"])


def download(page, button):
    with page.expect_download() as started:
        page.click(button)
    return started.value.path()


def test_it_opens_on_the_most_informative_column_with_a_dot_for_each_item(page, small, items):
    assert page.title() == page.inner_text("h1") == "<b>.csv"
    assert page.input_value("#colouring") == "<i>kind"
    assert set(page.locator("#key span").all_text_contents()) == set(items["<i>kind"])
    assert n_dots(page) == [15] * 4
    assert page.locator("#trust p").all_text_contents() == small[0].summary["trust"] != []
    assert listed(page) == set(items["item"])
    assert not page.locator("img, b").count()


def test_hovering_sums_a_unit_up_and_clicking_lists_it(page, items):
    places = gaps(page)
    for unit, members in list(items.sort_values("distance").groupby("unit"))[::3]:
        page.mouse.move(*places[unit])
        assert f"Unit {unit} · {len(members)} item" in page.inner_text("#tooltip")
        assert set(page.locator("#tooltip span").all_text_contents()) == set(members["<i>kind"])
        page.mouse.click(*places[unit])
        shown = table(page)
        assert shown["item"].tolist() == members["item"].tolist()
        assert shown.price.astype(float).tolist() == members.price.tolist()
        assert shown.distance.astype(float).tolist() == pytest.approx(list(members.distance), 1e-3)


def test_each_dot_is_painted_at_its_place_and_can_be_chosen(page, small, items):
    places, (saved, fills) = on_screen(page, small[0]), saved_dots(page)
    assert cdist(places, saved).min(axis=1).max() < 1
    alone = np.flatnonzero(np.sort(cdist(places, places))[:, 1] > 13)
    for row in alone[::4]:
        assert colour_at(page, places[row]) == fills[cdist(places[[row]], saved).argmin()] + "ff"
    for row in alone[::8]:
        page.mouse.click(*places[row])
        assert (
            page.inner_text("#tooltip strong") == page.inner_text("#heading") == items["item"][row]
        )
        assert table(page)["item"].tolist() == items["item"][plane(60)[row].argsort()[:11]].tolist()
        assert len(shapes(page, ".neighbours path")) == 10
    assert len(alone) > 16


def test_a_lasso_takes_the_dots_inside_it(page, small, items):
    places = on_screen(page, small[0])
    (left, top), (right, bottom) = np.quantile(places, [0.21, 0.72], axis=0)
    page.click("#lasso")
    page.mouse.move(left, top)
    page.mouse.down()
    for corner in ((right, top), (right, bottom), (left, bottom)):
        page.mouse.move(*corner)
    page.mouse.up()
    for slack, compare in ((1.5, set.issubset), (-1.5, set.issuperset)):
        inside = (
            (places > (left + slack, top + slack)) & (places < (right - slack, bottom - slack))
        ).all(axis=1)
        assert compare(set(items["item"][inside]), listed(page))
    assert 5 < len(listed(page)) < 40


def test_the_dots_move_to_the_free_view(page, items):
    before = saved_dots(page)[0]
    page.click("#view-free")
    page.wait_for_function("+document.querySelector('#map').style.opacity < 1")
    page.wait_for_selector("#overlay .badge")
    after, free = saved_dots(page)[0], items[["free_x", "free_y"]].to_numpy()
    fitted = (free - free.mean(axis=0)) * after.std(axis=0).mean() / free.std(axis=0).mean()
    assert cdist(fitted + after.mean(axis=0), after).min(axis=1).max() < 1
    assert np.abs(after - before).max() > 20


def test_numbers_have_a_bar_whose_parts_select(page, items):
    page.select_option("#colouring", label="price")
    assert page.locator("#ticks span").all_text_contents() == ["0", "200", "400"]
    page.locator("#bar button").last.click()
    assert sorted(table(page).price.astype(float)) == sorted(items.price)[-8:]


def test_the_table_can_be_widened(page):
    before = page.locator("aside").bounding_box()["width"]
    page.click("#widen")
    assert page.locator("aside").bounding_box()["width"] > 1.8 * before


def test_features_shares_and_new_items_are_on_the_page(visit, tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"year": rng.integers(1990, 2020, 200), "kind": rng.choice(list("ab"), 200)}
    )
    result = make_map(frame, metric="gower", grid="3x3")
    result.write(tmp_path)
    open_map(tmp_path, colour_by="kind=a", new=result.predict(frame[:3])).write(tmp_path)
    page = visit(tmp_path / "map.html")
    assert page.input_value("#colouring") == "Share of kind = a"
    assert n_dots(page) == sorted(frame.kind.value_counts())
    marks = [page.get_attribute(name, "d").count("M") for name in (".marks", ".new")]
    assert marks == [9, 3]
    page.select_option("#colouring", label="year")
    page.mouse.move(*gaps(page)[4])
    assert re.search(r"year: mean (19|20)\d\d$", page.inner_text("#tooltip"))


def test_molecules_are_drawn_as_structures(visit, tmp_path):
    smiles = [ring + "C" * n for ring in ("c1ccccc1", "OC(=O)", "N", "Cl") for n in range(1, 6)]
    result = make_map(smiles, metric="tanimoto", grid="2x2")
    result.write(tmp_path)
    assert len(open_map(tmp_path).plot().images) == 4
    assert visit(tmp_path / "map.html").locator("#overlay image").count() == 4


def test_where_dots_are_many_their_density_shows(visit, small, tmp_path):
    result = copy(small[0])
    result.items = result.items.loc[np.repeat([0, 1, 2, 3], [9000, 9000, 1, 1])].reset_index(
        drop=True
    )
    pictures.write_pictures(result, tmp_path)
    page = visit(tmp_path / "map.html")
    assert "Paler where the dots are fewer" in page.inner_text("#notes")
    read = """() => { const c = document.querySelector("#dots");
      const { data } = c.getContext("2d").getImageData(0, 0, c.width, c.height);
      return [...new Set(data.filter((_, k) => k % 4 == 3))]; }"""
    _, faint, strong = sorted(page.evaluate(read))
    assert 50 < faint < strong / 2


def test_it_works_in_firefox(small, tmp_path):
    """Playwright drives only its own build, so a script in the page acts and reports."""
    if not (firefox := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not on the PATH")
    (tmp_path / "user.js").write_text(FIREFOX_SETTINGS)
    text = (small[1] / "map.html").read_text("utf-8")
    (tmp_path / "map.html").write_text(
        text.replace("<script id=", f"<script>{ACTIONS}</script><script id="), "utf-8"
    )
    command = [firefox, "--headless", "--offline", "--profile", tmp_path, tmp_path / "map.html"]
    with subprocess.Popen(
        ["timeout", "90", *command], stdout=subprocess.PIPE, text=True
    ) as running:
        seen = next((line for line in running.stdout if line.startswith("SEEN")), "nothing")
        running.terminate()
    assert seen.split() == ["SEEN", "rows=60", "neighbours=11", "lasso=60", "painted=true"]


def test_several_units_a_cluster_a_branch_or_a_class_can_be_selected(page, items):
    places = gaps(page)
    page.keyboard.down("Shift")
    for unit in (0, 5, 7, 5):
        page.mouse.click(*places[unit])
    page.keyboard.up("Shift")
    assert listed(page) == set(items["item"][items.unit.isin([0, 7])])
    page.locator("#clusters button").nth(1).click()
    assert listed(page) == set(items["item"][items.cluster == 1])
    page.locator("#tree .branch").nth(-2).dispatch_event("click")
    clusters = set(table(page).cluster.astype(int))
    assert len(clusters) < 3
    assert listed(page) == set(items["item"][items.cluster.isin(clusters)])
    entry = page.locator("#key button").nth(2)
    entry.click()
    assert listed(page) == set(items["item"][items["<i>kind"] == entry.get_attribute("title")])
    assert n_dots(page) == [15, 45]
    page.click("#clear")
    assert len(listed(page)) == 60


def test_the_table_sorts_numbers_as_numbers(page, items):
    prices = sorted(items.price)
    for expected in (prices, prices[::-1]):
        page.get_by_role("button", name="price").click()
        assert table(page).price.astype(float).tolist() == expected
    page.locator("th button").first.click()
    names = [name for name in table(page)["item"] if name.startswith("item")]
    assert names == [f"item {number}" for number in range(len(names))]


def test_search_covers_labels_and_metadata(page, items):
    page.fill("#search", "ITEM 1")
    assert table(page)["item"][0] == "item 1"
    assert page.inner_text("#heading") == "11 items found"
    page.fill("#search", "{{js")
    found = items[(items["<i>kind"] == "{{js}}") | (items["item"] == "{{js}}")]
    assert listed(page) == set(found["item"])
    assert saved_dots(page)[1].count("#d5d9df") == 60 - len(found)
    page.fill("#search", "@sum")
    page.keyboard.press("Enter")
    assert page.inner_text("tr.found td") == "@sum"
    page.click("#whole-unit")
    assert listed(page) == set(items["item"][items.unit == items.unit[6]])


def test_the_csv_holds_the_selection_and_no_formula(page, items):
    saved = pd.read_csv(download(page, "#save-csv"), dtype=str)
    defused = [f"'{name}" if name[0] in "=-@" else name for name in items["item"]]
    assert sorted(saved["item"]) == sorted(defused) != sorted(items["item"])
    assert sorted(saved.price.astype(float)) == sorted(items.price)  # negative numbers stay numbers
    page.locator("#clusters button").first.click()
    assert len(pd.read_csv(download(page, "#save-csv"))) == (items.cluster == 0).sum()


def test_the_svg_holds_the_view_and_its_key_as_text(page):
    drawing = ElementTree.parse(download(page, "#save-svg"))
    texts = {element.text for element in drawing.iterfind(".//{*}text")}
    assert {"<i>kind", "$x$ & <!--", *page.locator("#overlay text").all_text_contents()} <= texts
    assert drawing.find(".//{*}g[@class='cells']/{*}path") is not None


def test_the_mouse_pans_and_zooms(page):
    place, width = centres(page)[5], cell_width(page)
    page.mouse.move(*place)
    page.mouse.wheel(0, -200)
    page.wait_for_selector("#frame.zoomed")
    assert cell_width(page) > 1.5 * width
    page.mouse.down()
    page.mouse.move(place[0] - 60, place[1], steps=2)
    page.mouse.up()
    assert page.inner_text("#heading") == "All items"
    assert np.hypot(*(centres(page) - place + [60, 0]).T).min() < 1
    page.click("#zoom-fit")
    assert cell_width(page) == pytest.approx(width, abs=0.2)


def test_the_keyboard_moves_selects_pans_and_zooms(page, items):
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    moves = [("Up", 0), ("Right", 1), ("Down", 5), ("Down", 9), ("Down", 9), ("Left", 8), ("Up", 4)]
    for key, unit in moves:
        page.keyboard.press(f"Arrow{key}")
        assert f"Unit {unit} " in page.inner_text("#tooltip")
    for key in ("Enter", "ArrowRight", "Space"):
        page.keyboard.press(key)
    assert listed(page) == set(items["item"][items.unit.isin([4, 5])])
    width = cell_width(page)
    page.keyboard.press("+")
    assert cell_width(page) == pytest.approx(1.6 * width, abs=0.5)
    before = shapes(page, "#cursor")[0]
    page.keyboard.press("Shift+ArrowLeft")
    assert shapes(page, "#cursor")[0] == pytest.approx(before + np.array([80, 0]), abs=0.5)
    page.keyboard.press("Escape")
    assert page.inner_text("#heading") == "All items"


def test_a_phone_has_readable_labels_and_takes_taps_and_pinches(visit, small, items):
    page = visit(small[1] / "map.html", phone=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    heights = "all => all.map(text => text.getBoundingClientRect().height)"
    assert min(page.eval_on_selector_all(".captions text", heights)) >= 10
    page.check("#several")
    places, width = gaps(page), cell_width(page)
    for unit in (1, 6):
        page.touchscreen.tap(*places[unit])
    assert listed(page) == set(items["item"][items.unit.isin([1, 6])])
    (x, y), fingers = places[5], page.context.new_cdp_session(page)
    for kind, gap in [("Start", 30), ("Move", 45), ("Move", 60), ("End", 0)]:
        points = [{"x": x + side * gap, "y": y, "id": side + 1} for side in (-1, 1) if gap]
        fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert cell_width(page) == pytest.approx(2 * width, rel=0.02)


def test_the_slider_cuts_the_tree_as_python_does(page, small):
    assert page.inner_text("#n-clusters") == "3"
    for count in (2, 5, small[0].summary["n_units_used"]):
        page.fill("#cut", str(count - 1))
        groups, shown = quality.super_clusters(small[0].som, count), table(page)
        assert shown.cluster.astype(int).tolist() == groups[shown.unit.astype(int)].tolist()
        assert set(page.locator("#overlay .badge").all_text_contents()) == set(map(str, groups))
        assert page.locator(".outlines path").count()
    page.fill("#cut", "0")
    assert not page.locator(".outlines").count()


def test_every_colouring_differs_and_the_switches_work(page):
    drawings = set()
    for index in range(7):
        page.select_option("#colouring", index=index)
        drawings.add((page.inner_html("#map"), *saved_dots(page)[1]))
        assert sum(n_dots(page)) == 60
    assert len(drawings) == page.locator("option").count() == 7
    page.check("#ridges")
    page.uncheck("#labels")
    assert page.locator(".ridges path").count()
    assert not page.locator(".captions text").count()


def test_colouring_by_the_selection_follows_the_dissimilarities(page, small):
    page.select_option("#colouring", label="Dissimilarity to the selection")
    places, prototypes = gaps(page), small[0].som.prototypes_
    page.mouse.click(*places[7])
    for place, truth in zip(places, plane(60)[prototypes[7], prototypes], strict=True):
        page.mouse.move(*place)
        low, high = re.search(r"selection: (.+) to (.+)", page.inner_text("#tooltip")).groups()
        assert float(low) - 0.01 <= truth < float(high) + 0.01


@pytest.mark.parametrize("grid", ["square torus", "tree", "single"])
def test_other_grids_are_drawn_whole(visit, tmp_path, grid):
    result = make_map(plane(60), grid=GRIDS[grid], clusters=min(2, GRIDS[grid].n_units))
    result.write(tmp_path)
    page = visit(tmp_path / "map.html")
    frame, cells = page.locator("#frame").bounding_box(), shapes(page, ".cells path")
    corners = np.concatenate(cells) - [frame["x"], frame["y"]]
    assert len(cells) == GRIDS[grid].n_units
    assert ((corners > 0) & (corners < [frame["width"], frame["height"]])).all()
    assert sum(n_dots(page)) == 60
    assert ("Opposite edges join" in page.inner_text("#notes")) == ("torus" in grid)


def test_weights_give_the_areas_and_a_column(visit, tmp_path):
    (tmp_path / "counts.csv").write_text("word,n\nwalk,899.5\ntalk,100.5\njump,300\nbump,30\n")
    make_map(tmp_path / "counts.csv", column="word", weights="n", grid="1x2").write(tmp_path)
    page = visit(tmp_path / "map.html")
    assert page.inner_text("#notes") == "A dot is one item, sized by weight"
    assert table(page).set_index("item").weight["talk"] == "100.5"


def test_a_page_that_lists_only_some_items_says_so(visit, small, tmp_path, monkeypatch):
    result = copy(small[0])
    result.items = many = result.items.loc[result.items.index.repeat(1000)].reset_index(drop=True)
    many["item"] = "copy " + many.index.astype(str)
    monkeypatch.setattr(pictures, "_IN_A_FILE", 400_000)
    pictures.write_pictures(result, tmp_path)
    assert (tmp_path / "map.html").stat().st_size < 550_000
    page = visit(tmp_path / "map.html")
    assert re.search(r"only [\d,]+ of the 60,000 items", page.inner_text("#detail"))
    assert page.locator("#key small").all_text_contents() == ["15,000"] * 4
    page.focus("#frame")
    for key in ("ArrowUp", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#detail").startswith(f"{(many.unit == 0).sum():,} items")
    page.click("#more")
    assert len(table(page)) == 200


def test_two_results_in_one_notebook_do_not_collide(visit, small, tmp_path):
    results = small[0], make_map(["walk", "talk", "jump", "bump", "lump"], grid="1x2")
    cells = "".join(pictures.notebook_html(result) for result in results)
    (tmp_path / "notebook.html").write_text(f"<meta charset=utf-8>{cells}", encoding="utf-8")
    _, first, second = visit(tmp_path / "notebook.html").frames
    second.fill("#search", "ump")
    assert listed(second) == {"jump", "bump", "lump"}
    assert listed(first) == set(small[0].items["item"])


def test_no_cluster_number_covers_a_label(visit, tmp_path):
    words = ["".join(row) for row in np.random.default_rng(0).choice(list("abcdef"), (1200, 12))]
    result = make_map(words, grid="24x24", method="relational", iterations=5, clusters=9)
    result.write(tmp_path)
    page, boxes = visit(tmp_path / "map.html"), "all => all.map(e => e.getBoundingClientRect())"
    on_page = [
        [Bbox.from_bounds(*map(box.get, ("x", "y", "width", "height"))) for box in found]
        for found in (
            page.eval_on_selector_all(f"#sheets {selector}", boxes)
            for selector in (".captions text", ".badge")
        )
    ]
    ax = plot.prototypes(result.som, ax=Figure(figsize=(8, 6)).subplots(), clusters=9)
    ax.figure.draw_without_rendering()
    in_figure = [[t.get_window_extent() for t in ax.texts if t.zorder == z] for z in (5, 7)]
    for labels, badges in (on_page, in_figure):
        assert len(labels) > 5 and len(badges) > 5
        assert not any(label.count_overlaps(badges) for label in labels)
