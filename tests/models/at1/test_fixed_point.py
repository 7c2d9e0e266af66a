"""A perpetual is the limit of ever longer dated bonds, whatever the coarse meshes say."""

import datetime
import re

import numpy as np
import pytest

from structcoco.models import at1
from tests.models.at1.reference import call_by_call, daily_dates

QUARTERLY = {"coupons_per_year": 4, "call_every_years": 0.25, "extension_cost": 20}
CREEPING = at1.Bond(
    valuation_date="2023-04-17",
    first_call_date="2024-05-10",
    coupon=0.074,
    reset_margin=0.0442,
    reset_index=-0.0034,
    share_price=11.51,
    share_volatility=0.13,
    dividend_yield=0.073,
    rate=-0.0039,
    trigger_price=3.277,
    **QUARTERLY,
)
SLOW = CREEPING.replace(
    valuation_date="2024-08-05",
    first_call_date="2027-05-08",
    day_count="act/365",
    coupon=0.0562,
    reset_margin=0.0393,
    reset_index=-0.002,
    share_price=9.7,
    share_volatility=0.24,
    dividend_yield=0.065,
    trigger_price=0.884,
    rate=-0.0051,
    loss_absorption="conversion",
    conversion_price_floor=5.45,
    failure_intensity=0.0043,
    coupon_stop_price=5.54,
)


def test_a_call_boundary_that_creeps_away_from_the_trigger():
    # On the coarsest mesh the boundary sticks at the trigger, and the price is 109.69.
    assert at1.value(CREEPING).price == pytest.approx(102.87, abs=0.01)


def test_a_boundary_that_creeps_for_centuries_against_crank_nicolson():
    short, long = (call_by_call(SLOW, daily_dates(SLOW, n), 0.005, 0.03) for n in (200, 500))
    assert at1.value(SLOW).price == pytest.approx(long, abs=0.05)
    assert short > long + 2  # At a negative rate, even 200 years are not for ever.


@pytest.mark.parametrize("seed", range(24))
def test_a_perpetual_agrees_with_a_distant_maturity(seed):
    generator = np.random.default_rng(seed)
    uniform, rate = generator.uniform, generator.uniform(-0.008, 0.02)
    bond = CREEPING.replace(
        first_call_date=datetime.date(2024 + seed % 5, 1 + seed % 12, 10),
        coupon=uniform(0.03, 0.08),
        reset_margin=uniform(0.03, 0.06),
        reset_index=rate,
        rate=rate,
        call_every_years=generator.choice([0.25, 0.25, 0.5, 1, 5]),
        extension_cost=generator.choice([0, 5, 10, 20, 30]),
        share_volatility=uniform(0.09, 0.35),
        dividend_yield=uniform(0.02, 0.08),
        trigger_price=uniform(1, 5),
    )
    if seed % 4 == 0:
        bond = bond.replace(
            share_price=None, trigger_price=0, failure_intensity=uniform(0.01, 0.08)
        )
    dated = bond.replace(maturity_date=bond.first_call_date.replace(year=2195))
    assert at1.Pricer(bond).clean_price() == pytest.approx(
        at1.Pricer(dated).clean_price(), abs=0.02
    )


@pytest.mark.parametrize(
    "bond",
    [
        SLOW,
        at1.Bond(
            valuation_date="2024-08-05",
            next_coupon_date="2024-11-08",
            coupon=0.06,
            rate=0.01,
            share_price=10,
            share_volatility=0.3,
            failure_intensity=0.01,
            face_value=25,
        ),
    ],
    ids=["creeping boundary", "no call"],
)
def test_a_price_that_turns_on_the_distant_future_gives_the_dated_one_too(bond):
    note = at1.value(bond).note
    maturity, price = re.search(r"of (2174-..-08), the clean price would be (.*)\.", note).groups()
    dated = at1.value(bond.replace(maturity_date=maturity))
    assert dated.clean_price == pytest.approx(float(price), abs=0.005)
    assert not dated.note


def test_a_perpetual_that_agrees_with_a_distant_maturity_has_no_note():
    assert not at1.value(CREEPING).note
