"""The Cox-Ingersoll-Ross short rate: riskless bonds, and where the rate is likely to be."""

import functools

import numpy as np

from structcoco.fields import Array, Real
from structcoco.models.pennacchi.bank import Bank

_SMALL_RATE = 1e-4


@functools.cache
def unit_gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on the unit interval."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _fade(speed: Real, time: Real) -> Array:
    """(1 − exp(−speed·time))/speed, and its limit at zero speed."""
    speed = np.maximum(speed, 1e-100)
    return -np.expm1(-speed * time) / speed


def _loading(kappa: float, sigma: float, time: Real) -> tuple[Array, Array]:
    """B in the bond price exp(−κr̄∫B − B·r), and its integral, for any κ ≥ 0 and σ ≥ 0."""
    theta = np.sqrt(kappa**2 + 2 * sigma**2)
    if theta < 1e-8:
        return np.asarray(time), np.asarray(time) ** 2 / 2
    fade = _fade(theta, time)
    bend = np.maximum(sigma**2 / (theta + kappa) * fade, 1e-100)
    return fade / (1 - bend), 2 * (time + fade * np.log1p(-bend) / bend) / (theta + kappa)


def zero_bond(bank: Bank, maturity: Real, rate: Real) -> Array:
    """The value of 1 at `maturity`, when the short rate is `rate`."""
    loading, integral = _loading(bank.rate_reversion, bank.rate_volatility, maturity)
    return np.exp(-bank.rate_reversion * bank.rate_mean * integral - loading * rate)


def coupon_bond(bank: Bank, maturity: Real, rate: Real) -> Array:
    """The CoCo's coupons and one unit of face, without risk."""
    nodes, weights = unit_gauss(32)
    years, start = np.asarray(maturity)[..., None], np.asarray(rate)[..., None]
    # Squaring crowds the dates near today, where a high or fast rate bends the discount curve.
    annuity = (years * zero_bond(bank, years * nodes**2, start)) @ (2 * nodes * weights)
    return zero_bond(bank, maturity, rate) + bank.coupon * annuity


def riskless_bond(bank: Bank) -> float:
    """The price per 100 of a bond with the CoCo's coupon and maturity that cannot convert.

    Parameters
    ----------
    bank
        The CoCo's terms, and the short rate.

    Returns
    -------
    float

    References
    ----------
    Cox, Ingersoll and Ross (1985), for the zero-coupon bonds that it sums.
    """
    return 100 * float(coupon_bond(bank, bank.maturity, bank.rate))


def visited_rates(
    bank: Bank, starts: Array, maturity: float, *, discounted: bool
) -> tuple[Array, Array]:
    """Points and weights for the rates that matter up to maturity, from any of `starts`.

    They mix the rate's laws at a few dates. If `discounted`, each law is that of the forward
    measure and is weighted by the discount factor. They only guide the choice of a basis.
    """
    from scipy.special import chndtr, gammainc

    kappa, sigma = bank.rate_reversion, bank.rate_volatility
    nodes, weights = unit_gauss(7)
    times, weights = maturity * nodes**2, nodes * weights * np.exp(-(nodes**2))
    start = np.unique([starts.min(), starts.max()])[:, None] + _SMALL_RATE
    if discounted:
        loading = _loading(kappa, sigma, times)[0]
        memory = np.maximum(1 - kappa * loading - (sigma * loading) ** 2 / 2, 0.0)
        weights = weights * zero_bond(bank, times, start)
    else:
        loading, memory = _fade(kappa, times), np.exp(-kappa * times)
    inflow = (kappa * (bank.rate_mean + _SMALL_RATE) + 1e-3 * sigma**2 + 1e-9) * loading
    kept, inflow, unit, weights = (
        column.reshape(-1, 1)
        for column in np.broadcast_arrays(start * memory, inflow, sigma**2 * loading / 4, weights)
    )
    mean, exact_variance = kept + inflow, unit * (4 * kept + 2 * inflow)
    # The floor keeps the points apart when the rate is certain.
    variance = np.maximum(
        exact_variance, np.minimum(0.1 * np.ptp(mean) + _SMALL_RATE, mean / 3) ** 2
    )
    low = np.maximum(mean - 8 * np.sqrt(variance), 0.0).min()
    high = (mean + 8 * np.sqrt(variance) + 20 * variance / mean).max()
    roots = np.sqrt(low) + (np.sqrt(high) - np.sqrt(low)) * np.linspace(0, 1, 161) ** 1.5
    # The law is a scaled noncentral chi-square. Far from zero, a gamma law is as good and quicker.
    below = gammainc(mean**2 / variance, roots**2 * mean / variance)
    wide = (4 * exact_variance > mean**2).ravel()
    below[wide] = chndtr(roots**2 / unit[wide], inflow[wide] / unit[wide], kept[wide] / unit[wide])
    mass = np.diff(weights.ravel() @ below) / weights.sum()
    used = mass > 1e-13
    return ((roots[1:] + roots[:-1]) / 2)[used] ** 2, mass[used] / mass[used].sum()
