"""Prices and par coupons under the two approaches."""

from dataclasses import dataclass

import numpy as np

from structcoco.errors import NoSolutionError
from structcoco.fields import Array, Real
from structcoco.models.derivative import kernels
from structcoco.models.derivative.blocks import Contracts, in_blocks
from structcoco.models.derivative.contract import CoCo, is_credit, years_accrued


@dataclass(frozen=True)
class Values:
    """A price and its parts, in the unit of the face. What an approach does not give is None.

    Attributes
    ----------
    price
        With accrued interest. Under the equity approach it is
        ``straight_bond + knock_in_forward - lost_coupons``.
    conversion_probability
        The risk-neutral probability of touching the trigger by maturity.
    spread
        Credit approach: the yield over the interest rate. It is zero once the share is at or below
        the trigger, because the loss has been taken and what is left of the bond is riskless.
    straight_bond
        Equity approach: the same coupons and face without risk.
    knock_in_forward
        Equity approach: the shares received less the face given up. It is usually negative.
    lost_coupons
        Equity approach: the coupons that the trigger cancels, as a positive amount.
    """

    price: Real
    conversion_probability: Real
    spread: Real | None = None
    straight_bond: Real | None = None
    knock_in_forward: Real | None = None
    lost_coupons: Real | None = None


def value(coco: CoCo, approach: str) -> Values:
    """Price a CoCo as a bond with a credit spread, or as a bond and barrier options on the share.

    The credit approach turns the probability F of touching the trigger into a constant hazard
    rate. The spread is that rate times the loss: −ln(1 − F)/T × α(1 − S*/Cₚ). A trigger above the
    conversion price makes the spread negative, and this rule of thumb then has no upper bound.

    The equity approach replicates the payments. Its forward delivers the shares at maturity, so
    holders forgo the dividends paid after conversion.

    Parameters
    ----------
    coco
        One contract, or arrays of them. A share at or below the trigger gets its conversion value,
        with the shares delivered today.
    approach
        "credit" or "equity".

    Returns
    -------
    Values
        Numbers, or arrays of the shape of `coco`.

    References
    ----------
    Schmitt (2016), equations 3.6 to 3.11 and 3.12 to 3.18, after De Spiegeleer and Schoutens.

    Examples
    --------
    >>> coco = CoCo(share_price=120, share_volatility=0.3, rate=0.03, maturity=10, coupon=0.06,
    ...             trigger_price=60, conversion_price=75)
    >>> credit = value(coco, "credit")
    >>> print(f"{credit.price:.2f} at a spread of {credit.spread:.2%}")
    111.31 at a spread of 1.46%
    >>> value(coco.replace(trigger_price=[50, 60]), "equity").price.round(2)
    array([107.42, 107.46])
    """
    return Values(**in_blocks(_credit if is_credit(approach) else _equity, coco))


def _credit(c: Contracts) -> dict[str, Array]:
    log_survival = np.empty(c.rate.size)
    deviation = c.volatility * np.sqrt(c.maturity)
    kernels.log_survivals(c.distance, c.drift * c.maturity, deviation, log_survival)
    hazard_rate = -c.at_risk * log_survival / c.maturity
    spread = c.fraction * (1 - c.recovery) * hazard_rate
    rate = c.rate + spread
    # The coupons are a geometric series from the first.
    first = c.maturity - (c.coupon_count - 1) * c.period
    step = np.where(np.abs(rate) > 1e-200, -rate * c.period, 1e-200)
    annuity = np.exp(-rate * first) * c.period * (np.expm1(c.coupon_count * step) / np.expm1(step))
    bond = np.exp(-rate * c.maturity) + c.coupon * annuity
    gone = c.fraction * c.converted
    return {
        "price": c.face * (gone * c.recovery + (1 - gone) * bond),
        "conversion_probability": c.converted - np.expm1(-hazard_rate * c.maturity),
        "spread": spread + 0.0,  # Never −0.
    }


def _equity(c: Contracts) -> dict[str, Array]:
    variance = c.volatility**2
    reach = -2 * c.distance / variance
    discount = np.exp(-c.rate * c.maturity)
    mirror = np.exp(np.minimum(reach * c.drift, 0.0))
    dates = int(c.coupon_count.max(initial=0))
    growth = np.exp(c.rate * c.period)
    annuity, lost, touched = kernels.annuities(c, dates, mirror, discount.copy(), growth)
    # With the share as the unit of account, ln S drifts faster by its variance.
    drift = c.drift + variance
    mirror = np.exp(np.minimum(reach * drift, 0.0))
    shares = np.empty(c.rate.size)
    kernels.touches(c.distance, drift, c.volatility, c.maturity, mirror, shares)
    shares *= np.exp(c.distance - c.dividend_yield * c.maturity)
    if not c.at_risk.all():
        shares = np.where(c.at_risk, shares, c.converted)
        touched = np.where(c.at_risk, touched, c.converted)
        lost = np.where(c.at_risk, lost, c.converted * annuity)

    exposed = c.face * c.fraction
    bond = c.face * (discount + c.coupon * annuity)
    forward = exposed * (c.recovery * shares - discount * touched)
    lost_coupons = exposed * c.coupon * lost
    return {
        # The floor removes only the rounding error of a CoCo that is written down for certain.
        "price": np.maximum(bond + forward - lost_coupons, 0.0),
        "conversion_probability": touched,
        "straight_bond": bond,
        "knock_in_forward": forward,
        "lost_coupons": lost_coupons,
    }


def price(coco: CoCo, approach: str) -> Real:
    """The price alone.

    Parameters
    ----------
    coco, approach
        As for `value`.

    Returns
    -------
    float or numpy.ndarray
        In the unit of the face, with accrued interest.

    References
    ----------
    Schmitt (2016), equations 3.11 and 3.12.
    """
    return value(coco, approach).price


def par_coupon(coco: CoCo, approach: str) -> Real:
    """The coupon at which the price, without accrued interest, equals the face.

    Parameters
    ----------
    coco
        The contract. Its own coupon is ignored.
    approach
        "credit" or "equity". Both prices are linear in the coupon, so there is no search.

    Returns
    -------
    float or numpy.ndarray
        An annual rate. It is negative if the CoCo is worth more than its face with no coupon.

    Raises
    ------
    NoSolutionError
        If the coupons still expected are worth no more than the interest accrued.

    References
    ----------
    The prices are those of Schmitt (2016), equations 3.11 and 3.12.

    Examples
    --------
    >>> coco = CoCo(share_price=120, share_volatility=0.3, rate=0.03, maturity=10, coupon=0.06,
    ...             trigger_price=60, conversion_price=75)
    >>> print(f"{par_coupon(coco, 'credit'):.2%} {par_coupon(coco, 'equity'):.2%}")
    4.57% 4.73%
    """
    redemption = price(coco.replace(coupon=0.0, face=1.0), approach)
    annuity = 2 * (price(coco.replace(coupon=0.5, face=1.0), approach) - redemption)
    clean = np.broadcast_to(annuity - years_accrued(coco), coco.shape)
    if np.any(hopeless := clean <= 1e-12 * coco.maturity):
        where = f" (first at index {np.flatnonzero(hopeless)[0]})" if coco.shape else ""
        cause = "the trigger is reached, or so near that a coupon adds nothing to the clean price"
        raise NoSolutionError(f"there is no par coupon{where}: {cause}")
    return (1 - redemption) / clean
