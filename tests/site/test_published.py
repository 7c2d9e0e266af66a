"""The links that only a published build has, on a build under an example repository's name."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import structcoco
from structcoco.cli.notebooks import select

pytestmark = pytest.mark.site

COMMIT = "0123456789abcdef0123456789abcdef01234567"
SITE = "https://example.github.io/book/"


@pytest.fixture(scope="module")
def published(site, tmp_path_factory):
    book = tmp_path_factory.mktemp("published") / "book"
    shutil.copytree(site.parents[1], book, ignore=shutil.ignore_patterns("_build"))
    settings = {"GITHUB_REPOSITORY": "example/book", "GITHUB_SHA": COMMIT}
    settings |= {"GITHUB_SERVER_URL": "https://github.com", "STRUCTCOCO_SITE": ""}
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "-q", "-W", "-n", book]
    subprocess.run(command, env=os.environ | settings, check=True)
    return book / "_build" / "html"


def test_the_citation_and_every_page_name_the_version_commit_and_address(published):
    citing = BeautifulSoup((published / "cite.html").read_text(encoding="utf-8"), "html.parser")
    entry = citing.select_one(".highlight-bibtex").get_text()
    assert f"Version {structcoco.__version__}, commit 0123456}}" in entry
    assert f"url     = {{{SITE.rstrip('/')}}}" in entry
    assert citing.select("a[href^='https://github.com/example/book/issues/new?template=']")
    for notebook in select(None):
        assert "commit 0123456" in (published / f"chapters/{notebook.name}.html").read_text("utf-8")


def test_every_launch_button_opens_a_file_of_the_launch_branch(published):
    for notebook in select(None):
        html = (published / f"chapters/{notebook.name}.html").read_text(encoding="utf-8")
        links = re.findall(
            r'href="(https://(?:colab\.research\.google\.com|mybinder\.org)[^"]+)', html
        )
        assert len(links) == 4
        for link in links:
            assert re.search("example/book/(blob/)?launch", link), link
            assert (published / "_sources" / re.search(r"chapters/.*", link)[0]).is_file(), link


def test_a_downloads_links_lead_to_pages_of_the_site(published):
    links = set()
    for path in (published / "_sources" / "chapters").glob("*/*.ipynb"):
        text = path.read_text(encoding="utf-8")
        assert f"example/book/archive/{COMMIT}.zip" in json.loads(text)["cells"][1]["source"]
        assert re.findall(r'(?:\]\(|href=\\")(?!https?:|#)[\w./-]+\.(?:ipynb|md)', text) == []
        links |= set(re.findall(rf"{re.escape(SITE)}([\w./-]+)(?:#([\w.-]+))?", text))
    assert len(links) > 50
    for page, anchor in links:
        html = (published / page).read_text(encoding="utf-8")
        assert not anchor or f'id="{anchor}"' in html, (page, anchor)
