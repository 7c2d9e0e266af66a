"""Simulation of the bank, at any frequency of monitoring. It shares no numerics with the solver."""

import math

import numpy as np

from structcoco.errors import ConvergenceError, InputError
from structcoco.fields import Array, check, flag, integer, number
from structcoco.models.pennacchi import paths as kernels
from structcoco.models.pennacchi.bank import (
    Bank,
    asset_shock,
    conversion_value,
    deposit_premium,
    fixed_drag,
    jump_variance,
)
from structcoco.models.pennacchi.rates import coupon_bond
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.streams import MAX_PATHS, sum_blocks

_BLOCK = 512
_MOST_STEPS = 10**7
# The rows of `_Sampler.draw`. The last four are the control variates.
_PAYMENTS, _CONVERTED, _BOND, *_SURPRISES = range(6)


def simulate(
    bank: Bank,
    *,
    paths: int,
    seed: int,
    checks_per_year: float | None = None,
    steps_per_year: float = 250,
    control_variates: bool = True,
    shock_scale: float = 1.0,
) -> dict[str, Estimate]:
    """Price the CoCo by simulation.

    Paths run in blocks on all of numba's threads. The result does not depend on their number, and
    memory does not grow with the paths. Assets take Euler steps, and the rate takes steps that
    keep its mean and variance and are never negative.

    Parameters
    ----------
    bank
        The bank and its CoCo.
    paths, seed
        The number of paths, and the seed of their random numbers.
    checks_per_year
        How often the trigger is checked. The checks are evenly spaced, the last is at maturity,
        and nothing converts between them. None watches continuously, by Brownian bridges.
    steps_per_year
        The least number of time steps a year. There are more if checks or jumps are frequent, or
        if deposits or the rate revert quickly.
    control_variates
        Whether to regress out four quantities with known means: the riskless bond held until
        conversion, the shortfall that jumps cause, and two sums of asset shocks. It needs 1,000
        paths; with fewer, the plain mean is returned.
    shock_scale
        As for `value`.

    Returns
    -------
    dict of Estimate
        The ``price`` per 100 of face and the ``conversion_probability``. Their errors are those of
        sampling, and leave out the bias of the time step.

    References
    ----------
    Schmitt (2016), listing D, with the asset shock of equation 3.23.
    """
    paths = check("paths", paths, integer("", at_least=2, at_most=MAX_PATHS))
    controlled = check("control_variates", control_variates, flag("")) and paths >= 1000
    sampler = _Sampler(bank, checks_per_year, steps_per_year, shock_scale)

    def block(generator: np.random.Generator, count: int) -> Array:
        draws = np.vstack([np.ones(count), sampler.draw(generator, count)])
        return np.einsum("ik,jk->ij", draws, draws)

    moments = sum_blocks(block, paths=paths, seed=seed, block=_BLOCK) / paths
    if not np.isfinite(moments).all():
        raise ConvergenceError("the simulation overflowed: raise steps_per_year")
    means = moments[0, 1:]
    covariance = moments[1:, 1:] - np.outer(means, means)
    weights = _control_weights(means, covariance, paths) if controlled else np.eye(6)[_PAYMENTS]
    price = sampler.riskless + weights @ means
    variance = max(weights @ covariance @ weights, 0.0)
    conversions = paths * means[_CONVERTED]
    return {
        "price": Estimate(100 * float(price), 100 * math.sqrt(variance / (paths - 1))),
        "conversion_probability": Estimate.of_sums(conversions, conversions, paths),
    }


def simulate_payments(
    bank: Bank, *, paths: int, seed: int, checks_per_year: float = 250, shock_scale: float = 1.0
) -> Array:
    """What each simulated path pays, for a study of the simulation itself.

    Parameters
    ----------
    bank, seed, shock_scale
        As for `simulate`.
    paths
        At most a million.
    checks_per_year
        How often the trigger is checked, which is also the least number of steps a year.

    Returns
    -------
    numpy.ndarray
        Each path's discounted payments per 100 of face. Their mean estimates the price.

    References
    ----------
    Schmitt (2016), listing D.
    """
    paths = check("paths", paths, integer("", at_least=1, at_most=10**6))
    generator = np.random.default_rng(check("seed", seed, integer("", at_least=0, below=2**53)))
    sampler = _Sampler(bank, checks_per_year, checks_per_year, shock_scale)
    gains = [sampler.draw(generator, _BLOCK)[_PAYMENTS] for _ in range(0, paths, _BLOCK)]
    return 100 * (sampler.riskless + np.concatenate(gains)[:paths])


def _control_weights(means: Array, covariance: Array, paths: int) -> Array:
    """Weights on the rows of `_Sampler.draw`: 1 on the payments, a regression on the controls."""
    sizes = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    # A control whose mean is far from zero lives on events too rare to have been sampled.
    sampled = [row for row in _SURPRISES if abs(means[row]) * math.sqrt(paths) < 6 * sizes[row]]

    def regress(weights: Array, rows: list[int]) -> Array:
        correlation = covariance[np.ix_(rows, rows)] / np.outer(sizes[rows], sizes[rows])
        shared = covariance[rows] @ weights / sizes[rows]
        weights[rows] -= np.linalg.lstsq(correlation, shared, rcond=1e-10)[0] / sizes[rows]
        return weights

    weights = np.eye(6)[_PAYMENTS]
    # The bond's mean is known only up to the time step's bias, which a large weight would magnify.
    bond = regress(weights.copy(), [_BOND, *sampled])[_BOND] if sizes[_BOND] > 1e-6 else -1.0
    weights[_BOND] = np.clip(bond, -1.0, 0.0)
    return regress(weights, sampled) if sampled else weights


class _Sampler:
    """Paths of one bank on one time grid. The arguments are those of `simulate`."""

    def __init__(
        self, bank: Bank, checks_per_year: float | None, steps_per_year: float, shock_scale: float
    ) -> None:
        shock = asset_shock(bank, shock_scale)
        steps, steps_per_check = _time_grid(bank, checks_per_year, steps_per_year)
        dt, kappa = bank.maturity / steps, max(bank.rate_reversion, 1e-100)
        # Beyond the table, a jump that could hurt depositors is too rare to charge for.
        highest = math.exp(min(max(8 * bank.jump_volatility - bank.jump_mean, 0.0), 4.0))
        ratios = np.linspace(0, 1.001 * highest, 2**14)
        self._premiums = np.asarray(deposit_premium(bank, np.maximum(ratios, 1e-9)))
        variance = shock**2 + jump_variance(bank)
        self.bank, self.riskless = bank, float(coupon_bond(bank, bank.maturity, bank.rate))
        self.scheme = kernels.Scheme(
            dt=dt,
            steps=steps,
            steps_per_check=steps_per_check,
            x0=bank.asset_to_deposits,
            b0=bank.coco_to_deposits,
            r0=bank.rate,
            c=bank.coupon,
            p=bank.conversion_multiple,
            e_bar=bank.trigger_equity_ratio,
            g=bank.deposit_reversion,
            x_hat=bank.target_asset_to_deposits,
            shock=shock,
            fixed_drift=fixed_drag(bank),
            intensity=abs(bank.jump_intensity),
            jump_mean=bank.jump_mean,
            jump_volatility=bank.jump_volatility,
            rho=bank.correlation,
            rate_memory=math.exp(-kappa * dt),
            rate_inflow=-bank.rate_mean * math.expm1(-kappa * dt),
            rate_noise=-(bank.rate_volatility**2) * math.expm1(-kappa * dt) / kappa,
            table_step=float(ratios[1]),
            control_width=2 * math.sqrt(variance / (1 / bank.maturity + bank.deposit_reversion)),
        )

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        """A column for each path. Values are per unit of face, less that of the riskless bond."""
        bank = self.bank
        if bank.asset_to_deposits <= bank.conversion_threshold:
            shares = conversion_value(bank, bank.asset_to_deposits, bank.coco_to_deposits)
            return np.outer([shares - self.riskless, 1, 0, 0, 0, 0], np.ones(count))
        state = kernels.run(generator, count, self.scheme, self._premiums)
        converted = state[kernels.ENDED] >= 0
        years_left = np.maximum(bank.maturity - state[kernels.ENDED], 0.0) * converted
        shares = conversion_value(bank, state[kernels.RATIO], state[kernels.COCO])
        coupons = bank.coupon * state[kernels.ANNUITY] - self.riskless
        discount = state[kernels.DISCOUNT]
        payments = coupons + discount * np.where(converted, shares, 1.0)
        bond = coupons + discount * coupon_bond(bank, years_left, state[kernels.RATE])
        return np.vstack([payments, converted, bond, state[kernels.SHORTFALLS :]])


def _time_grid(bank: Bank, checks_per_year: float | None, steps_per_year: float) -> tuple[int, int]:
    """The number of steps, and of steps from one check to the next."""
    frequency = number("", above=0, at_most=10**6)
    wanted = bank.maturity * max(
        check("steps_per_year", steps_per_year, frequency),
        20 * bank.deposit_reversion * max(bank.target_asset_to_deposits, bank.asset_to_deposits),
        10 * max(bank.rate_reversion, bank.jump_intensity, 0.4),
    )
    steps, between = max(math.ceil(wanted - 1e-9), 1), 0
    if checks_per_year is not None:
        checks = bank.maturity * check("checks_per_year", checks_per_year, frequency)
        checks = max(math.ceil(checks - 1e-9), 1)
        between = -(-steps // checks)
        steps = checks * between
    if steps > _MOST_STEPS:
        cause = f"make {steps:,} steps over this maturity; the limit is {_MOST_STEPS:,}"
        raise InputError("steps_per_year, checks_per_year", cause)
    return steps, between
