"""One year of the bank's life: Gaussian expectations of survival, and the coupons they imply.

Both intensities have the form (a / u)^β, where u = u₀ + σε is next year's assets per unit of this
year's and ε is standard normal. A `Hazard` holds (a, u₀, β).
NaN marks a coupon that does not exist, and never leaves the package.

The method and its constants: ``book/methods/dividends.md``.
"""

import math
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array
from structcoco.numerics.jit import kernel, subroutine
from structcoco.numerics.normal import normal_cdf

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_REACH = 8.0  # standard deviations
_LOG_CERTAIN = math.log(36.0)  # exp(-36) is below the rounding of 1
_LOG_NEGLIGIBLE = -38.0
_LEAST_SURVIVAL = 1e-7  # a coupon that needs less would be rounding noise, and above 10^5
ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Hazard(NamedTuple):
    """The intensity (debt / (assets + shock))^exponent. `debt` is over the threshold θ."""

    debt: float
    assets: float
    exponent: float


NEVER = Hazard(0.0, 1.0, 1.0)


class Terms(NamedTuple):
    """A bank's constants in the paper's symbols. `repaid` is y if conversion costs cash, or 0."""

    r: float
    y: float
    z: float
    repaid: float
    rho_d: float
    rho_c: float
    lambda_d: float
    theta_d: float
    beta_d: float
    theta_c: float
    beta_c: float


@subroutine
def default_hazard(p: Terms, x: float, b: float, mean: float) -> Hazard:
    """H − λ_D, equations 15 to 17."""
    interest = (1 - p.y) * (p.r + p.z * (b - p.r))
    assets = 1 + mean - (interest + p.repaid) * x
    return Hazard((1 - p.y) * x / (p.theta_d + p.repaid), assets, p.beta_d)


@subroutine
def conversion_hazard(p: Terms, x: float, b: float, c: float, mean: float) -> Hazard:
    """G, equations 11 to 13."""
    interest = (1 - p.y) * (p.r + p.z * (b - p.r)) + p.y * c
    return Hazard(x / p.theta_c, 1 + mean - interest * x, p.beta_c)


@subroutine
def log_intensity(hazard: Hazard, shock: float) -> float:
    """The logarithm of the intensity when the return is `shock` above its mean."""
    a, u, beta = hazard
    if a == 0:
        return -math.inf
    return beta * math.log(a / (u + shock)) if u + shock > 0 else math.inf


@subroutine
def fatal_shock(hazard: Hazard) -> float:
    """The shock below which the event is certain."""
    a, u, beta = hazard
    return a * math.exp(-_LOG_CERTAIN / beta) - u if a > 0 else -math.inf


@subroutine
def panel_width(hazard: Hazard, shock: float) -> float:
    """How far the shock may rise while exp(−intensity) stays smooth enough for one panel."""
    level = log_intensity(hazard, shock)
    if level < _LOG_NEGLIGIBLE or level > _LOG_CERTAIN + 1:
        return math.inf
    return (hazard.assets + shock) * min((1.0 + 0.4 * max(-level, 0.0)) / hazard.exponent, 0.7)


@subroutine
def event_probability(moving: Hazard, other: Hazard, sigma: float) -> tuple[float, float]:
    """1 − E[exp(−sum of two intensities)], and its rise as u₀ of the first falls.

    Gauss–Legendre panels follow whichever of the density and the intensities changes fastest, so
    the work is bounded however steep they are. σ = 0 gives the expansion of Appendix A.5.
    """
    fatal = max(fatal_shock(moving), fatal_shock(other))
    if fatal >= _REACH * sigma:
        return 1.0, 0.0
    if sigma == 0:
        first = math.exp(log_intensity(moving, 0.0))
        change = math.expm1(-first - math.exp(log_intensity(other, 0.0)))
        return -change, (1 + change) * first * moving.exponent / moving.assets
    left = max(fatal, -_REACH * sigma)
    total = normal_cdf(left / sigma) if left == fatal else 0.0
    slope = 0.0
    while left < _REACH * sigma:
        width = min(panel_width(moving, left), panel_width(other, left))
        if width == math.inf:
            break
        width = min(width, 2 * sigma)
        for k in range(_NODES.size):
            shock = left + 0.5 * width * (1 + _NODES[k])
            mass = _WEIGHTS[k] * width * math.exp(-0.5 * (shock / sigma) ** 2.0)
            mass /= 2 * sigma * ROOT_TWO_PI
            first = math.exp(log_intensity(moving, shock))
            change = math.expm1(-first - math.exp(log_intensity(other, shock)))
            total -= mass * change
            slope += mass * (1 + change) * first * moving.exponent / (moving.assets + shock)
        left += width
    return min(total, 1.0), slope


@subroutine
def _bond_coupon(p: Terms, x: float, sigma: float) -> tuple[float, float]:
    """The least b with b = r + (1 − ρ_D + r)(1/S − 1), and S there.

    S is log-concave in b, so the right side is convex. Newton's method from b = r then rises to
    the least root, and there is none if the slope reaches 1 first.
    """
    loss = 1 - p.rho_d + p.r
    base = math.exp(-p.lambda_d)
    b = p.r
    for _ in range(200):
        event, slope = event_probability(default_hazard(p, x, b, p.r), NEVER, sigma)
        survival = base * (1 - event)
        fall = base * slope * (1 - p.y) * p.z * x
        if survival < _LEAST_SURVIVAL or loss * fall >= survival**2.0:
            break
        step = (p.r + loss * (1 / survival - 1) - b) / (1 - loss * fall / survival**2.0)
        b += step
        if step < 1e-10:
            return b, survival - fall * step
    return math.nan, math.nan


@subroutine
def _first_crossing(c: float, owed: float, sure: float, risky: float, decay: float) -> float:
    """The least t ≥ c > 0 with t (sure + risky·exp(−decay (t − c))) = owed.

    The left side is concave up to 2/decay and convex beyond, so Newton's method is monotone from
    the left on the first part, and from the right on the second.
    """
    t, concave = c, True
    for _ in range(200):
        part = risky * math.exp(-decay * (t - c))
        gap = owed - t * (sure + part)
        slope = sure + part * (1 - decay * t)
        if concave and gap > 0 and (slope <= 0 or decay * (t + gap / slope) > 2):
            if sure == 0:
                return math.nan
            t, concave = owed / sure, False
            continue
        t += gap / slope
        if abs(gap / slope) <= 1e-13 * t:
            break
    return t


@subroutine
def _coco_coupon(p: Terms, x: float, b: float, survival: float, sigma: float) -> float:
    """The least c with c (ρ_C S + (1 − ρ_C) N(c)) = 1 + r − S.

    There can be three roots. N is log-concave, so its exponential tangent lies above it, and the
    first root with that tangent in N's place never passes the least true root.
    """
    owed = 1 + p.r - survival
    sure = p.rho_c * survival
    share = (1 - p.rho_c) * math.exp(-p.lambda_d)
    c = owed / survival
    if owed == 0 or log_intensity(conversion_hazard(p, x, b, c, p.r), -_REACH * sigma) < -34:
        return c
    default = default_hazard(p, x, b, p.r)
    low, high = owed / max(sure, _LEAST_SURVIVAL), c
    for step in range(200):
        event, slope = event_probability(conversion_hazard(p, x, b, c, p.r), default, sigma)
        risky = share * (1 - event)
        fall = share * slope * p.y * x
        if owed > 0:
            if sure + risky < _LEAST_SURVIVAL:
                break
            new = _first_crossing(c, owed, sure, risky, fall / max(risky, 1e-12))
        else:  # a negative coupon is the only root: Newton's method inside a bracket
            gap = c * (sure + risky) - owed
            low, high = (low, c) if gap > 0 else (c, high)
            new = c - gap / (sure + risky - c * fall)
            if not low <= new <= high or (step % 2 and abs(new - c) > -0.01 * high):
                new = -math.sqrt(low * high)
        if math.isnan(new):
            break
        if abs(new - c) < 1e-10 * max(1.0, abs(c)):
            return new if sure + risky > 2 * _LEAST_SURVIVAL else math.nan
        c = new
    return math.nan


@kernel
def solve_coupons(
    p: Terms, ratios: Array, sigma: float, with_coco: bool, bond: Array, coco: Array
) -> None:
    """Fill in b and c at each debt ratio. Without `with_coco`, c is 0."""
    for i in range(ratios.size):
        bond[i], survival = _bond_coupon(p, ratios[i], sigma)
        if math.isnan(survival):
            coco[i] = math.nan
        else:
            coco[i] = _coco_coupon(p, ratios[i], bond[i], survival, sigma) if with_coco else 0.0


@kernel
def probabilities(
    p: Terms,
    ratios: Array,
    bond: Array,
    coco: Array,
    mean: float,
    sigma: float,
    converts: bool,
    chances: Array,
) -> None:
    """Fill in the one-year probability of default or, if `converts`, of conversion or default."""
    for i in range(ratios.size):
        x = ratios[i]
        other = conversion_hazard(p, x, bond[i], coco[i], mean) if converts else NEVER
        event = event_probability(default_hazard(p, x, bond[i], mean), other, sigma)[0]
        chances[i] = event - math.expm1(-p.lambda_d) * (1 - event)
