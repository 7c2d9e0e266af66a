"""Outside data. Every download here is from a server that the test starts."""

import functools
import hashlib
import http.server
import threading

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from book import rerun
from structcoco import locations, outside, papers
from structcoco.cli.main import main
from structcoco.display.digest import figure_digest
from structcoco.display.style import panels
from structcoco.errors import InputError, StructCocoError
from structcoco.outside.pictures import picture
from structcoco.papers.schmitt.inputs import outside_table

CONTENTS = {"code/a.txt": b"1 2 3\n", "code/data/b.csv": b"4;5\n"}


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        self.server.requests.append(self.path)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A project whose only outside files are on a local server, and an empty data folder."""
    served = tmp_path / "served"
    handler = functools.partial(Quiet, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as running:
        running.requests, running.served = [], served
        lines = ["# A test.", "path,sha256,address"]
        for name, content in CONTENTS.items():
            (served / name).parent.mkdir(parents=True, exist_ok=True)
            (served / name).write_bytes(content)
            address = f"http://127.0.0.1:{running.server_port}/{name}"
            lines.append(f"{name},{hashlib.sha256(content).hexdigest()},{address}")
        (tmp_path / "data/schmitt").mkdir(parents=True)
        (tmp_path / "data/schmitt/outside.csv").write_text("\n".join(lines))
        for module in (outside, rerun):
            monkeypatch.setattr(module, "DATA", tmp_path / "data")
        monkeypatch.setenv("STRUCTCOCO_DATA", str(tmp_path / "new/folder"))
        monkeypatch.setenv("STRUCTCOCO_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def fetch(status=0):
    result = CliRunner().invoke(main, ["fetch"], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def total():
    def compute():
        return pd.DataFrame(
            {"total": [np.loadtxt(outside.path("schmitt", "code/a.txt")).sum() / 7]}
        )

    return outside_table("total", compute).iloc[0].to_dict()


def test_fetch_saves_each_file_under_its_own_path_and_only_once(server, tmp_path):
    assert "stored" in outside.note("schmitt")
    assert server.requests == []
    assert "downloaded 2 of 2 files" in fetch()
    folder = tmp_path / "new/folder/schmitt"
    saved = {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.parent.rglob("*.*")}
    assert saved == CONTENTS
    assert "already" in fetch()
    assert len(server.requests) == 2
    assert "stored" not in outside.note("schmitt")


@pytest.mark.parametrize(
    ("fault", "cause"), [("altered", "SHA256"), ("gone", "404"), ("slow", "timed out")]
)
def test_a_failed_download_says_why_and_leaves_no_part_of_a_file(
    server, tmp_path, monkeypatch, fault, cause
):
    last = server.served / "code/data/b.csv"
    if fault == "altered":
        last.write_bytes(b"4;6\n")
    elif fault == "gone":
        last.unlink()
    else:
        server.shutdown()  # The port stays ours, and nothing answers.
        monkeypatch.setattr(outside, "_TIMEOUT_SECONDS", 0.1)
    assert cause in fetch(status=1)
    assert {path.name for path in (tmp_path / "new").rglob("*") if path.is_file()} <= {"a.txt"}


def test_a_data_folder_that_cannot_be_made_is_named(server, tmp_path):
    (tmp_path / "new").write_text("a file")
    assert "STRUCTCOCO_DATA" in fetch(status=1)


def test_an_altered_file_is_refused_until_fetch_replaces_it(server):
    fetch()
    file = outside.path("schmitt", "code/a.txt")
    file.write_text("mine")
    with pytest.raises(InputError, match=r"a\.txt.*checksum differs"):
        total()
    assert "downloaded 1 of 2" in fetch()
    assert file.read_bytes() == CONTENTS["code/a.txt"]


def test_only_a_refresh_stores_and_one_without_the_files_keeps_the_store(server, tmp_path):
    record = tmp_path / "data/schmitt/stored"
    with pytest.raises(StructCocoError, match="make refresh"):
        total()
    fetch()
    assert total() == {"total": 0.857143}
    assert not record.exists()
    with rerun._storing():
        total()
    written = (record / "total.json").read_bytes()
    outside.path("schmitt", "code/a.txt").unlink()
    with rerun._storing():
        assert total() == {"total": 0.857143}
    assert (record / "total.json").read_bytes() == written
    assert "stored" in outside.note("schmitt")
    listing = tmp_path / "data/schmitt/outside.csv"
    listing.write_text(listing.read_text().replace("code/a.txt,", "code/c.txt,"))
    with pytest.raises(StructCocoError, match="other files"):
        total()


def test_a_picture_is_the_same_by_both_routes_and_holds_only_pixels(server):
    def draw():
        figure, axes = panels(height=1)
        axes.plot(np.loadtxt(outside.path("schmitt", "code/a.txt")))
        return figure

    fetch()
    with rerun._storing():
        drawn = picture("schmitt", "line", draw)
    outside.path("schmitt", "code/a.txt").unlink()
    kept = picture("schmitt", "line", draw)
    assert figure_digest(kept, 6) == figure_digest(drawn, 6)
    assert "lines y 3:" in figure_digest(kept, 6)
    assert np.array_equal(kept.artists[0].get_array(), drawn.artists[0].get_array())
    assert not any(axes.lines for axes in drawn.axes)


def route():
    return outside.present("schmitt")


def test_no_cache_or_stamp_outlives_a_change_of_files_or_stored_results(server, tmp_path):
    cached, stamps = papers.cached(route), [outside.stamp("schmitt")]
    (tmp_path / "data/schmitt/stored").mkdir()
    (tmp_path / "data/schmitt/stored/total.json").write_text("{}")
    stamps.append(outside.stamp("schmitt"))
    assert cached() is False
    fetch()
    stamps.append(outside.stamp("schmitt"))
    assert cached() is True
    outside.path("schmitt", "code/a.txt").write_text("mine")
    assert len({*stamps, outside.stamp("schmitt")}) == 4
    with pytest.raises(InputError):
        cached()


def test_addresses_are_at_a_fixed_commit_and_no_outside_file_is_among_our_data():
    ours = {hashlib.sha256(p.read_bytes()).hexdigest() for p in locations.DATA.rglob("*.*")}
    listed = [file for paper in outside.sources() for file in outside.files(paper)]
    assert listed
    for file in listed:
        assert len(file.address.removesuffix(f"/{file.path}").rpartition("/")[2]) == 40
        assert file.sha256 not in ours
