import pytest

from structcoco.errors import InputError
from structcoco.models import boursicot as model
from structcoco.models.boursicot import EXAMPLE_BANK as BANK


@pytest.mark.parametrize("accounting", ["repays-debt", "raises-equity"])
def test_two_million_paths_confirm_the_quadrature(accounting):
    bank = BANK.replace(debt_ratio=0.95, coco_share=0.05, conversion_accounting=accounting)
    exact = {
        "default_probability": model.default_probability(bank),
        "conversion_probability": model.conversion_probability(bank),
        "bond_price": 1,
        "coco_price": 1,
    }
    for name, result in vars(model.simulate_year(bank, seed=1)).items():
        assert result.error < 4e-4
        assert result.value == pytest.approx(exact[name], abs=3.5 * result.error)


def test_the_simulation_sees_that_taylor_coupons_are_too_low():
    bank = BANK.replace(debt_ratio=0.94, asset_volatility=0.02, coupon_method="taylor")
    price = model.simulate_year(bank, seed=1, paths=400_000).bond_price
    assert price.value < 1 - 5 * price.error


def test_the_seed_fixes_the_result():
    first, again, other = (model.simulate_year(BANK, seed=s, paths=40_000) for s in (1, 1, 2))
    assert first == again != other


def test_one_path_is_refused():
    with pytest.raises(InputError, match="paths"):
        model.simulate_year(BANK, seed=1, paths=1)


def test_simulate_agrees_with_value_under_the_same_names():
    bank = BANK.replace(debt_ratio=0.93, coco_share=0.04, horizon=9)
    exact, simulated = model.value(bank), model.simulate(bank, seed=2)
    assert len(simulated) == 5
    for name, estimate in simulated.items():
        assert getattr(exact, name) == pytest.approx(estimate.value, abs=3.5 * estimate.error)
