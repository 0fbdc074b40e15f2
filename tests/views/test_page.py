"""map.html in headless Chromium."""

import itertools
import os
import shutil

import pandas as pd
import pytest
from helpers import plane
from playwright.sync_api import sync_playwright

from dsom._app.cli import main

ODD = [
    "</script><script>alert(1)</script>",
    "$x$",
    "<img src=x onerror=alert(1)>",
    "{{js}}",
    "<!--",
]


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if path is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def open_map(browser, tmp_path):
    page, trouble = browser.new_page(offline=True), []
    for event in ("pageerror", "dialog", "console"):
        page.on(event, lambda cause: trouble.append(cause))
    page.on("request", lambda r: r.url.endswith("map.html") or trouble.append(r.url))

    def run(path, *options):
        assert main(["map", str(path), "--out", str(tmp_path), *options]) == 0
        page.goto((tmp_path / "map.html").as_uri())
        return page, pd.read_table(tmp_path / "assignments.tsv")

    yield run
    page.close()
    assert not trouble


@pytest.fixture
def small(open_map, tmp_path):
    labels = [*ODD, *(f"item {number}" for number in range(55))]
    pd.DataFrame(plane(60), labels, labels).to_csv(tmp_path / "<b>.csv")
    pd.DataFrame({"<i>kind": ODD * 12}, labels).to_csv(tmp_path / "meta.csv")
    options = "--grid", "3x4", "--clusters", "3", "--metadata", str(tmp_path / "meta.csv")
    return open_map(tmp_path / "<b>.csv", *options)


def test_a_click_lists_the_members_nearest_first(small):
    page, placed = small
    for unit, members in placed.sort_values("distance").groupby("unit"):
        page.locator("svg g").nth(unit).click()
        assert page.locator("li span").all_text_contents() == members["item"].tolist()
    assert page.title() == "<b>.csv"


def test_search_and_arrows_need_no_mouse(small):
    page, placed = small
    page.keyboard.press("Tab")
    page.keyboard.type("</SCRIPT>")
    assert page.inner_text("#heading") == "1 item found"
    assert page.locator("g.dimmed").count() == 11
    page.keyboard.press("Enter")
    assert page.inner_text("li.found span") == ODD[0]
    assert page.inner_text("#heading").startswith(f"Unit {placed.unit[0]}:")
    for key in ["ArrowUp"] * 2 + ["ArrowLeft"] * 3:
        page.keyboard.press(key)
    for key, unit in [("Right", 1), ("Down", 5), ("Down", 9), ("Down", 9), ("Left", 8), ("Up", 4)]:
        page.keyboard.press(f"Arrow{key}")
        assert page.inner_text("#heading").startswith(f"Unit {unit}:")


def test_the_colouring_can_be_switched(small):
    page, _ = small
    titles = page.locator("option").all_text_contents()
    assert titles == [
        "Super-cluster",
        "Items",
        "Dissimilarity to neighbours",
        "<i>kind (commonest)",
    ]
    colourings = set()
    for title in titles:
        page.select_option("#layer", label=title)
        fills = page.eval_on_selector_all(
            "g polygon", "all => all.map(p => p.getAttribute('fill'))"
        )
        colourings.add(tuple(fills))
    assert len(colourings) == 4
    assert set(page.locator("#key span").all_text_contents()) <= set(ODD)


def test_fifty_thousand_items_are_listed_in_pages(open_map, tmp_path):
    words = itertools.islice(itertools.product("abcdefghij", repeat=5), 50_000)
    (tmp_path / "many.txt").write_text("\n".join(map("".join, words)))
    page, _ = open_map(tmp_path / "many.txt", "--sample", "300", "--grid", "4x4")
    page.locator("svg g").first.click()
    assert page.locator("li").count() == 200
    page.click("#more")
    assert page.locator("li").count() == 400
    page.fill("#search", "ejjjj")
    assert page.locator("li span").all_text_contents() == ["ejjjj"]
