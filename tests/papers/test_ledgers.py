import re

import pytest

from structcoco import papers
from structcoco.cli.notebooks import select
from structcoco.locations import DATA

# Counted from the papers' captions.
EXHIBITS = {
    "hilscher-raviv": (5, 9),
    "meng": (6, 2),
    "schmitt": (0, 13),
    "le-courtois-su": (3, 1),
    "boursicot": (2, 10),
}


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_no_verdict_has_changed(paper):
    rows, pinned = papers.ledger(paper), papers.read_data(paper, "verdicts")
    found = [[row.id, row.verdict, row.basis, row.reconstructed_verdict or ""] for row in rows]
    assert found == pinned.to_numpy().tolist()
    assert len({row.id for row in rows}) == len(rows)
    assert [row.id for row in rows if row.verdict != "matches" and not row.cause] == []


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_main_claims_are_named_and_every_reconstruction_shows_its_evidence(paper):
    assert papers.main_claims(paper) and papers.slips(paper)
    shown = {e.get("reconstruction") for notebook in select(paper) for e in notebook.exhibits}
    assert {row.reading for row in papers.ledger(paper)} | {None} == shown


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_every_table_and_figure_is_in_a_notebook(paper):
    listed = papers.read_data(paper, "exhibits")
    shown = {
        (notebook.path.stem, exhibit["name"])
        for notebook in select(paper)
        for exhibit in notebook.exhibits
    }
    assert set(zip(listed["notebook"], listed["name"], strict=True)) <= shown
    for kind, count in zip(("Table", "Figure"), EXHIBITS[paper], strict=True):
        numbers = {m[0] for x in listed["exhibit"] if (m := re.match(rf"{kind} [A-Z]?[\d.]*\d", x))}
        assert len(numbers) >= count, sorted(numbers)


@pytest.mark.parametrize("paper", papers.PAPERS)
def test_every_chapter_has_a_slider(paper):
    assert any("slider" in exhibit for notebook in select(paper) for exhibit in notebook.exhibits)


def test_every_data_file_opens_with_its_source():
    assert [path for path in DATA.rglob("*.csv") if path.read_bytes()[:2] != b"# "] == []
