import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from structcoco import InputError
from structcoco.models.hilscher_raviv import (
    Bank,
    calmest_conversion_ratio,
    risk_shifting,
    simulate,
    value,
    value_with_audits,
)
from structcoco.papers.hilscher_raviv import inputs

BANK = inputs.bank(conversion_ratio=0.15)  # At one half, α and 1 − α could be swapped.

banks = st.builds(
    Bank,
    asset_value=st.floats(10, 1000),
    asset_volatility=st.floats(-7, 0.3).map(lambda x: 10**x),
    rate=st.floats(-0.2, 0.5),
    maturity=st.floats(-3, 2.3).map(lambda x: 10**x),
    deposits_face=st.just(100.0),
    junior_face=st.floats(0, 100),
    conversion_ratio=st.floats(0, 1),
    conversion_buffer=st.floats(0, 0.99),
    seizure_gap=st.floats(0, 1),
)


@given(banks)
def test_claims_are_not_negative_and_sum_to_the_assets(bank):
    v = value(bank)
    assert min(vars(v).values()) >= -1e-9
    for junior in (
        v.coco + v.equity,
        v.subordinated_debt + v.equity_with_subordinated_debt,
        v.equity_without_junior_debt,
    ):
        assert v.deposits + junior == pytest.approx(bank.asset_value, rel=1e-9)
    assert v.default_probability <= v.default_probability_with_subordinated_debt + 1e-12
    assert v.default_probability_with_subordinated_debt <= v.conversion_probability + 1e-12


@given(banks, st.sampled_from([2.0**-30, 2.0**40]))
def test_any_money_unit(bank, unit):
    money = ("asset_value", "deposits_face", "junior_face")
    scaled = value(bank.replace(**{name: unit * getattr(bank, name) for name in money}))
    for name, expected in vars(value(bank)).items():
        computed = getattr(scaled, name) / (1 if "probability" in name else unit)
        assert computed == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("changes", [{}, {"asset_volatility": 0.2, "rate": -0.01, "maturity": 3}])
def test_exact_simulation_of_the_payoffs(changes):
    bank = BANK.replace(**changes)
    exact = vars(value(bank))
    for name, estimate in simulate(bank, paths=400_000, seed=1).items():
        assert abs(exact[name] - estimate.value) < 4 * estimate.error, name


def test_converted_and_seized_banks():
    v = value(BANK.replace(asset_value=[90.0, 102.0]))
    assert v.conversion_probability.tolist() == [1, 1]
    assert (v.deposits[0], v.coco[0], v.equity[0]) == (90, 0, 0)
    assert v.coco[1] / v.equity[1] == pytest.approx(15 / 85)


@pytest.mark.parametrize("barriers", ["conversion", "both"])
def test_exact_audits_match_simulation(barriers):
    bank, paths = BANK.replace(asset_volatility=0.09), 200_000
    steps = np.random.default_rng(2).normal((0.025 - 0.09**2 / 2) / 4, 0.09 / 2, (paths, 4))
    assets = bank.asset_value * np.exp(np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))))
    height = np.maximum(np.log(assets / bank.default_barrier), 0)
    stays = -np.expm1(-2 * height[:, 1:] * height[:, :-1] * 4 / 0.09**2)
    alive = np.prod(stays if barriers == "conversion" else height > 0, axis=1)
    surplus = np.maximum(assets[:, -1] - 100, 0)
    coco = np.where(assets.min(axis=1) <= bank.conversion_barrier, 0.15 * surplus, 3)
    exact = value_with_audits(bank, 4, method="exact", barriers=barriers)
    for computed, payoff in ((exact.coco, coco), (exact.equity, surplus - coco)):
        draws = np.exp(-0.025) * alive * payoff
        assert abs(computed - draws.mean()) < 4 * draws.std() / paths**0.5


def test_the_calmest_ratio_beats_a_fine_grid():
    best = calmest_conversion_ratio(BANK)
    grid = risk_shifting(BANK.replace(conversion_ratio=np.linspace(0, 1, 401))).swing
    assert risk_shifting(BANK.replace(conversion_ratio=best)).swing <= grid.min() + 1e-12
    with pytest.raises(InputError, match="asset_value"):
        calmest_conversion_ratio(BANK.replace(asset_value=100))
