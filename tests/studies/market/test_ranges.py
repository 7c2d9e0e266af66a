import numpy as np
import pytest
from scipy import stats

from structcoco.models import at1
from structcoco.studies import market
from structcoco.studies.market.ranges import allowed

DAYS = [rows for _, rows in market.issuer_quotes().groupby("day")]


@pytest.mark.parametrize("day", [DAYS[0], DAYS[-1]], ids=["calm", "crisis"])
def test_the_edge_of_the_range_is_where_an_f_test_on_exact_prices_rejects(day):
    bonds = list(day.bond)
    least = 9 * at1.calibrate(bonds, ["trigger_price", "failure_intensity"]).rmse ** 2
    limit = least * (1 + stats.f.ppf(0.95, 1, 6) / 6)
    high, low = ([b for b in bonds if b.cet1_trigger == k] for k in (0.07, 0.05125))
    # A trigger as remote as the search goes is no edge.
    edge = [point for point in allowed(bonds, 0.95)[0.07] if point["trigger_price"] > 1e-4]
    assert len(edge) > 8
    for point in [*edge[::3], edge[-1]]:
        errors = [at1.value(b.replace(**point)).clean_price - b.market_price for b in high]
        others = [b.replace(failure_intensity=point["failure_intensity"]) for b in low]
        squares = np.sum(np.square(errors)) + 2 * at1.calibrate(others, "trigger_price").rmse ** 2
        assert squares == pytest.approx(limit, rel=0.04)


def test_exact_prices_give_a_narrow_range_around_the_truth():
    true = [
        bond.replace(trigger_price=12 * bond.cet1_trigger, failure_intensity=0.03)
        for bond in DAYS[1].bond
    ]
    bonds = [bond.replace(market_price=at1.value(bond).clean_price) for bond in true]
    cases = market.implied_ranges(DAYS[1].assign(bond=bonds)).set_index(["case", "quantity"])
    given = cases.loc["as given"]
    assert given["name"][["loss", "call"]].tolist() == ["4.5% 2030-09", "7.5% 2023-07"]
    truths = {"trigger": 0.84, "intensity": 0.03, "loss": at1.loss_probability(true[-1], 1)}
    for name, truth in truths.items():
        assert given.loc[name, ["low", "high"]].tolist() == pytest.approx([truth] * 2, rel=0.2)
        assert given.fitted[name] == pytest.approx(truth, rel=0.02)
    triggers = cases.xs("trigger", level="quantity")
    assert triggers.volatility.tolist() == pytest.approx([0.477 / 1.5, 0.477, 0.477 * 1.5])
    assert triggers.fitted.is_monotonic_decreasing
