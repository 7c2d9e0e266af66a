"""The notebooks in JupyterLab, as they are in the checkout and as a reader downloads them."""

import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from jupyter_server.serverapp import list_running_servers
from playwright.sync_api import expect

pytestmark = pytest.mark.site

ROOT = Path(__file__).parents[2]
PAGE = "hilscher-raviv/model.ipynb"


@pytest.fixture(scope="module")
def lab(site, tmp_path_factory):
    """The address of a JupyterLab on loopback, over a copy of one chapter and one download."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "notebooks" / "hilscher-raviv", home / "notebooks" / "hilscher-raviv")
    shutil.copy(site / "_sources" / "chapters" / PAGE, home / "download.ipynb")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    token = secrets.token_hex()
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--IdentityProvider.token={token}"),
        *("--LabApp.news_url=", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    environment = os.environ | dict.fromkeys(folders, str(home / "jupyter"))
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=home, env=environment) as server:
        try:
            while not (running := list(list_running_servers(str(home / "jupyter")))):
                assert server.poll() is None
                time.sleep(0.2)
            yield f"{running[0]['url']}lab/tree/{{}}?reset&token={token}"
        finally:
            server.terminate()


@pytest.fixture
def window(browser):
    page = browser.new_page(viewport={"width": 1280, "height": 9000})
    page.set_default_timeout(120_000)
    yield page
    page.close()


@pytest.mark.parametrize("path", [f"notebooks/{PAGE}", "download.ipynb"])
def test_citations_and_the_mathematics_in_tables_render(lab, window, path):
    window.goto(lab.format(path))
    notebook = window.locator(".jp-Notebook:visible")
    expect(notebook.locator("p", has_text="the firm of Merton (1974), with")).to_be_visible(
        timeout=120_000
    )
    payoffs = notebook.locator("table", has_text="Seized early").first
    expect(payoffs.locator("mjx-container").first).to_be_visible(timeout=120_000)
    expect(payoffs).not_to_contain_text("\\(")
    expect(notebook.locator(".cm-content:visible", has_text="formula_of").first).to_be_visible()
    expect(notebook.locator(".cm-content:visible", has_text="page.table")).to_have_count(0)


def test_a_link_opens_the_next_notebook(lab, window):
    window.goto(lab.format("notebooks/hilscher-raviv/index.ipynb"))
    window.locator(".jp-Notebook:visible").get_by_role("link", name="Table 4: default").click()
    heading = window.locator(".jp-Notebook:visible h1", has_text="Default risk")
    expect(heading).to_be_visible(timeout=120_000)
