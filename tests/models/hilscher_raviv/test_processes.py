"""The bank under jumps and under regimes."""

import numpy as np
import pandas as pd
import pytest

import structcoco
from structcoco import InputError
from structcoco.models.hilscher_raviv import Bank, payoffs, simulate, value, value_with_audits
from structcoco.passage.jumps import Process, sample_exits
from structcoco.passage.regimes import RegimeProcess

CALM = Bank(
    asset_value=95,
    asset_volatility=0.06,
    rate=0.04,
    maturity=1.7,
    deposits_face=80,
    junior_face=7,
    conversion_ratio=0.3,
    conversion_buffer=0.035,
    seizure_gap=0.06,
)
BANK = CALM.replace(jump_intensity=0.4, jump_mean=-0.13, jump_volatility=0.09)
REGIMES = RegimeProcess(
    generator=[[-0.4, 0.4], [1.3, -1.3]],
    drift=[0, 0],
    volatility=[0.06, 0.17],
    jump_intensity=[0.1, 1.2],
    up_probability=[0, 0.2],
    up_decay=[20, 20],
    down_decay=[12, 7],
)


@pytest.mark.parametrize("bank", [BANK, BANK.replace(asset_value=88, jump_volatility=0)])
def test_the_claims_agree_with_simulated_payoffs(bank):
    values = value(bank)
    for name, drawn in simulate(bank, paths=300_000, seed=3).items():
        assert getattr(values, name) == pytest.approx(drawn.value, abs=4 * drawn.error + 1e-9), name


def test_depositors_get_the_assets_that_a_jump_leaves():
    paths, barrier = 400_000, BANK.default_barrier
    drift = 0.04 - 0.06**2 / 2 - 0.4 * np.expm1(-0.13 + 0.09**2 / 2)
    starts, horizons = np.full(paths, np.log(95 / barrier)), np.full(paths, 1.7)
    process = Process(drift, 0.06, 0.4, -0.13, 0.09)
    dates, x = sample_exits(np.random.default_rng(2), starts, horizons, process)
    paid = np.minimum(barrier * np.exp(x), 80) * np.exp(-0.04 * np.minimum(dates, 1.7))
    assert value(BANK).deposits == pytest.approx(paid.mean(), abs=4 * paid.std() / paths**0.5)
    assert "deposits" not in payoffs(BANK, np.array([60.0]), np.array([70.0]))


@pytest.mark.parametrize("assets", [70, 88, 95])
def test_the_claims_share_out_the_assets_under_every_process(assets):
    for values in (
        value(BANK.replace(asset_value=assets)),
        value(CALM.replace(asset_value=assets), regimes=REGIMES, start_regime=2),
    ):
        assert values.deposits + values.coco + values.equity == pytest.approx(assets, abs=1e-5)


def test_vanishing_jumps_and_identical_regimes_give_the_closed_form():
    alike = REGIMES.replace(volatility=[0.06, 0.06], jump_intensity=[0, 0])
    exact = pytest.approx(vars(value(CALM)), abs=1e-5)
    assert vars(value(BANK.replace(jump_intensity=1e-9))) == exact
    assert vars(value(CALM.replace(asset_volatility=0.5), regimes=alike)) == exact


def test_a_table_gives_each_bank_the_values_that_it_has_alone():
    banks = [CALM, BANK, CALM.replace(conversion_ratio=0.9), BANK.replace(jump_mean=0.05)]
    table = structcoco.value("hilscher-raviv", pd.DataFrame(bank.as_dict() for bank in banks))
    assert table.equity.tolist() == [value(bank).equity for bank in banks]


def test_what_cannot_be_priced_with_jumps_is_refused():
    with pytest.raises(InputError, match="jump_intensity"):
        value_with_audits(BANK, 12)
    with pytest.raises(InputError, match="jump_intensity"):
        value(BANK, regimes=REGIMES)
