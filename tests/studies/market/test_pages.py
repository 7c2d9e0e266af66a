"""What the pages compute and say, and what they do with a reader's file."""

import numpy as np
import pytest

from structcoco.cli.notebooks import select
from structcoco.display import page
from structcoco.models import at1, derivative, hilscher_raviv, pennacchi
from structcoco.papers.hilscher_raviv import inputs
from structcoco.papers.schmitt import inputs as schmitt
from structcoco.studies import market
from structcoco.studies.market.quotes import credit_suisse_table
from structcoco.studies.market.rivals import repaid_at_call
from tests.reruns.changes.market import BANKS, BONDS, HISTORY


@pytest.fixture
def run(monkeypatch):
    """Runs a page's code, and gives its variables, with its outputs as "shown"."""

    def run(name, **parameters):
        shown = []
        namespace = {"shown": shown}
        monkeypatch.setattr(page, "_show", lambda data, **about: shown.append((data, about)))
        for cell in select(f"market/{name}")[0].cells:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), namespace)
            if "parameters" in cell["metadata"].get("tags", ()):
                namespace |= parameters
        return namespace

    return run


def test_the_contract_runs_from_the_closed_form_to_the_whole_bond(run):
    results = run("contract")
    bond, prices = results["bond"], results["terms"].clean_price
    coco = repaid_at_call(bond, 0.4)
    closed = derivative.price(coco, "equity") - coco.accrued_interest
    assert prices.iloc[0] == pytest.approx(closed, abs=0.05)
    assert prices.iloc[-1] == pytest.approx(at1.value(bond).clean_price)


def test_a_perpetual_with_no_finite_value_has_no_price(run):
    results = run(
        "contract", trigger_price=0, coupon_stop_price=0, failure_intensity=0, rate=-0.005
    )
    assert results["terms"].set_index("term").clean_price.isna().tolist() == [0, 1, 0, 0, 0, 0]
    assert results["finite"] == ["The issuer chooses", "Repaid at the call"]


def test_the_next_day_uses_neither_its_prices_nor_its_volatility(run, tmp_path):
    table = credit_suisse_table().query(
        "cet1_trigger == '0.07' and '2023-02' < trade_date < '2023-03-09'"
    )
    table = table.drop(columns=["isin", "index"]).groupby("trade_date").head(4)
    table.to_csv(tmp_path / "usual.csv", index=False)
    table.loc[table.trade_date == "2023-03-08", ["market_price", "share_volatility"]] = "50", "0.9"
    table.to_csv(tmp_path / "moved.csv", index=False)
    usual, moved = (
        run("credit-suisse", bonds_file=tmp_path / name)["moves"]
        for name in ("usual.csv", "moved.csv")
    )
    assert usual.equals(moved)
    root = usual["Square root of the share"].iloc[0]
    assert root == pytest.approx(90.6 * np.sqrt(2.67 / 2.85))


def test_structural_models_let_shareholders_outlast_a_write_down():
    bank = inputs.bank(conversion_ratio=0.0)
    converted = np.array([bank.conversion_barrier])
    paid = hilscher_raviv.payoffs(bank, converted, converted)
    assert paid["coco"] == 0 and paid["equity"] > 0
    bank = schmitt.bank(conversion_multiple=0.0)
    assert bank.conversion_threshold > 1
    assert pennacchi.bank.conversion_value(bank, bank.conversion_threshold, 0.03) == 0


def test_the_last_days_market_value_by_hand():
    last = market.credit_suisse_accounts().loc["2023-03-17"]
    assert last[["total_assets", "market_value"]].tolist() == pytest.approx([531358, 1.86 * 3941.3])


@pytest.mark.parametrize("name", ["contract", "euro-banks", "credit-suisse", "implied", "hsbc"])
def test_a_readers_file_drops_all_that_is_said_of_our_banks(name, run, tmp_path):
    files = {"bonds_file": BONDS, "history_file": HISTORY, "banks_file": BANKS}
    shown = run(name, **{parameter: write(tmp_path) for parameter, write in files.items()})["shown"]
    text = " ".join(data.get("text/markdown", "") + data.get("text/html", "") for data, _ in shown)
    assert any(about["kind"] == "figure" for _, about in shown)
    assert [word for word in ("Suisse", "HSBC", "2023", "francs", "nan") if word in text] == []
