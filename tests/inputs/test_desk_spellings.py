"""Each model reads a desk's headers and cells, or refuses them. None takes a default in silence."""

import dataclasses

import pytest

import structcoco
from structcoco import InputError, models
from structcoco.inputs.cases import read_cases
from structcoco.inputs.table import squeezed


def row(model, changes, without=()):
    example = structcoco.example(model).iloc[0].dropna().to_dict()
    return {name: cell for name, cell in example.items() if name not in without} | changes


def read(model, changes, without=()):
    cases = read_cases([row(model, changes, without)], models.load(model).inputs)
    return cases.groups[0][1]


@pytest.mark.parametrize(
    ("model", "header", "cell", "name", "meant"),
    [
        ("at1", "Cpn Frequency", "Quarterly in arrears", "coupons_per_year", 4),
        ("at1", "Nxt Call Dt", "15 Jul 2027", "first_call_date", "2027-07-15"),
        ("at1", "Initial credit spread", "450 basis points", "reset_margin", 0.045),
        ("at1", "Cpn", "6.125 per cent.", "coupon", 0.06125),
        ("at1", "Basis", "A/360", "day_count", "act/360"),
        ("at1", "Reset term", "10-year", "reset_years", 10.0),
        ("at1", "Trigger px", 0.5, "trigger_price", 0.5),
        ("at1", "Div yld", "3%", "dividend_yield", 0.03),
        ("at1", "CoCo action", "Converts", "loss_absorption", "conversion"),
        ("at1", "Extension cost", "5%", "extension_cost", 5.0),
        ("at1", "Extension cost (bp)", 700, "extension_cost", 7.0),
        ("at1", "Call price", "Par", "call_price", None),
        ("at1", "Conversion price", "n/a", "conversion_price", None),
        ("at1", "Mkt px", "–", "market_price", None),
        ("equity-derivative", "Coupon freq", "S/A", "coupons_per_year", 2.0),
        ("equity-derivative", "Loss type", "Full write-down", "loss_absorption", "write-down"),
        ("meng", "Jump sigma", "4%", "jump_volatility", 0.04),
        ("compare", "Lambda", 0.5, "jump_intensity", 0.5),
    ],
)
def test_read(model, header, cell, name, meant):
    given = getattr(read(model, {header: cell}, [name]), name)
    assert str(given).strip("[].") in (str(meant), str(meant).removesuffix(".0"))


@pytest.mark.parametrize(
    ("model", "header", "name"),
    [
        ("at1", "Margin over swaps", "reset_margin"),
        ("at1", "Call start", "first_call_date"),
        ("at1", "Interest payment dates", "coupons_per_year"),
        ("at1", "Bid", "market_price"),
        ("at1", "Nominal", "face_value"),
        ("at1", "LGD", "failure_recovery"),
        ("equity-derivative", "DPS", "dividend_yield"),
        ("hilscher-raviv", "Jump probability", "jump_intensity"),
        ("compare", "Dividend paid", "dividend_yield"),
    ],
)
def test_a_hint_at_an_input_is_refused_only_if_that_input_is_missing(model, header, name):
    with pytest.raises(InputError, match=f"{header}: .*{name}"):
        read(model, {header: 1}, [name])
    blanks = dict.fromkeys([name, "jump_mean", "jump_volatility"], "")
    if model != "hilscher-raviv":
        blanks = {name: ""}
    assert read(model, blanks | row(model, {header: 1}))


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        ("at1", {"maturity_date": "#N/A"}, "maturity_date: '#N/A' is not a date"),
        ("at1", {"reset_margin": "#N/A"}, "reset_margin: must be a number"),
        ("at1", {"call_price": 1000}, "call_price: is out of scale"),
        ("at1", {"loss_absorption": "TWD"}, "no write-down here is temporary"),
        ("at1", {"issue_date": "2023-02-10"}, "a new issue settles on that day"),
        ("equity-derivative", {"face": "100%"}, "face: must be a number"),
        (
            "equity-derivative",
            {"share_price": 450, "trigger_price": 100, "conversion_price": 1.764},
            "pounds and pence",
        ),
        ("hilscher-raviv", {"Leverage ratio": 0.95}, "give asset_value"),
        ("hilscher-raviv", {"Jump size": "20%"}, "negative for a loss"),
        ("meng", {"Loss absorption": "write-down"}, "give conversion_loss"),
        ("compare", {"FX rate": 1.3}, "share's currency"),
    ],
)
def test_refused(model, changes, message):
    with pytest.raises(InputError, match=message):
        read(model, changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trigger_price": 0}, "No loss is priced"),
        ({"share_price": 320}, "under 1% of share_price"),
        ({"loss_absorption": "conversion", "conversion_price": 176.4}, "in pence"),
    ],
)
def test_a_likely_slip_of_units_has_a_note(changes, message):
    assert message in structcoco.value("at1", [row("at1", changes)])["note"][0]


@pytest.mark.parametrize(
    "model", ["at1", "meng", "equity-derivative", "hilscher-raviv", "boursicot", "compare"]
)
def test_no_header_has_two_meanings(model):
    inputs = models.load(model).inputs
    meanings = dict.fromkeys(map(squeezed, inputs.refused), "refused")
    for field in dataclasses.fields(inputs):
        for title in field.metadata["spec"].titles(field.name):
            assert meanings.setdefault(squeezed(title), field.name) == field.name, title
