"""Geometric Brownian motion whose barrier is checked only on audit dates."""

import math
from dataclasses import dataclass

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array, Real
from structcoco.numerics.jit import kernel
from structcoco.passage.brownian.barrier import Barrier

MAX_AUDITS = 2_000

_SHIFT = 0.5825971579390107  # −ζ(1/2)/√(2π)
_REACH = 8.5  # Standard deviations beyond which a normal density is below rounding error.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def shifted_barrier(barrier: Real, volatility: Real, audits_per_year: float) -> Real:
    """The continuously watched barrier that mimics an audited one.

    Parameters
    ----------
    barrier, volatility
        The audited barrier, and the asset's volatility. They may be arrays.
    audits_per_year
        12 for monthly audits.

    Returns
    -------
    Real
        The barrier times exp(−0.5826 σ √Δt).

    References
    ----------
    Broadie, Glasserman and Kou (1997).
    """
    return barrier * np.exp(-_SHIFT * volatility / math.sqrt(audits_per_year))


@dataclass(frozen=True)
class Survivors:
    """The paths that pass every audit: their probability, and a call that pays only on them."""

    probability: float
    call: float


@kernel
def _advance(
    points: Array, masses: Array, targets: Array, drift: float, deviation: float, floor: float
) -> Array:
    """The density at `targets` one step on, of paths that stay above `floor` meanwhile."""
    density = np.zeros(len(targets))
    first = 0
    for j, y in enumerate(targets):
        while first < len(points) and points[first] < y - drift - _REACH * deviation:
            first += 1
        for i in range(first, len(points)):
            z = (y - points[i] - drift) / deviation
            if z < -_REACH:
                break
            clearance = 2 * (points[i] - floor) * (y - floor) / deviation**2.0
            stays = -math.expm1(-clearance) if clearance < 37 else 1.0
            density[j] += masses[i] * math.exp(-0.5 * z * z) * stays
    return density / (deviation * math.sqrt(2 * math.pi))


def audited(asset: Barrier, audits_per_year: float, strike: float, floor: float = 0.0) -> Survivors:
    """Survival of one asset whose barrier is checked today and on dates counted back from maturity.

    The density of the survivors is carried from audit to audit by Gauss–Legendre quadrature, with
    ten nodes to two standard deviations of a step. The last step is in closed form. Errors are
    about 1e-10.

    Parameters
    ----------
    asset, audits_per_year
        One asset, and how often its barrier is checked.
    strike
        That of a call which dies with the asset.
    floor
        A second barrier, at or below the first, that is watched continuously.

    Returns
    -------
    Survivors
        The `probability` of passing every audit, and the value of the `call`.
    """
    count = max(1, math.ceil(asset.maturity * audits_per_year - 1e-9))
    if count > MAX_AUDITS:
        raise InputError("audits_per_year", f"gives {count:,} audits; the limit is {MAX_AUDITS:,}")
    if asset.spot <= asset.barrier:
        return Survivors(0.0, 0.0)
    sigma, maturity = float(asset.volatility), float(asset.maturity)
    nu = float(asset.rate - asset.dividend_yield) - sigma**2 / 2
    dates = maturity - np.arange(count - 1, 0, -1) / audits_per_year
    bottom, log_floor = (
        math.log(x / asset.spot) if x else -math.inf for x in (asset.barrier, floor)
    )
    points, masses, previous = np.zeros(1), np.ones(1), 0.0
    for date in dates:
        step, spread = date - previous, _REACH * sigma * math.sqrt(date)
        low, high = max(bottom, nu * date - spread), (nu + sigma**2) * date + spread
        if high <= low:
            return Survivors(0.0, 0.0)
        deviation = sigma * math.sqrt(step)
        edges = np.linspace(low, high, math.ceil((high - low) / (2 * deviation)) + 1)
        half = (edges[1] - edges[0]) / 2
        targets = (edges[:-1, None] + half * (1 + _NODES)).ravel()
        density = _advance(points, masses, targets, nu * step, deviation, log_floor)
        points, masses, previous = targets, density * np.tile(half * _WEIGHTS, len(edges) - 1), date
    last = asset.replace(
        spot=asset.spot * np.exp(points), barrier=floor, maturity=maturity - previous
    )
    level = max(strike, float(asset.barrier))
    call = last.down_out_call(level) + (level - strike) * last.down_out_digital(level)
    passes = 1 - last.shortfall_probability(asset.barrier)
    return Survivors(
        float(masses @ passes), float(masses @ call) * math.exp(-asset.rate * previous)
    )
