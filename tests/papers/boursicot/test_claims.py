"""The rule by which a claim gets a verdict, or none."""

import pandas as pd
import pytest

from structcoco import papers
from structcoco.ledger.exhibits import AS_PRINTED, exhibits
from structcoco.papers.boursicot.claims.verdicts import Claim


def row(on_all, on_weighted):
    """Each word has a letter for each case: y if the claim holds."""
    triggers = ["all assets"] * len(on_all) + ["risk-weighted assets"] * len(on_weighted)
    holds = [letter == "y" for letter in on_all + on_weighted]
    return Claim(
        "id", "Figure 2", "So.", pd.Series(holds, pd.Index(triggers, name="trigger_on"))
    ).row()


@pytest.mark.parametrize(
    ("on_all", "on_weighted", "verdict", "cause"),
    [
        ("yyy", "yyy", "matches", ""),
        ("yyy", "yyn", "close", "3 of 3 with the trigger on all assets, and 2 of 3"),
        ("ynn", "nnnn", "differs", "0 of 4 with the trigger on risk-weighted"),
        ("yyy", "ynn", "no-data", "turns on the trigger"),
        ("nnnnn", "yyn", "no-data", "turns on the trigger"),
    ],
)
def test_a_verdict_must_not_turn_on_our_trigger(on_all, on_weighted, verdict, cause):
    judged = row(on_all, on_weighted)
    assert (judged.verdict, judged.basis) == (verdict, "stand-in")
    assert cause in judged.cause


def test_a_vague_claim_reports_its_size_and_gets_no_verdict():
    judged = Claim("id", "Figure 7", "It is near a half.", size="it is 40% to 45%").row()
    assert (judged.verdict, judged.computed) == ("no-data", "it is 40% to 45%")


def test_nothing_is_as_printed_and_no_claim_is_changed():
    rows = papers.ledger("boursicot")
    assert rows and not any(row.reading for row in rows)
    assert AS_PRINTED not in {exhibit.outcome for exhibit in exhibits(rows)}
