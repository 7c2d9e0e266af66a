"""The paper's own method: exact simulation, nested where the paper nests (Appendices C to E).

It shares no numerical method with the solver, and so checks it.
"""

import math
from collections.abc import Callable

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array, check, integer
from structcoco.models.meng import terminal
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.debt import (
    Creditors,
    Stopping,
    discount_rate,
    shareholders_part,
    yield_of,
)
from structcoco.numerics.blas import one_thread
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.jit import kernel
from structcoco.numerics.streams import MAX_PATHS, sum_blocks
from structcoco.passage.jumps import Process, sample_exits

MAX_STEPS = 2e10


@kernel
def _inner_means(
    random: np.random.Generator,
    starts: Array,
    horizons: Array,
    process: Process,
    paths: int,
    rate: float,
    recovered: float,
    floor: float,
) -> Array:
    """From each start: P, G, and the bankruptcy costs in units of the barrier."""
    means = np.zeros((3, starts.size))
    probability, paid, costs = means
    for i in range(starts.size):
        dates, x = sample_exits(
            random, np.full(paths, starts[i]), np.full(paths, horizons[i]), process
        )
        for k in range(paths):
            if dates[k] < math.inf:
                discount = math.exp(-rate * dates[k]) / paths
                residual = math.exp(x[k]) - recovered
                probability[i] += 1.0 / paths
                paid[i] += discount
                costs[i] += discount * (residual - 0.5 * max(residual, floor))
    return means


class _Paths:
    """Draws the quantities whose means give every result."""

    def __init__(self, bank: Bank, inner_paths: int) -> None:
        self.bank = bank
        self.inner_paths = inner_paths
        self.creditors = Creditors.of(bank)
        self.rate = discount_rate(bank)
        self.barrier = bank.default_barrier

    def passage(
        self, random: np.random.Generator, count: int, barrier: float, years: float
    ) -> Array:
        """Each path's passage time, and its asset value then or at the end."""
        starts = np.full(count, math.log(self.bank.asset_value / barrier))
        dates, x = sample_exits(random, starts, np.full(count, years), self.bank.process)
        return np.array([dates, barrier * np.exp(x)])

    def nested(
        self, random: np.random.Generator, assets: Array, years: Array
    ) -> tuple[Array, Array]:
        """Inner means from these asset values, and the equity that they imply."""
        floor = 0.0 if self.bank.limited_liability else -math.inf
        means = _inner_means(
            random,
            np.log(assets / self.barrier),
            years,
            self.bank.process,
            self.inner_paths,
            self.rate,
            self.creditors.recovered / self.barrier,
            floor,
        )
        probability, paid, costs = means
        costs *= self.barrier
        debt = Stopping(self.rate, years, probability, paid).bond(*self.creditors)
        return means, assets - debt - costs

    def straight(self, random: np.random.Generator, count: int) -> dict[str, np.ndarray]:
        """Each path's default, the terms of its terminal return's moments, and the call's gain."""
        bank = self.bank
        dates, assets = self.passage(random, count, self.barrier, bank.maturity)
        failed = np.isfinite(dates)
        ended = np.minimum(dates, bank.maturity)
        paid = failed * np.exp(-self.rate * ended)
        residual = assets - self.creditors.recovered
        kept = shareholders_part(bank, residual)
        final = np.where(failed, kept, assets - bank.liabilities)
        logs = np.log(np.where(final > 0, final, bank.asset_value) / bank.asset_value)
        draws = {
            "default": failed,
            "paid at default": paid,
            "costs": paid * (residual - kept),
            "ruined": final <= 0,
            "log/√t": logs / np.sqrt(ended),
            "1/√t": 1 / np.sqrt(ended),
            "log²/t": logs**2 / ended,
            "log/t": logs / ended,
            "1/t": 1 / ended,
        }
        if self.inner_paths and bank.call_strike is not None and bank.call_maturity:
            dates, assets = self.passage(random, count, self.barrier, bank.call_maturity)
            alive = np.isinf(dates)
            left = np.full(alive.sum(), bank.maturity - bank.call_maturity)
            _, equity = self.nested(random, assets[alive], left)
            gain = np.maximum(equity / bank.shares - bank.call_strike, 0.0)
            draws["call"] = np.zeros(count)
            draws["call"][alive] = math.exp(-self.rate * bank.call_maturity) * gain
        return draws

    def coco(self, random: np.random.Generator, count: int) -> dict[str, np.ndarray]:
        """Each path's default and conversion, and what a unit of the CoCo receives."""
        bank = self.bank
        face = bank.junior_face
        barrier = (bank.conversion_threshold or 0.0) * bank.liabilities
        dates, assets = self.passage(random, count, barrier, bank.maturity)
        passed = np.isfinite(dates)
        paid = passed * np.exp(-self.rate * np.minimum(dates, bank.maturity))
        through = passed & (assets <= self.barrier)
        converts = passed & ~through
        residual = assets - self.creditors.recovered - bank.junior_recovery * face
        later = np.array(
            [through, through, through * (residual - shareholders_part(bank, residual))]
        )
        later[:, converts], equity = self.nested(
            random, assets[converts], bank.maturity - dates[converts]
        )
        default, paid_later, costs = later
        kept = 1 - (bank.conversion_loss or 0.0)
        received = through * bank.junior_recovery
        received[converts] = (equity / face).clip(0, kept) if face else kept
        return {
            "default": default,
            "paid at default": paid * paid_later,
            "costs": paid * costs,
            "conversion": passed,
            "paid at conversion": paid,
            "received": paid * received,
        }

    def results(self, mean: dict[str, float]) -> dict[str, float]:
        """Every result from the means of the draws (equations A40 to A61)."""
        bank = self.bank
        stopping = Stopping(self.rate, bank.maturity, mean["default"], mean["paid at default"])
        equity = bank.asset_value - stopping.bond(*self.creditors)
        senior = bank.senior_coupon, bank.senior_recovery, bank.yield_estimator
        results = {
            "cds_spread": stopping.spread(bank.senior_recovery),
            "senior_yield": stopping.bond_yield(*senior),
            "default_probability": mean["default"],
        }
        if bank.has_coco:
            conversion = Stopping(
                self.rate, bank.maturity, mean["conversion"], mean["paid at conversion"]
            )
            principal = conversion.bond(1.0, 0.0, 0.0) + mean["received"]
            price = principal + bank.junior_coupon * conversion.premium_leg
            equity -= price * bank.junior_face + mean["costs"] * bank.deduct_bankruptcy_costs
            return results | {
                "share_price": equity / bank.shares,
                "junior_yield": yield_of(price, bank.junior_coupon, bank.maturity),
                "conversion_probability": mean["conversion"],
                "coco_par_yield": (1 - principal) / conversion.premium_leg,
            }
        equity -= mean["costs"]
        junior = bank.junior_coupon, bank.junior_recovery, bank.yield_estimator
        results["share_price"] = equity / bank.shares
        results["junior_yield"] = stopping.bond_yield(*junior)
        if "call" in mean:
            results["call_price"] = mean["call"]
        base = terminal.base(bank, equity)
        if bank.volatility_estimator != "instantaneous" and base > 0 and not mean["ruined"]:
            shift = math.log(bank.asset_value / base)
            square = mean["log²/t"] + 2 * shift * mean["log/t"] + shift**2 * mean["1/t"]
            variance = square - (mean["log/√t"] + shift * mean["1/√t"]) ** 2
            results["equity_volatility"] = math.sqrt(max(variance, 0.0))
        return results


def _with_errors(
    results: Callable[[Array], dict[str, float]], moments: Array, paths: int
) -> dict[str, Estimate]:
    """The delta method: each result's variance, summed over the principal axes of the means."""
    means = moments[0, 1:] / paths
    covariance = (moments[1:, 1:] / paths - np.outer(means, means)) / (paths - 1)
    scales = np.sqrt(covariance.diagonal().clip(0))
    used = scales > 0
    sizes, axes = np.linalg.eigh(covariance[used][:, used] / np.outer(scales[used], scales[used]))
    centre = results(means)
    variances = dict.fromkeys(centre, 0.0)
    for size, axis in zip(sizes.clip(0), axes.T, strict=True):
        moved = means.copy()
        moved[used] += 1e-3 * math.sqrt(size) * axis * scales[used]
        for name, x in results(moved).items():
            if math.isfinite(x) and name in variances:
                variances[name] += (1e3 * (x - centre[name])) ** 2
    return {
        name: Estimate(float(x), math.sqrt(variances[name]))
        for name, x in centre.items()
        if math.isfinite(x)
    }


@one_thread()
def simulate(
    bank: Bank, *, paths: int = 1000, inner_paths: int = 1000, seed: int
) -> dict[str, Estimate]:
    """Estimate the results of `value` as the paper does, with standard errors.

    Parameters
    ----------
    bank
        The equity volatility is returned only for the terminal estimators, and the call only
        without a CoCo: the paper simulates no others.
    paths, inner_paths
        Paths from today, and from each option expiry or conversion. The defaults are the paper's.
        Inner noise biases the call upward, which the standard error does not show. With no inner
        paths the call is left out.
    seed
        The same seed gives the same result on any number of threads.

    Returns
    -------
    dict
        An `Estimate` for each result, under its name in `Values`.

    References
    ----------
    Meng, Metzler and Reesor (2024), Appendices C to E.
    """
    paths = check("paths", paths, integer("", at_least=2, at_most=MAX_PATHS))
    inner = integer("", at_least=int(bank.has_coco), at_most=10**7)
    sampler = _Paths(bank, check("inner_paths", inner_paths, inner))
    nests = bank.has_coco or bank.call_strike is not None
    steps = paths * (1 + nests * inner_paths) * (1 + bank.process.intensity * bank.maturity)
    if steps > MAX_STEPS:
        raise InputError("paths", f"would take {steps:.1e} steps; the limit is {MAX_STEPS:.0e}")

    draws = sampler.coco if bank.has_coco else sampler.straight
    names = list(draws(np.random.default_rng(0), 0))

    def moments(random: np.random.Generator, count: int) -> Array:
        rows = np.array([np.ones(count), *draws(random, count).values()])
        return rows @ rows.T

    block = 256 if nests and inner_paths > 100 else 8192
    return _with_errors(
        lambda means: sampler.results(dict(zip(names, means, strict=True))),
        sum_blocks(moments, paths=paths, seed=seed, block=block),
        paths,
    )
