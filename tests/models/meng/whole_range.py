"""Banks drawn from the whole range that `Bank` accepts, for the property test and the benchmark."""

import math

import numpy as np

from structcoco.errors import InputError
from structcoco.models.meng import Bank


def _draw(random):
    def spread(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    def either(usual, whole):
        """Half the draws are near real banks, where the solver has the most to resolve."""
        return usual if random.random() < 0.5 else whole

    def chance(probability):
        return bool(random.random() < probability)

    deposits, senior, junior = 100 * random.dirichlet(either([14, 5, 1], [1, 1, 1]))
    maturity = either(random.uniform(1, 10), spread(1e-3, 100))
    threshold = either(random.uniform(1, 1.08), spread(0.3, 2))
    assets = 100 * threshold * (1 + either(spread(0.01, 0.2), spread(1e-4, 10)))
    recovery = random.random()
    bank = {
        "asset_value": assets,
        "payout_ratio": random.uniform(0, either(0.04, 0.5)),
        "rate": either(random.uniform(-0.01, 0.06), random.uniform(-0.1, 0.5)) * chance(0.95),
        "maturity": maturity,
        "deposits_face": deposits,
        "senior_face": senior,
        "junior_face": junior,
        "deposits_coupon": either(random.uniform(0, 0.03), random.uniform(-0.1, 0.5)),
        "senior_coupon": random.uniform(0, either(0.06, 0.5)),
        "junior_coupon": random.uniform(0, either(0.1, 0.5)),
        "shares": 1.0,
        "asset_volatility": either(spread(2e-3, 0.1), spread(1e-8, 1)),
        "default_threshold": threshold,
        "senior_recovery": recovery,
        "junior_recovery": recovery * random.random(),
        "jump_intensity": either(spread(0.01, 5), spread(1e-4, 1e5)) * chance(0.95),
        "jump_mean": -either(spread(2e-3, 0.2), spread(1e-5, 0.999)),
        "compensated": chance(0.8),
        "limited_liability": chance(0.8) and threshold >= 1,
        "yield_estimator": str(random.choice(["coupon", "zero-coupon", "mean-log"])),
    }
    if chance(0.5):
        bank["jump_volatility"] = either(spread(2e-3, 0.2), spread(1e-5, 0.999)) * chance(0.9)
        bank["jump_mean"] *= 1 if chance(0.6) else -1
    if chance(0.7):
        bank["call_strike"] = abs(assets - 100) * random.uniform(0, 2)
        bank["call_maturity"] = maturity * min(random.uniform(0.01, 1.05), 1)
    if chance(0.4):
        lowest = threshold * (1 - junior / 100)
        bank["conversion_threshold"] = random.uniform(lowest, assets / 100)
        bank["conversion_loss"] = random.random()
        bank["deduct_bankruptcy_costs"] = chance(0.8)
    elif chance(0.2):
        bank["volatility_estimator"] = str(random.choice(["terminal", "terminal-model"]))
    return Bank(**bank)


def any_bank(seed):
    """The first valid bank that this seed draws."""
    random = np.random.default_rng(seed)
    while True:
        try:
            return _draw(random)
        except InputError:
            continue
