import pytest

from structcoco.ledger import Reconstruction, claim, label, no_data, number
from structcoco.ledger.exhibits import exhibits
from structcoco.ledger.report import as_records, as_text, tally


@pytest.mark.parametrize(
    ("printed", "computed", "allowance", "verdict"),
    [
        ("6.9", 6.949, {}, "matches"),
        ("6.90", 6.949, {}, "differs"),
        ("6.9", 6.951, {}, "differs"),
        ("6.9", 7.2, {"input_range": (6.94, 7.3)}, "close"),
        ("6.9", 7.2, {"input_range": (6.96, 7.3)}, "differs"),
        ("6.9", 7.2, {"noise": 0.09}, "close"),
        ("6.9", 7.2, {"noise": 0.08}, "differs"),
        ("12.06", 40.32, {"input_range": (10, 132)}, "no-data"),
        ("6.9", 7.2, {"noise": 1.14}, "close"),
        ("6.9", 7.2, {"noise": 1.16}, "no-data"),
        ("6.9", 40.0, {"input_range": (10, 132)}, "differs"),
    ],
)
def test_a_number_is_judged_at_its_printed_precision(printed, computed, allowance, verdict):
    row = number("id", "Table 1", "x", printed, computed, **allowance)
    assert row.verdict == verdict
    assert (row.cause == "unexplained") == (verdict == "differs")


def test_a_claim_holds_everywhere_mostly_or_not():
    cases = ([True, True], [True, True, False], [True, False], [False, False])
    verdicts = [claim("id", "Section 1", "x", holds, over="two").verdict for holds in cases]
    assert verdicts == ["matches", "close", "differs", "differs"]


def test_nothing_empty_or_undefined_gets_a_verdict():
    with pytest.raises(ValueError, match="at least one"):
        claim("id", "Section 1", "x", [], over="nothing")
    with pytest.raises(ValueError, match="nan"):
        number("id", "Table 1", "x", "1", float("nan"))


OURS = Reconstruction("ours", "repeated error")
MENDED = Reconstruction("mended", "corrected formula")
LOST = no_data("id", "Table 4", "x", "The cell is lost.")


def cell(where, computed, read=None, by=OURS, **options):
    row = number("id", where, "x", "1.0", computed, **options)
    return row if read is None else row.under(by, number("id", where, "x", "1.0", read))


def test_a_reconstruction_leaves_the_verdict_on_the_paper_as_printed():
    row = cell("Table 1", 2.0, read=1.01)
    (record,) = as_records({"paper": [row]})
    assert (record["computed"], record["verdict"], record["basis"]) == (2.0, "differs", "model")
    keys = "reading", "reconstruction_kind", "reconstructed", "reconstructed_verdict"
    assert [record[key] for key in keys] == ["ours", "repeated error", 1.01, "matches"]
    assert '"ours" (repeated error): 1.01 (matches)' in as_text({"paper": [row]})
    with pytest.raises(ValueError, match="judges other"):
        row.under(OURS, number("other", "Table 1", "x", "1.0", 1.0))


def test_each_exhibit_gets_one_outcome_that_says_what_had_to_change():
    rows = [
        cell("Abstract", 1.0, basis="stand-in"),
        *[cell("Table 10", 1.0)] * 3,
        cell("Table 10", 2.0),
        *[cell("Table 2, panel A", 1.0, basis="arithmetic")] * 39,
        cell("Table 2, panel B", 2.0),
        cell("Figure 3.3", 2.0, read=1.0),
        cell("Figure 4", 2.0, read=1.0),
        cell("Figure 4", 2.0, read=1.0, by=MENDED),
        cell("Section 4.1", 1.0),
        *[cell("Section 4.1", 1.0).untestable("Unidentified.")] * 2,
    ]
    assert [(exhibit.name, exhibit.outcome) for exhibit in exhibits(rows)] == [
        ("Table 2", "not reproduced"),
        ("Table 10", "reproduced as printed"),
        ("Figure 3.3", "reproduced by repeating an error"),
        ("Figure 4", "reproduced with a corrected formula"),
        ("Section 4.1", "cannot be tested"),
        ("Abstract", "reproduced with assumed inputs"),
    ]


@pytest.mark.parametrize(
    ("agree", "differ", "lost", "outcome"),
    [
        (6, 0, 2, "reproduced as printed"),
        (6, 2, 1, "cannot be tested"),
        (6, 3, 0, "not reproduced"),
        (0, 3, 8, "not reproduced"),
        (0, 0, 3, "cannot be tested"),
    ],
)
def test_rows_that_cannot_be_tested_never_help_an_exhibit(agree, differ, lost, outcome):
    rows = [cell("Table 4", 1.0)] * agree + [cell("Table 4", 2.0)] * differ + [LOST] * lost
    assert exhibits(rows)[0].outcome == outcome


def test_reports():
    rows = [
        number("a", "Table 1", "x", "1.50", 1.501),
        label("b", "Table 2", "y", "Max", "Min"),
        no_data("c", "Table 3", "z", "The cell is lost."),
    ]
    assert tally(rows) == "1 matches, 1 differs and 1 cannot be tested"
    records = as_records({"paper": rows})
    assert [(r["printed"], r["decimals"]) for r in records] == [
        (1.5, 2),
        ("Max", None),
        (None, None),
    ]
    assert "printed 1.50, computed 1.501" in as_text({"paper": rows})
