import functools
import http.server
import importlib
import os
import re
import shutil
import threading
from pathlib import Path

import pytest
from playwright.sync_api import Error, sync_playwright

SITE = Path(__file__).parents[2] / "book" / "_build" / "html"
BROWSERS = os.environ.get("STRUCTCOCO_BROWSER", "chromium"), "chromium-browser", "google-chrome"


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site():
    if not (SITE / "index.html").exists():
        unavailable("the site is not built: run make book")
    return SITE


@pytest.fixture(scope="module")
def address(site, tmp_path_factory):
    """The site on loopback under a sub-path, as GitHub Pages would serve it."""
    root = tmp_path_factory.mktemp("served")
    (root / "structcoco").symlink_to(site)
    handler = functools.partial(QuietHandler, directory=root)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/structcoco/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            yield playwright.chromium.launch(
                executable_path=next(filter(None, map(shutil.which, BROWSERS)), None),
                args=["--disable-background-networking", "--disable-component-update"],
            )
        except Error as error:
            unavailable(f"install Chromium, or name it in STRUCTCOCO_BROWSER: {error}")


@pytest.fixture
def without_scripts(browser):
    page = browser.new_page(java_script_enabled=False)
    yield page
    page.close()


@pytest.fixture
def extension(monkeypatch):
    """The book's Sphinx extension, outside any repository."""
    monkeypatch.syspath_prepend(SITE.parents[1])
    for name in ("GITHUB_REPOSITORY", "GITHUB_SERVER_URL", "GITHUB_SHA", "STRUCTCOCO_SITE"):
        monkeypatch.delenv(name, raising=False)
    return importlib.import_module("extension")


@pytest.fixture
def phone(browser, address):
    """A page at phone width. The test fails on any error or outside request that it meets."""
    page, faults = browser.new_page(viewport={"width": 375, "height": 700}), []

    def note(fault):
        faults.append(f"{page.url}: {fault}")

    def refuse(route):
        note(f"outside request to {route.request.url}")
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(address)})"), refuse)
    page.on("pageerror", note)
    page.on("console", lambda message: message.type == "error" and note(message.text))
    page.on("response", lambda response: response.status >= 400 and note(response.url))
    yield page
    page.close()
    assert faults == []
