import numpy as np
import pandas as pd
import pytest

import structcoco
from structcoco import InputError
from structcoco.locations import DATA
from structcoco.models import at1, load

BONDS = [
    at1.Bond(**{name: cell for name, cell in row.items() if name != "name"})
    for row in load("at1").calibration.example
]


def quoted(triggers=(1.1, 2.3), **truth):
    """The example's bonds at the model's own prices, with the truth hidden."""
    levels = dict(zip((0.05125, 0.07), triggers, strict=True))
    true = [bond.replace(trigger_price=levels[bond.cet1_trigger], **truth) for bond in BONDS]
    return [
        b.replace(market_price=at1.value(t).clean_price) for b, t in zip(BONDS, true, strict=True)
    ]


def credit_suisse():
    bonds, days = (
        pd.read_csv(DATA / "credit-suisse" / f"{name}.csv", comment="#")
        for name in ("bonds", "prices")
    )
    market = [name for name in days if name not in set(bonds["name"])]
    return days.melt(market, var_name="name", value_name="market_price").merge(bonds, on="name")


@pytest.mark.parametrize("intensity", [0.0, 0.02, 0.07])
def test_known_parameters_come_back_and_a_blank_price_is_predicted(intensity):
    *bonds, last = quoted(failure_intensity=intensity)
    fit = at1.calibrate([*bonds, last.replace(market_price=None)])
    assert fit.converged and fit.rmse < 0.005 and not fit.notes
    assert [bond.trigger_price for bond in fit.inputs[:2]] == pytest.approx([2.3, 1.1], rel=0.02)
    assert fit.inputs[0].failure_intensity == pytest.approx(intensity, abs=3e-4)
    assert at1.value(fit.inputs[-1]).clean_price == pytest.approx(last.market_price, abs=0.02)
    assert len(fit.errors) == len(bonds)
    assert fit.parameters["trigger_price at 0.07"] == fit.inputs[0].trigger_price


@pytest.mark.parametrize(
    ("name", "truth"), [("extension_cost", 14), ("share_volatility", 0.5), ("coupon_stop_price", 5)]
)
def test_other_inputs_can_be_fitted(name, truth):
    fit = at1.calibrate(quoted(**{name: truth}), ["trigger_price", name])
    assert getattr(fit.inputs[0], name) == pytest.approx(truth, rel=0.02)


def test_fitting_a_coupon_stop_too_never_fits_worse():
    day = credit_suisse().query("trade_date == '2023-03-08'")
    alone, both = (
        structcoco.calibrate(day, model="at1", fit=["trigger_price", *more], jobs=1)["rmse"].iloc[0]
        for more in ([], ["coupon_stop_price"])
    )
    assert both < alone + 0.01


def test_too_few_prices():
    alone = [BONDS[0], BONDS[1].replace(market_price=None)]
    fit = at1.calibrate(alone)
    assert fit.rmse < 0.01 and "Too few prices" in fit.notes[0]
    high, low = (bond.trigger_price for bond in fit.inputs)
    assert low / high == pytest.approx(0.05125 / 0.07)
    table = structcoco.calibrate(
        structcoco.example("calibrate-at1").head(2).assign(market_price=[97, None]), model="at1"
    )
    assert table["unidentified"].tolist() == [[], ["trigger_price"]]
    with pytest.raises(InputError, match=r"too few prices: .* have 1, for 2 parameters"):
        at1.calibrate(alone, ["trigger_price", "failure_intensity"])
    with pytest.raises(InputError, match="fit: must name some of"):
        at1.calibrate(alone, ["coupon"])


def test_a_fit_says_when_it_is_nonsense():
    table = structcoco.example("calibrate-at1").replace({86.3: 150})
    reachable = structcoco.calibrate(table, model="at1")["reachable"]
    assert reachable.tolist()[:5] == [True, True, False, True, True]
    dear = at1.calibrate([*BONDS[:2], BONDS[2].replace(market_price=150), *BONDS[3:]])
    assert "No parameter reaches the market price 150" in " ".join(dear.notes)
    assert "One quote dominates: bond 3 at 150" in " ".join(dear.notes)
    level = at1.calibrate([bond.replace(market_price=90) for bond in BONDS])
    assert "A constant price does better" in " ".join(level.notes)
    idle = at1.calibrate(BONDS, ["trigger_price", "failure_recovery"])
    assert idle.unidentified == ("failure_recovery",)


def test_credit_suisse_bonds_are_predicted_from_the_others():
    calm = credit_suisse().query("trade_date <= '2023-03-08'")
    tables = [
        calm.assign(issuer=name, market_price=calm["market_price"].mask(calm["name"] == name))
        for name in calm["name"].unique()
    ]
    fitted = structcoco.calibrate(pd.concat(tables, ignore_index=True), model="at1", jobs=1)
    left_out = fitted[fitted["market_price"].isna()].merge(calm, on=["name", "trade_date"])
    assert len(left_out) == 63 and fitted["converged"].all()
    assert np.sqrt(np.mean((left_out["clean_price"] - left_out["market_price_y"]) ** 2)) < 3.3


def unlisted(count, noise, **truth):
    """Bonds with no share, at the model's prices plus seeded noise."""
    generator, bonds = np.random.default_rng(4), []
    for k in range(count):
        bond = at1.Bond(
            valuation_date="2024-09-23",
            coupon=generator.uniform(0.035, 0.09),
            first_call_date=f"{2025 + k % 8}-{1 + k % 12:02}-15",
            reset_margin=generator.uniform(0.03, 0.07),
            rate=0.025,
        )
        price = at1.Pricer(bond).clean_price(**truth) + noise * generator.normal()
        bonds.append(bond.replace(market_price=price))
    return bonds


def test_with_no_share_the_intensity_alone_is_fitted():
    fit = at1.calibrate(unlisted(5, 0, failure_intensity=0.041))
    assert fit.parameters == pytest.approx({"failure_intensity": 0.041}, abs=1e-5)
    assert fit.converged and not fit.notes
    truth = {"failure_intensity": 0.033, "intensity_volatility": 0.45}
    assert at1.calibrate(unlisted(6, 0, **truth), list(truth)).parameters == pytest.approx(
        truth, rel=0.01
    )
    with pytest.raises(InputError, match="share_price: is needed to vary trigger_price"):
        at1.calibrate(fit.inputs, ["trigger_price"])


@pytest.mark.parametrize("count", [None, 4, 25])
def test_left_out_errors_are_those_of_a_fit_without_the_price(count):
    bonds = unlisted(count, 1.0, failure_intensity=0.035) if count else BONDS
    errors = at1.left_out_errors(bonds)
    for i, bond in enumerate(bonds[:5]):
        hidden = [*bonds[:i], bond.replace(market_price=None), *bonds[i + 1 :]]
        predicted = at1.value(at1.calibrate(hidden).inputs[i]).clean_price
        assert errors[i] == pytest.approx(predicted - bond.market_price, abs=0.02)
    assert at1.left_out_errors(bonds[:1]) == [None]


def test_faces_weigh_alike_in_a_fit():
    small = BONDS[0].replace(face_value=25, market_price=BONDS[0].market_price / 4)
    assert at1.calibrate([small, *BONDS[1:]]).parameters == pytest.approx(
        at1.calibrate(BONDS).parameters
    )


def test_a_fit_is_of_one_issuer_in_any_letter_case():
    shouted = BONDS[0].replace(issuer="EXAMPLE  BANK")
    assert at1.calibrate([shouted, *BONDS[1:]]).parameters == at1.calibrate(BONDS).parameters
    with pytest.raises(InputError, match="issuer: differs"):
        at1.calibrate([BONDS[0].replace(issuer="Other"), *BONDS[1:]])


def test_a_scenario_on_the_share_moves_a_fitted_intensity():
    fitted = at1.calibrate([bond.replace(failure_elasticity=1) for bond in BONDS]).inputs[0]
    fallen = fitted.replace(share_price=8)
    by_hand = fallen.replace(
        failure_reference_price=None, failure_intensity=fitted.failure_intensity * 12 / 8
    )
    assert at1.value(fallen).price == pytest.approx(at1.value(by_hand).price, abs=1e-9)
