import math

import numpy as np
import pytest

from structcoco.errors import ConvergenceError, InputError, NoSolutionError
from structcoco.models import boursicot as model
from structcoco.models.boursicot import EXAMPLE_BANK as BANK
from structcoco.models.boursicot import dividend_policy

RATIOS = np.linspace(0, 1, 501)
STATES = ("outstanding", "converted", "never-issued")
JUMPING = BANK.replace(coco_share=0.3, conversion_coupon_fraction=0.02)
VARIANTS = {
    "stationary": BANK,
    "thirty years": BANK.replace(horizon=30),
    "one year": BANK.replace(horizon=1),
    "pre-dividend": BANK.replace(objective="pre-dividend"),
    "raises equity": BANK.replace(conversion_accounting="raises-equity", coco_share=0.1, horizon=8),
    "cost of equity": BANK.replace(discounting="cost-of-equity"),
    "taylor": BANK.replace(coupon_method="taylor", horizon=8),
    "jumping coupon": JUMPING.replace(horizon=8),
    "jumping coupon, stationary": JUMPING.replace(discounting="cost-of-equity"),
    "negative rate": BANK.replace(rate=-0.003, expected_return=0.006, horizon=20),
}


def gap(one, other):
    return max(np.abs(one.value(RATIOS, s) - other.value(RATIOS, s)).max() for s in STATES)


@pytest.mark.parametrize("bank", VARIANTS.values(), ids=VARIANTS)
def test_values_are_within_the_reported_error_of_a_fine_grid(bank):
    policy = dividend_policy(bank)
    fine = dividend_policy(bank, cells=4 * policy.cells)
    assert gap(policy, fine) < policy.grid_error < 2e-4


@pytest.mark.parametrize("bank", VARIANTS.values(), ids=VARIANTS)
def test_simulated_balance_sheets_earn_the_value(bank):
    policy = dividend_policy(bank)
    result = model.simulate_value(policy, seed=1, paths=6000)
    assert result.error < 0.015 * result.value
    assert policy.value() == pytest.approx(result.value, abs=3.5 * result.error)


@pytest.mark.parametrize("state", STATES)
def test_simulation_agrees_in_each_state_while_dividends_are_paid(state):
    policy = dividend_policy(BANK.replace(debt_ratio=0.8, horizon=12))
    result = model.simulate_value(policy, state, seed=2, paths=6000)
    assert policy.dividend_rate(state=state) > 0
    assert policy.value(state=state) == pytest.approx(result.value, abs=3.5 * result.error)


@pytest.mark.parametrize("objective", ["post-dividend", "pre-dividend"])
def test_a_bank_without_debt_is_a_perpetuity(objective):
    policy = dividend_policy(BANK.replace(objective=objective))
    perpetuity = 0.028 / (1 - math.exp(-0.001) / 1.12)
    unit = 1.028 if objective == "pre-dividend" else 1
    assert policy.value(0) == pytest.approx(perpetuity / unit, abs=1e-7)
    assert policy.dividend_rate(0) == 0.028


def test_the_terminal_value_is_lemma_1():
    policy = dividend_policy(BANK.replace(horizon=0, debt_ratio=0.7))
    paid = np.linspace(0, 0.028, 50)
    x, deposits = 0.7 * (1 + paid), 0.65 * 0.99
    mu = deposits * 0.02 + (1 - deposits) * model.bond_coupon(BANK.replace(coco_share=0), x)
    alive = np.exp(-0.001 - (x / 1.05) ** 42)
    values = paid + (0.028 - mu * x) * alive / (1 + (1 - x) * 0.12 + x * mu - alive)
    assert policy.value() == pytest.approx(values.max(), abs=1e-6)


@pytest.mark.parametrize("bank", [BANK, JUMPING])
def test_the_stationary_policy_is_the_limit_of_long_horizons(bank):
    policy = dividend_policy(bank, cells=200)
    assert policy.residual < 1e-9
    assert gap(policy, dividend_policy(bank.replace(horizon=1000), cells=200)) < 1e-7
    assert dividend_policy(bank.replace(horizon=30)).residual > 1e-4


def test_a_later_year_is_a_shorter_horizon():
    long, short = (dividend_policy(BANK.replace(horizon=n), cells=100) for n in (9, 4))
    assert long.value(RATIOS, year=5) == pytest.approx(short.value(RATIOS), abs=1e-12)
    with pytest.raises(InputError, match="year"):
        long.value(year=10)


def test_dilution_leaves_the_share_price_unchanged():
    claim = 0.01 * 0.95 * (1 + 0.5 * model.coco_coupon(BANK, 0.95))
    new_shares = claim / 0.05
    assert dividend_policy(BANK).dilution == pytest.approx(new_shares / (1 + new_shares))


def test_a_vanishing_coco_is_no_coco():
    policy = dividend_policy(BANK.replace(coco_share=1e-9))
    assert policy.value(RATIOS) == pytest.approx(policy.value(RATIOS, "never-issued"), abs=2e-5)


def test_the_pre_dividend_objective_is_worth_more_in_money():
    printed, better = dividend_policy(BANK), dividend_policy(VARIANTS["pre-dividend"])
    gain = better.value(RATIOS) - printed.value(RATIOS) / (1 + printed.dividend_rate(RATIOS))
    assert gain.min() > -2e-5
    assert gain.max() > 1e-3


def test_dividends_respect_equation_24():
    bank = BANK.replace(expected_return=0.015)
    paid = dividend_policy(bank).dividend_rate(RATIOS)
    after = ((1 + paid) * RATIOS)[paid > 0]
    assert paid.max() == 0.015
    assert (after * model.cost_of_debt(bank, after)).max() <= 0.015 + 1e-12


def test_no_dividend_across_the_coupons_jump_would_pay():
    bank = BANK.replace(coco_share=0.03, conversion_coupon_fraction=0.02, expected_return=0.07)
    policy = dividend_policy(bank.replace(conversion_exponent=300, horizon=20), cells=400)
    regime, continuation = policy._stage("outstanding", 0)
    (_, below), (_, above) = regime.pieces(policy.cells)
    nodes = regime.nodes(policy.cells)
    start = nodes[below][1:, None]
    crossing = nodes[above] / start - 1
    allowed = (crossing <= 0.07) & (nodes[above] <= regime.break_even)
    assert allowed.any()
    assert (crossing + continuation[above] - policy.value(start))[allowed].max() < 0


def test_cycling_is_reported_and_a_horizon_still_works():
    bank = BANK.replace(rate=0.018, expected_return=0.042, cost_of_equity=0.018)
    with pytest.raises(ConvergenceError, match="cycles"):
        dividend_policy(bank)
    assert dividend_policy(bank.replace(horizon=30)).residual > 1e-3


@pytest.mark.parametrize(
    "changes",
    [
        {"objective": "pre-dividend", "cost_of_equity": 0.02},
        {"cost_of_equity": -0.01},
        {"objective": "pre-dividend", "rate": -0.02, "cost_of_equity": 0.03},
    ],
)
def test_divergence_is_reported(changes):
    with pytest.raises(NoSolutionError, match=r"diverges|infinite"):
        dividend_policy(BANK.replace(**changes))


def test_limits_are_refused_by_name():
    with pytest.raises(InputError, match="cells"):
        dividend_policy(BANK, cells=10**6)
    with pytest.raises(InputError, match="horizon"):
        BANK.replace(horizon=10**6)
    with pytest.raises(InputError, match="state"):
        dividend_policy(BANK).value(state="without")
