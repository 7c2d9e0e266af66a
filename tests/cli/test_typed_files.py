"""Files as analysts type them, through the command, with the values that they mean."""

import io
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import structcoco
from structcoco import StructCocoWarning
from structcoco.batch import api
from structcoco.models import Model
from tests.batch import toy

BOND = {
    "valuation_date": "2023-03-28",
    "coupon": "6%",
    "first_call_date": "2027-06-15",
    "reset_margin": "450bp",
    "reset_index": "3%",
    "share_price": 10,
    "share_volatility": "35%",
    "rate": "3%",
    "trigger_price": 2,
}
STERLING = {
    "valuation_date": "2025-06-27",
    "coupon": "7.5%",
    "coupons_per_year": 4,
    "day_count": "act/act",
    "first_call_date": "2032-02-28",
    "first_reset_date": "2032-08-28",
    "call_window_months": 0,
    "reset_margin": "329.4bp",
    "loss_absorption": "conversion",
    "conversion_price": "£1.764",
    "share_volatility": "30%",
    "rate": "4.2%",
}


@pytest.fixture
def value(run):
    """The rows that at1 gives for a file's text or for one bond; with a status, the message."""

    def value(typed, *options, status=0):
        text = typed if isinstance(typed, str) else pd.DataFrame([typed]).to_csv(index=False)
        done = run("value", "at1", "-", "--json", *options, input=text, status=status)
        return done.stderr if status else json.loads(done.stdout)

    return value


def test_a_bonds_price_in_percent_is_in_percent_of_face(run, value):
    (row,) = value(BOND | {"call_price": "100%", "market_price": "90%"})
    assert row["clean_price"] == pytest.approx(98.39, abs=0.01)
    assert row["yield_to_call"] == pytest.approx(0.08893, abs=1e-5)
    book = openpyxl.Workbook()
    book.active.append([*BOND, "call_price", "market_price"])
    book.active.append([*BOND.values(), 1, 0.9])
    book.active["J2"].number_format = book.active["K2"].number_format = "0.00%"
    book.save("bond.xlsx")
    assert json.loads(run("value", "at1", "bond.xlsx", "--json").stdout) == [row]
    (small,) = value(BOND | {"face_value": 25, "call_price": "100%", "market_price": "90%"})
    assert (small["call_price"], small["market_price"]) == (25, 22.5)


def test_a_percentage_is_no_share_price(value):
    assert "cet1_trigger" in value(BOND | {"trigger_price": "7%"}, status=2)


def test_pence(value):
    (row,) = value(STERLING | {"share_price": "450p", "trigger_price": "100p"})
    assert row["clean_price"] == pytest.approx(115.65, abs=0.02)
    said = value(STERLING | {"share_price": 450, "trigger_price": 100}, status=2)
    assert "share_price: 450 could be pounds or pence, as conversion_price is in £" in said


def test_a_desks_headers(value):
    (row,) = value(
        "valuation_date,coupon,coupon_frequency,day_count,first_call_date,first_reset_date,"
        "reset_spread,reset_index,share_price,share_volatility,rate,trigger_price,price,"
        "call_window_months\n"
        "2023-03-28,4.625%,1,act/act,2027-10-30,2028-04-30,474.7bp,3%,9,45%,3%,1.5,65.366,0\n"
    )
    assert row["clean_price"] == pytest.approx(76.71, abs=0.01)
    assert row["accrued_interest"] == pytest.approx(4.625 * 332 / 365)
    assert row["yield_to_call"] == pytest.approx(0.1580, abs=1e-4)


def test_a_term_sheets_words(value):
    words = {
        "Coupon": "7 1/2%",
        "Coupons per year": "Quarterly",
        "Day count": "ACT/ACT (ICMA)",
        "Maturity date": "Perpetual",
        "Reset margin": "+329.4 bps",
        "Reset years": "5y",
        "Loss absorption": "Equity conversion",
        "First call date": "28-Feb-32",
    }
    clean = STERLING | {"share_price": "£4.50", "trigger_price": "£1"}
    typed = {title.lower().replace(" ", "_") for title in words}
    (row,) = value({name: cell for name, cell in clean.items() if name not in typed} | words)
    assert row["price"] == value(clean)[0]["price"]
    assert "loss_absorption" in value(clean | {"loss_absorption": "Temporary write-down"}, status=2)


def test_a_funds_holdings(value):
    (row,) = value(
        'Northgate Fund\nFund Holdings as of,"Mar 28, 2023"\n \n'
        "Name,Market Value,Weight (%),CUSIP,Price,Maturity,Coupon (%),Yield to Call (%),"
        "valuation_date,first_call_date,reset_margin,reset_index,share_price,share_volatility,rate,"
        'trigger_price\n"ALDER BANK","2,119,419.95","4.52","01234E108","93.24","Dec 31, 2079",'
        '"6.75","-","Mar 28, 2023","Jun 15, 2027",450bp,3%,10,35%,3%,2\n'
        ' \n"Holdings are subject to change."\n'
    )
    (clean,) = value(
        BOND | {"coupon": 0.0675, "maturity_date": "2079-12-31", "market_price": 93.24}
    )
    assert {name: row[name] for name in clean} == clean
    assert row["CUSIP"] == "01234E108"


def test_an_old_result_never_comes_back_under_its_name(value):
    (old,) = value(BOND, "--sensitivities")
    (new,) = value(old | {"share_price": 4})
    assert (new["given_vega"], new["given_price"]) == (repr(old["vega"]), repr(old["price"]))
    assert {"vega", "rho", "market_price"}.isdisjoint(new)
    assert new["price"] == value(BOND | {"share_price": 4})[0]["price"]


def test_an_issuer_is_one_in_any_case_and_never_blank_among_named_ones(run):
    bonds = structcoco.example("calibrate-at1")
    command = "calibrate", "-", "--model", "at1", "--json"
    cased = bonds.assign(issuer=["Example Bank", "EXAMPLE BANK"] * 3).to_csv(index=False)
    fitted = pd.read_json(io.StringIO(run(*command, input=cased).stdout))
    assert fitted["failure_intensity"].unique() == pytest.approx([0.0194], abs=1e-4)
    assert fitted["trigger_price"].unique() == pytest.approx([2.02, 1.25], abs=0.01)
    blank = bonds.assign(issuer=["Example Bank", *[None] * 5]).to_csv(index=False)
    assert "row 3, issuer: is blank" in run(*command, input=blank, status=2).stderr


@pytest.mark.parametrize("options", [("--out", "out.csv"), ("--json",)])
def test_a_price_far_from_the_market_is_said_wherever_the_results_go(run, options):
    pd.DataFrame([BOND | {"market_price": 40}]).to_csv("bond.csv", index=False)
    assert "far from the market_price" in run("value", "at1", "bond.csv", *options).stderr


def test_so_is_a_fit_that_failed(run, monkeypatch):
    fit = Model(toy.Case, {"converged": ""}, lambda case: {"converged": case.x > 0}, [])
    monkeypatch.setattr(api, "load_calibration", lambda _, **options: fit)
    Path("banks.csv").write_text("x\n1\n-1\n")
    assert (
        "the fit failed in 1 of 2 rows" in run("calibrate", "banks.csv", "--out", "fit.csv").stderr
    )
    with pytest.warns(StructCocoWarning, match="the fit failed"):
        structcoco.calibrate("banks.csv")


def test_leverage_is_never_carried_beside_results_for_another(run):
    structcoco.example("hilscher-raviv").assign(Leverage=0.97).to_csv("banks.csv", index=False)
    assert (
        "Leverage: give asset_value" in run("value", "hilscher-raviv", "banks.csv", status=2).stderr
    )
