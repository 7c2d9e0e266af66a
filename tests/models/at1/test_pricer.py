"""Many prices of one bond, each beside the bond valued afresh."""

import numpy as np
import pytest

from structcoco import InputError
from structcoco.models import at1
from structcoco.models.at1.timeline import Timeline
from tests.models.at1.reference import BOND

TRIGGERS = BOND.share_price * np.exp(-np.geomspace(0.01, 5, 60))
CONVERTS = {"loss_absorption": "conversion"}


def test_a_pricer_changes_only_what_leaves_the_dates_alone():
    pricer = at1.Pricer(BOND)
    for changes in ({"extension_cost": 100}, {"trigger_price": 0.9}, {"share_price": 0.3}):
        assert pricer.clean_price(**changes) == at1.value(BOND.replace(**changes)).clean_price
    with pytest.raises(InputError, match="coupon: is no input of the share"):
        pricer.clean_price(coupon=0.05)


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({}, 0.05),
        ({"failure_intensity": 0.07, "failure_recovery": 0.3, "extension_cost": 4}, 0.05),
        ({"share_volatility": 0.2, "dividend_yield": 0.05, "face_value": 1000}, 0.05),
        ({"maturity_date": "2030-06-23", **CONVERTS, "conversion_multiple": 0.6}, 0.05),
        # These go through the spline, which blurs a kink.
        ({**CONVERTS, "conversion_price": 2.5}, 0.5),
        ({**CONVERTS, "conversion_price_floor": 1.1}, 0.5),
        ({"coupon_stop_price": 1.3}, 0.5),
        ({"failure_intensity": 0.04, "failure_elasticity": 1.2}, 0.5),
    ],
)
def test_prices_by_trigger_are_those_of_each_trigger_alone(changes, error):
    bond = BOND.replace(**changes)
    prices = at1.Pricer(bond).by_trigger(TRIGGERS)
    exact = [at1.value(bond.replace(trigger_price=level)).clean_price for level in TRIGGERS[::3]]
    assert prices[::3] == pytest.approx(exact, abs=error * bond.point)


@pytest.mark.parametrize("triggers", [[], [0.7], [0.9, 0.2, 0.9]])
def test_a_few_triggers_need_no_spline(triggers):
    pricer = at1.Pricer(BOND.replace(coupon_stop_price=1.3))
    alone = [pricer.clean_price(1, trigger_price=level, share_price=2.9) for level in triggers]
    assert pricer.by_trigger(triggers, share_price=2.9) == pytest.approx(alone, abs=1e-6)


def test_a_trigger_must_lie_below_the_share():
    with pytest.raises(InputError, match=r"trigger_prices: must be above 0 and below 3\.2"):
        at1.Pricer(BOND).by_trigger([0.5, 3.2])


@pytest.mark.parametrize(
    "changes",
    [
        {"coupon": 0.06},
        {"rate": 0.01},
        {"rate": None, "zero_curve": [[1, 0.03], [9, 0.05]]},
        {"call_price": 103},
        {"valuation_date": "2023-02-06"},
        {"extension_cost": 100},
    ],
)
def test_only_bonds_with_the_same_payments_share_their_dates(changes):
    assert Timeline.of(BOND.replace(trigger_price=0.7, share_volatility=0.3)) is Timeline.of(BOND)
    assert Timeline.of(BOND.replace(**changes)) is not Timeline.of(BOND)


def test_the_chance_of_a_call_alone_is_that_of_the_valuation():
    assert 0.1 < at1.call_probability(BOND) == at1.value(BOND).call_probability
    assert at1.call_probability(BOND.replace(trigger_price=4)) == 0
