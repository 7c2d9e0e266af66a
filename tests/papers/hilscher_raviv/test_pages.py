import math

import pytest

from structcoco import InputError
from structcoco.cli.notebooks import select
from structcoco.display.page import Page
from tests.reruns.harness import results


@pytest.fixture
def prose(monkeypatch):
    """What a page's opening cells say, with a reader's edit run after the bank is built."""

    def run(name, cells, edit="", **parameters):
        said, (notebook,) = [], select(f"hilscher-raviv/{name}")
        monkeypatch.setattr(Page, "text", lambda self, markdown: said.append(markdown))
        monkeypatch.setattr(Page, "warn", lambda self, text: said.append(text))
        edited = {"cell_type": "code", "metadata": {}, "source": edit}
        results([*notebook.cells[:4], edited, *notebook.cells[4:cells]], parameters)
        return " ".join(said)

    return run


@pytest.mark.parametrize("name", ["model", "default-risk", "risk-shifting"])
def test_a_bank_that_starts_past_a_barrier_says_so(prose, name):
    assert "has already" not in prose(name, 4)
    assert "has already converted" in prose(name, 4, maturity=5)
    assert "has already been seized" in prose(name, 4, maturity=9)


def test_an_edit_in_a_later_cell_withdraws_the_findings(prose):
    assert "The ratio decides" in prose("risk-shifting", 7)
    said = prose("risk-shifting", 7, edit="bank = bank.replace(junior_face=0.5)")
    assert "your parameters" in said and "The ratio decides" not in said


def test_a_leverage_that_the_asset_value_would_override_is_refused(prose):
    with pytest.raises(InputError, match="leverage: has no effect"):
        prose("model", 4, leverage=0.9, asset_value=110)


def tables(name, **parameters):
    (notebook,) = select(f"hilscher-raviv/{name}")
    namespace = {}
    for cell in notebook.cells:
        tags = cell["metadata"].get("tags", ())
        if "show" in tags or "parameters" in tags:
            exec("".join(cell["source"]), namespace)
            namespace |= parameters
    return namespace


def test_table_5_marks_only_the_triggers_that_the_bank_has_passed():
    page = tables("risk-shifting", leverage=103 * math.exp(-0.025) / 104.3)
    assert page["table_5"].groupby("conversion_buffer").converted.sum().tolist() == [
        0,
        0,
        0,
        11,
        11,
    ]

    # With equity only, the swing is that of one down-and-out call on the rescaled assets.
    bank = page["bank"].replace(asset_value=100 * math.exp(-0.025) / 0.95)
    low, high = bank.replace(asset_volatility=[0.01, 0.09]).assets_above(97).down_out_call(100)
    swing = page["swings"]["Equity only, same leverage", 0.95]
    assert swing == pytest.approx(100 * (high - low) / bank.asset_value, rel=1e-9)


def test_the_design_leaves_out_a_converted_bank_or_names_the_leverages(prose):
    assert tables("design", leverages=[0.9, 0.98])["drift"].leverage.tolist() == [0.9]
    with pytest.raises(InputError, match=r"leverages: .* already converted"):
        prose("design", 4, leverages=[0.98])
