import os
import shutil

import pandas as pd
import pytest
from helpers import plane
from playwright.sync_api import sync_playwright

from dsom import make_map

ODD = [
    "</script><script>alert(1)</script>",
    "$x$ & <!--",
    "<img src=x onerror=alert(1)>",
    "{{js}}",
    '=HYPERLINK("x","y")',
    "-2+3",
    "@sum",
]


@pytest.fixture(scope="module")
def browser():
    names = ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture(scope="module")
def visit(browser):
    """Open a file, offline. Any error, dialog, message or request fails the module."""
    tabs, trouble = {}, []

    def open_file(path, phone=False):
        if phone not in tabs:
            size = {"width": 390, "height": 844} if phone else {"width": 1300, "height": 800}
            tab = tabs[phone] = browser.new_page(offline=True, viewport=size, has_touch=phone)
            tab.set_default_timeout(20_000)
            for event in ("pageerror", "dialog", "console"):
                tab.on(event, lambda cause: trouble.append(cause))
            tab.on("request", lambda r: r.url.endswith(".html") or trouble.append(r.url))
        tabs[phone].goto(path.as_uri())
        return tabs[phone]

    yield open_file
    for tab in tabs.values():
        tab.close()
    assert not trouble


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """A result with hostile text wherever a user can put some, and the folder of its files."""
    folder = tmp_path_factory.mktemp("small")
    labels = [*ODD, *(f"item {number}" for number in range(60 - len(ODD)))]
    d = pd.DataFrame(plane(60), labels, labels)
    d.to_csv(folder / "<b>.csv")
    columns = {"noise": ["p", "q", "r"] * 20, "price": [7.5 * n - 20 for n in range(60)]}
    columns["<i>kind"] = pd.qcut(d.iloc[0], 4, labels=ODD[:4]).astype(str)
    metadata = pd.DataFrame(columns, labels)
    result = make_map(folder / "<b>.csv", grid="3x4", clusters=3, metadata=metadata, figure="svg")
    result.write(folder)
    return result, folder
