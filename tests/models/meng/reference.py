"""The six quotes by routes that share nothing with the library's, and a bank to try them on."""

import math

import mpmath as mp
import numpy as np
from scipy.interpolate import CubicSpline, RectBivariateSpline
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.stats import norm

from structcoco.models.meng import Bank, value
from structcoco.passage.jumps import sample_exits

QUOTES = (
    "share_price",
    "equity_volatility",
    "cds_spread",
    "call_price",
    "senior_yield",
    "junior_yield",
)
SHEET = {
    "asset_value": 108,
    "payout_ratio": 0.018,
    "rate": 0.02,
    "maturity": 5,
    "deposits_face": 70,
    "senior_face": 27,
    "junior_face": 3,
    "deposits_coupon": 0.015,
    "senior_coupon": 0.025,
    "junior_coupon": 0.03,
    "shares": 0.1,
    "call_strike": 75,
    "call_maturity": 0.75,
}
DIFFUSION = Bank(
    **SHEET,
    asset_volatility=0.015,
    default_threshold=1.04,
    senior_recovery=0.85,
    junior_recovery=0.7,
)
JUMPS = DIFFUSION.replace(jump_intensity=0.3, jump_mean=-0.02)
COCO = JUMPS.replace(conversion_threshold=1.05, conversion_loss=0.25)
# No two inputs are equal or in a simple ratio, so that swapping any two shows.
LOPSIDED = {
    "asset_value": 113.7,
    "payout_ratio": 0.031,
    "rate": 0.043,
    "maturity": 3.3,
    "deposits_face": 52.1,
    "senior_face": 38.6,
    "junior_face": 7.9,
    "deposits_coupon": 0.011,
    "senior_coupon": 0.057,
    "junior_coupon": 0.083,
    "shares": 0.37,
    "call_strike": 41,
    "call_maturity": 1.4,
    "asset_volatility": 0.034,
    "default_threshold": 1.063,
    "senior_recovery": 0.93,
    "junior_recovery": 0.28,
}


def _debts(bank):
    return [
        (bank.deposits_face, bank.deposits_coupon, 1.0),
        (bank.senior_face, bank.senior_coupon, bank.senior_recovery),
        (bank.junior_face, bank.junior_coupon, bank.junior_recovery),
    ]


def _yields(bank, price):
    def gap(y, coupon, recovery):
        final = math.exp(-y * bank.maturity)
        return coupon * (1 - final) / y + final - float(price(coupon, recovery))

    return [brentq(gap, 1e-4, 2, args=debt[1:], xtol=1e-15) for debt in _debts(bank)[1:]]


@mp.workdps(30)
def closed_form(bank):
    """Equations 10 to 35 as the paper writes them, in mpmath."""
    sigma, r, barrier = map(mp.mpf, (bank.asset_volatility, bank.rate, bank.default_barrier))
    kappa = r - bank.payout_ratio - sigma**2 / 2
    root = mp.sqrt(kappa**2 + 2 * r * sigma**2)
    start, years, expiry = mp.log(bank.asset_value / barrier), bank.maturity, bank.call_maturity

    def law(x, t):
        def term(power, speed):
            return mp.exp(power * x / sigma**2) * mp.ncdf((speed * t - x) / sigma / mp.sqrt(t))

        probability = term(0, -kappa) + term(-2 * kappa, kappa)
        return probability, term(root - kappa, -root) + term(-root - kappa, root)

    def bond(coupon, recovery, t, probability, paid):
        forever = coupon / r
        repaid = mp.exp(-r * t) * (1 - forever) * (1 - probability)
        return forever + repaid + (recovery - forever) * paid

    def share(x, t):
        found = law(x, t)
        debt = sum(face * bond(*terms, t, *found) for face, *terms in _debts(bank))
        costs = (barrier - sum(face * recovery for face, _, recovery in _debts(bank))) / 2
        return (barrier * mp.exp(x) - debt - costs * found[1]) / bank.shares

    def gain(x):
        return share(x, years - expiry) - bank.call_strike

    def density(x):
        width, reflected = sigma * mp.sqrt(expiry), mp.exp(-2 * kappa * start / sigma**2)
        mean = kappa * expiry
        return mp.npdf(x, start + mean, width) - reflected * mp.npdf(x, mean - start, width)

    grid = mp.linspace(0, start + kappa * expiry + 9 * sigma * mp.sqrt(expiry), 200)
    signs = [gain(x) > 0 for x in grid]
    kinks = [
        mp.findroot(gain, grid[k : k + 2], solver="anderson")
        for k in range(199)
        if signs[k] != signs[k + 1]
    ]
    with mp.workdps(13):
        cuts = sorted([0, *kinks, start, grid[-1]])
        call = mp.quad(lambda x: max(gain(x), 0) * density(x), cuts) * mp.exp(-r * expiry)
    probability, paid = law(start, years)
    spread = (
        r * (1 - bank.senior_recovery) * paid / (1 - paid - mp.exp(-r * years) * (1 - probability))
    )
    price = share(start, years)
    volatility = sigma * abs(mp.diff(lambda x: share(x, years), start)) / price
    yields = _yields(bank, lambda *terms: bond(*terms, years, probability, paid))
    return np.array([price, volatility, spread, call, *yields], float)


def _on_grid(bank, cells, height):
    r, sigma, intensity = bank.rate, bank.asset_volatility, bank.jump_intensity
    mean, deviation, barrier = bank.jump_mean, bank.jump_deviation, bank.default_barrier
    step = math.log(bank.asset_value / barrier) / cells
    below, count = math.ceil((8 * deviation - min(mean, 0)) / step), height * cells
    x = step * np.arange(-below, count + 1)
    drift = r - bank.payout_ratio - intensity * math.expm1(mean + deviation**2 / 2) - sigma**2 / 2
    jumps = step * norm.pdf(x - x[:, None], mean, deviation)
    up, down = np.eye(x.size, k=1), np.eye(x.size, k=-1)
    moves = (
        intensity * jumps + sigma**2 / 2 * (up + down) / step**2 + drift * (up - down) / step / 2
    )
    moves -= np.diag(moves.sum(axis=1))
    moves[: below + 1] = 0
    alive, spot = x > 0, below + cells
    recovered = sum(face * recovery for face, _, recovery in _debts(bank))
    residual = barrier * np.exp(x) - recovered
    costs = residual - np.maximum(residual, 0) / 2
    # Discounting stops at default, and the last column gathers a coupon of 1.
    system = np.zeros((x.size + 1, x.size + 1))
    system[:-1, :-1], system[:-1, -1] = moves - r * np.diag(alive), alive
    soon, later = (
        expm(system * t) for t in (bank.call_maturity, bank.maturity - bank.call_maturity)
    )
    whole = soon @ later

    def bond(flow, coupon, recovery):
        return (flow @ np.append(np.where(alive, 1.0, recovery), coupon))[:-1]

    def share(flow):
        debt = sum(face * bond(flow, *terms) for face, *terms in _debts(bank))
        return (barrier * np.exp(x) - debt - flow[:-1, :-1] @ (costs * ~alive)) / bank.shares

    today = share(whole)
    slope = (today[spot + 1] - today[spot - 1]) / step / 2
    variance = (sigma * slope) ** 2 + intensity * jumps[spot] @ (today - today[spot]) ** 2
    spread = (1 - bank.senior_recovery) * whole[spot, :-1] @ ~alive / whole[spot, -1]
    fine = np.linspace(0, x[-1], 40_001)
    gain = CubicSpline(x[below:], share(later)[below:] - bank.call_strike)(fine)
    density = CubicSpline(x[below:], (soon[spot, :-1] * alive)[below:] / step)(fine)
    call = np.trapezoid(np.maximum(gain, 0) * density, fine)
    yields = _yields(bank, lambda *terms: bond(whole, *terms)[spot])
    return np.array([today[spot], math.sqrt(variance) / today[spot], spread, call, *yields])


def simulated_coco_call(bank, paths, seed):
    """Each path's discounted payoff, and whether it converted before the call expired.

    The paths are exact. Shares are valued by interpolating `value` without a call, which the
    paper's own simulation checks.
    """
    plain = bank.replace(call_strike=None, call_maturity=None)
    after = plain.replace(junior_face=0.0, conversion_threshold=None, conversion_loss=None)
    high, low = bank.conversion_threshold * bank.liabilities, bank.default_barrier
    expiry, gap, process = bank.call_maturity, math.log(high / low), bank.process

    def equity(bank, barrier, heights, date):
        bank = bank.replace(maturity=bank.maturity - date)
        assets = barrier * np.exp(np.maximum(heights, 1e-6))
        return [value(bank.replace(asset_value=x), tolerance=1e-3).equity for x in assets]

    random, start = np.random.default_rng(seed), math.log(bank.asset_value / high)
    dates, x = sample_exits(random, np.full(paths, start), np.full(paths, expiry), process)
    converted, shares = np.isfinite(dates) & (x > -gap), np.zeros(paths)
    heights = np.linspace(0, 1, 16) ** 2 * (x.max() + 2 * gap)
    waiting = np.isinf(dates)
    shares[waiting] = CubicSpline(heights, equity(plain, high, heights, expiry))(x[waiting])
    dates, x = dates[converted], x[converted] + gap
    grid = np.linspace(0, expiry, 4), np.linspace(0, gap, 7)
    whole = RectBivariateSpline(*grid, [equity(after, low, grid[1], t) for t in grid[0]])
    kept = 1 - (1 - bank.conversion_loss) * bank.junior_face / whole.ev(dates, x)
    failed, x = sample_exits(random, x, expiry - dates, process)
    final = CubicSpline(heights, equity(after, low, heights, expiry))(np.maximum(x, 0))
    shares[converted] = np.isinf(failed) * np.maximum(kept, 0) * final
    gains = np.maximum(shares / bank.shares - bank.call_strike, 0)
    return math.exp(-bank.rate * expiry) * gains, converted


def finite_differences(bank, cells=30, height=6):
    """Central differences on two uniform grids up to `height` times the start, extrapolated."""
    return (4 * _on_grid(bank, 2 * cells, height) - _on_grid(bank, cells, height)) / 3
