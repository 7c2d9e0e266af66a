"""Levels far below the share, and horizons of centuries, against sums of digital options."""

import math

import numpy as np
import pytest
from scipy.special import log_ndtr, ndtr

from structcoco import NoSolutionError
from structcoco.models.at1 import value
from tests.models.at1.reference import BOND, UNCALLED, dates

# Ten thousand years of coupons, on a calendar that repeats every 1,461 days.
CYCLE = np.array([years for _, years, _, _ in dates(BOND, 4)])
YEARS = (CYCLE + 1461 / 365 * np.arange(2500)[:, None]).ravel()


def coupons(bond, years):
    """Each coupon's value if it is lost at the trigger, or else skipped below the stop."""
    variance, intensity = bond.share_volatility**2, bond.failure_intensity or 0
    nu = bond.rate - bond.dividend_yield + intensity - variance / 2
    distance = math.log(bond.share_price / (bond.trigger_price or bond.coupon_stop_price))
    deviation = np.sqrt(variance * years)
    paid = ndtr((distance + nu * years) / deviation)
    if bond.trigger_price:
        paid -= np.exp(log_ndtr((nu * years - distance) / deviation) - 2 * nu * distance / variance)
    return 50 * bond.coupon * paid * np.exp(-(bond.rate + intensity) * years)


@pytest.mark.parametrize("stop", [0.15, 0.9, 4.0])
def test_a_coupon_stop_with_no_trigger(stop):
    bond = UNCALLED.replace(maturity_date="2037-12-23", coupon_stop_price=stop, dividend_yield=0.02)
    years = YEARS[:30]
    expected = coupons(bond, years).sum() + 100 * math.exp(-bond.rate * years[-1])
    assert value(bond).price == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    "changes",
    [
        {"rate": -0.01, "trigger_price": 0.4},
        {"rate": -0.004, "trigger_price": 0.9, "share_volatility": 0.2, "dividend_yield": 0.05},
        {"rate": 0.01, "trigger_price": 0.02, "share_volatility": 0.15, "dividend_yield": 0.11},
        {"rate": 0.02, "coupon_stop_price": 0.3, "dividend_yield": 0.03},
        {"rate": 0.02, "trigger_price": 2.1, "share_volatility": 0.2, "failure_intensity": 0.04},
        {"rate": 0.002, "coupon_stop_price": 2.9, "share_volatility": 0.2},
        {"rate": 0.002, "trigger_price": 2.5, "share_volatility": 0.2},
        # Slow discounting lets a level matter that the share needs centuries to reach.
        {"rate": 0.002, "trigger_price": 0.001, "share_volatility": 0.1},
        {"rate": 0.002, "trigger_price": 0.05, "share_volatility": 0.05},
        {"rate": 0.005, "coupon_stop_price": 0.001, "share_volatility": 0.1},
        {"rate": 0.01, "trigger_price": 1e-5, "share_volatility": 0.2},
        {"rate": 0.002, "trigger_price": 0.001, "share_volatility": 0.1}
        | {"coupon": 0.0018, "first_call_date": "2027-06-23"},  # Too cheap ever to be called.
    ],
)
def test_a_perpetual_with_no_call_is_the_sum_of_its_coupons(changes):
    bond = UNCALLED.replace(**changes)
    assert value(bond).price == pytest.approx(coupons(bond, YEARS).sum(), abs=0.01)


def test_a_trigger_that_ends_the_coupons_too_slowly_leaves_no_price():
    bond = UNCALLED.replace(
        rate=-0.01, trigger_price=0.4, share_volatility=0.2, dividend_yield=-0.01
    )
    assert np.diff(coupons(bond, np.array([1000.0, 2000.0]))) > 0
    with pytest.raises(NoSolutionError, match="worth more than any sum"):
        value(bond)
