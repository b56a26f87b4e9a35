import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def visit():
    """Opens an HTML file. All tests of a module share one browser, and one page in it."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page()
        page.set_default_timeout(20_000)
        problems, requests = [], []
        page.on("pageerror", lambda problem: problems.append(problem))
        page.on("request", lambda request: requests.append(request.url))

        def open_file(path, width=1200):
            if "#" in page.url:  # Otherwise the browser would not load the same file again.
                page.goto("about:blank")
            requests.clear()
            page.emulate_media(media="screen")
            page.set_viewport_size({"width": width, "height": 800})
            page.goto(path.as_uri())
            assert problems == [] and [url for url in requests if not url.startswith("data:")] == [page.url]
            return page

        yield open_file
        assert problems == []
