import math
import tracemalloc

import numba
import numpy as np
import pytest

from structcoco.errors import InputError
from structcoco.models.pennacchi import riskless_bond, simulate, simulate_payments, value
from tests.models.pennacchi.reference import DRAFT, THESIS, numpy_simulation

QUICK = {"steps_per_year": 25}


def price(bank, **options):
    return simulate(bank, **options)["price"]


def test_the_paths_payments_have_the_mean_and_spread_of_a_plain_numpy_simulation():
    payments = simulate_payments(THESIS, paths=10_001, seed=1, checks_per_year=25)
    mean, error, _ = numpy_simulation(THESIS, paths=10_001, steps_per_year=25, seed=2)
    assert payments.shape == (10_001,)
    assert payments.mean() == pytest.approx(mean, abs=5 * error)
    assert payments.std() / 100 == pytest.approx(error, rel=0.05)


@pytest.mark.parametrize("bank", [DRAFT, THESIS])
def test_discrete_checks_match_a_plain_numpy_simulation(bank):
    ours = price(bank, paths=30_000, seed=1, checks_per_year=25, **QUICK)
    mean, error, _ = numpy_simulation(bank, paths=60_000, steps_per_year=25, seed=2)
    assert abs(ours.value - mean) < 4 * math.hypot(error, ours.error)


def test_rarer_checks_spare_the_coco_some_conversions():
    probabilities = [
        simulate(THESIS, paths=4000, seed=1, checks_per_year=n, **QUICK)[
            "conversion_probability"
        ].value
        for n in (0.1, 1, 12, None)
    ]
    assert probabilities == sorted(probabilities)


def test_controls_cut_the_error_and_the_error_is_honest():
    runs = [price(DRAFT, paths=2000, seed=seed, **QUICK) for seed in range(40)]
    prices, errors = np.array([(run.value, run.error) for run in runs]).T
    plain = price(DRAFT, paths=2000, seed=0, control_variates=False, **QUICK)
    assert errors.mean() < plain.error / 3
    assert 0.7 < prices.std(ddof=1) / errors.mean() < 1.4
    assert abs(prices.mean() - value(DRAFT).price) < 4 * errors.mean() / math.sqrt(40)


def test_a_bond_that_is_nearly_certain_does_not_hide_rare_conversions():
    bank = DRAFT.replace(rate_volatility=0, conversion_multiple=0.5, maturity=1)
    ours = price(bank, paths=20_000, seed=1)
    assert abs(ours.value - value(bank).price) < 4 * ours.error


def test_the_rate_stays_right_far_beyond_fellers_condition():
    bank = DRAFT.replace(asset_to_deposits=5, target_asset_to_deposits=5, rate_volatility=0.8)
    ours = price(bank, paths=30_000, seed=1, control_variates=False, **QUICK)
    assert abs(ours.value - riskless_bond(bank)) < 4 * ours.error


def test_a_scaled_shock_agrees_between_the_methods():
    ours = price(THESIS, paths=20_000, seed=1, shock_scale=0.1, steps_per_year=50)
    assert abs(ours.value - value(THESIS, shock_scale=0.1).price) < 4 * ours.error


def test_a_converted_bank_gets_its_conversion_value():
    results = simulate(DRAFT.replace(asset_to_deposits=1.01), paths=2000, seed=1)
    assert [estimate.value for estimate in results.values()] == pytest.approx((25, 1))


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        results.append(simulate(DRAFT, paths=3000, seed=7, **QUICK))
    assert results[0] == results[1]


def test_memory_does_not_grow_with_the_paths(monkeypatch):
    monkeypatch.setattr(numba, "get_num_threads", lambda: 1)  # Each thread holds one block.
    peaks, bank = [], DRAFT.replace(maturity=0.2)
    for paths in (4000, 4000, 100_000):
        tracemalloc.start()
        simulate(bank, paths=paths, seed=1, **QUICK)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


@pytest.mark.parametrize(
    "options", [{"paths": 1}, {"paths": 10**12}, {"checks_per_year": 0}, {"steps_per_year": 1e6}]
)
def test_absurd_sizes_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate(DRAFT.replace(maturity=50), **{"paths": 10, "seed": 1} | options)
