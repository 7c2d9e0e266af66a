import numpy as np
import pytest

from structcoco.studies.comparison import Bank

NORD = {
    "total_assets": 800_000,
    "deposits": 450_000,
    "senior_debt": 120_000,
    "coco_face": 6_000,
    "risk_weighted_assets": 280_000,
    "cet1_ratio": 0.14,
    "cet1_trigger": 0.05125,
    "share_price": 14,
    "shares": 2_000,
    "share_volatility": 0.3,
    "dividend_yield": 0.05,
    "rate": 0.025,
    "maturity": 6,
    "conversion_price": 10,
}


@pytest.fixture
def row():
    return dict(NORD)


@pytest.fixture
def bank():
    return Bank(**NORD)


@pytest.fixture(params=range(8))
def drawn(request):
    """Banks of any size, from a fifth to three times book value, some at negative rates."""
    uniform = np.random.default_rng([7, request.param]).uniform
    assets = 10 ** uniform(3, 6.6)
    weighted = assets * uniform(0.2, 0.8)
    ratio = uniform(0.1, 0.2)
    price = 10 ** uniform(-0.5, 2.5)
    return Bank(
        total_assets=assets,
        deposits=assets * uniform(0.3, 0.65),
        senior_debt=assets * uniform(0, 0.15),
        coco_face=weighted * uniform(0.005, 0.03),
        risk_weighted_assets=weighted,
        cet1_ratio=ratio,
        cet1_trigger=uniform(0.05, 0.07),
        share_price=price,
        shares=0.2 * 15 ** uniform() * ratio * weighted / price,
        share_volatility=uniform(0.18, 0.45),
        dividend_yield=uniform(0, 0.08),
        rate=[-0.006, 0.0, 0.012, 0.045][request.param % 4],
        maturity=uniform(2, 10),
        conversion_price=price * uniform(0.7, 1.5) if request.param % 3 else None,
        loss_absorption="conversion" if request.param % 3 else "write-down",
    )
