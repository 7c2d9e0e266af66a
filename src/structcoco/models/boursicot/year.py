"""The coming year: floating coupons, costs, and the probabilities of conversion and default."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import NoSolutionError
from structcoco.fields import Array, Real, check, choice, decimal
from structcoco.models.boursicot.inputs import Bank
from structcoco.models.boursicot.year_kernels import Terms, probabilities, solve_coupons

_HIGHEST_RATIO = 1.5
_MEASURE = choice("", "physical", "risk-neutral")


def terms(bank: Bank) -> Terms:
    """The bank's constants as the kernels take them."""
    return Terms(
        bank.rate,
        bank.coco_share,
        bank.bond_share,
        bank.coco_share if bank.conversion_accounting == "repays-debt" else 0.0,
        bank.bond_recovery,
        bank.conversion_coupon_fraction,
        bank.default_base_intensity,
        bank.default_threshold,
        bank.default_exponent,
        bank.conversion_threshold,
        bank.conversion_exponent,
    )


def ratios(bank: Bank, debt_ratio: ArrayLike | None) -> Array:
    """The debt ratios asked for, validated, or else the bank's own."""
    chosen = bank.debt_ratio if debt_ratio is None else debt_ratio
    field = decimal("", at_least=0, at_most=_HIGHEST_RATIO)
    return np.array(check("debt_ratio", chosen, field, broadcasts=True))


def float_if_scalar(values: Array) -> Real:
    """A float in place of an array without dimensions."""
    return values if np.ndim(values) else float(values)


def coupons_or_nan(bank: Bank, x: Array, with_coco: bool) -> tuple[Array, Array]:
    """b and c, with NaN where they do not exist."""
    sigma = bank.asset_volatility if bank.coupon_method == "exact" else 0.0
    bond, coco = np.empty(x.shape), np.empty(x.shape)
    solve_coupons(terms(bank), x.flatten(), sigma, with_coco, bond.ravel(), coco.ravel())
    return bond, coco


def last_true(holds: Callable[[Array], ArrayLike], high: float) -> float:
    """Bisect for the end of a condition that holds at 0 and, once it fails, stays false."""
    if holds(np.array(high)):
        return high
    low = 0.0
    while high - low > 1e-10:
        middle = 0.5 * (low + high)
        low, high = (middle, high) if holds(np.array(middle)) else (low, middle)
    return low


def last_priced(bank: Bank, with_coco: bool) -> float:
    """The last debt ratio at which b exists and, if `with_coco`, c too."""
    return last_true(lambda x: np.isfinite(coupons_or_nan(bank, x, with_coco)[1]), _HIGHEST_RATIO)


def coupons(bank: Bank, x: Array, with_coco: bool) -> tuple[Array, Array]:
    """b and c, or the error that says which does not exist."""
    bond, coco = coupons_or_nan(bank, x, with_coco)
    missing = np.isnan(coco)
    if missing.any():
        is_bond = np.isnan(bond[missing]).all()
        raise NoSolutionError(
            f"no {'bond' if is_bond else 'CoCo'} coupon exists at a debt ratio of"
            f" {x[missing].min():.6g}{'' if bank.coco_share else ' without the CoCo'}: above"
            f" {last_priced(bank, not is_bond):.4f}, a higher coupon adds more risk than it"
            " pays for"
        )
    return bond, coco


def interest(bank: Bank, bond: Array, coco: Array) -> Array:
    """μ of equation 6."""
    y, z = bank.coco_share, bank.bond_share
    return (1 - y) * ((1 - z) * bank.rate + z * bond) + y * coco


def last_priced_debt_ratio(bank: Bank) -> float:
    """The highest debt ratio, up to 1.5, at which all the bank's debt has a coupon.

    A higher coupon drains the assets and so raises the risk that it is meant to pay for. Beyond
    this ratio no coupon makes the debt worth par, and the one-year functions raise
    `~structcoco.errors.NoSolutionError`.

    Parameters
    ----------
    bank
        The bank. Its own debt ratio is not used.

    Returns
    -------
    float
        The debt ratio, to within 1e-10.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equations A4 to A6. The paper does not
    mention the limit.
    """
    return last_priced(bank, bank.coco_share > 0)


def bond_coupon(bank: Bank, debt_ratio: ArrayLike | None = None) -> Real:
    r"""The coupon at which the ordinary bond is worth par.

    It is the least solution of

    .. math:: b = r + (1 - \rho_D + r)\,(1/S - 1), \qquad S = E^Q[e^{-H}],

    in which the default intensity :math:`H` itself rises with :math:`b`.

    Parameters
    ----------
    bank
        The bank.
    debt_ratio
        Debt ratios after the dividend, of any shape, in place of the bank's own.

    Returns
    -------
    float or array
        The annual coupon at each debt ratio, as a decimal.

    Raises
    ------
    NoSolutionError
        If a debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equations A4 and A5.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, bond_coupon
    >>> bond_coupon(EXAMPLE_BANK, [0.5, 0.95]).round(4)
    array([0.0206, 0.0277])
    """
    return float_if_scalar(coupons(bank, ratios(bank, debt_ratio), False)[0])


def coco_coupon(bank: Bank, debt_ratio: ArrayLike | None = None) -> Real:
    r"""The coupon at which the CoCo is worth par.

    It is the least solution of

    .. math:: c = \frac{1 + r - S}{N + \rho_C (S - N)}, \qquad N = E^Q[e^{-H-G}],

    in which the conversion intensity :math:`G` rises with :math:`c`. Holders lose no principal at
    conversion, only a part of the coupon; at default they lose everything.

    Parameters
    ----------
    bank
        The bank.
    debt_ratio
        Debt ratios after the dividend, of any shape, in place of the bank's own.

    Returns
    -------
    float or array
        The annual coupon at each debt ratio, as a decimal.

    Raises
    ------
    NoSolutionError
        If a debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equation A6.
    """
    return float_if_scalar(coupons(bank, ratios(bank, debt_ratio), True)[1])


def cost_of_debt(bank: Bank, debt_ratio: ArrayLike | None = None) -> Real:
    r"""The mean rate on all debt, :math:`\mu = (1-y)[(1-z)r + zb] + yc`.

    Parameters
    ----------
    bank
        The bank.
    debt_ratio
        Debt ratios after the dividend, of any shape, in place of the bank's own.

    Returns
    -------
    float or array
        The annual rate at each debt ratio, as a decimal.

    Raises
    ------
    NoSolutionError
        If a debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equation 6.
    """
    return float_if_scalar(
        interest(bank, *coupons(bank, ratios(bank, debt_ratio), bank.coco_share > 0))
    )


def cost_of_capital(bank: Bank, debt_ratio: ArrayLike | None = None) -> Real:
    r"""The weighted cost of equity and debt, :math:`w = (1-x) r_E + x\mu`.

    Parameters
    ----------
    bank
        The bank.
    debt_ratio
        Debt ratios after the dividend, of any shape, in place of the bank's own.

    Returns
    -------
    float or array
        The annual rate at each debt ratio, as a decimal.

    Raises
    ------
    NoSolutionError
        If a debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equation 20.
    """
    x = ratios(bank, debt_ratio)
    return float_if_scalar((1 - x) * bank.cost_of_equity + x * cost_of_debt(bank, x))


def _probability(bank: Bank, debt_ratio: ArrayLike | None, measure: str, converts: bool) -> Real:
    mean = bank.expected_return if check("measure", measure, _MEASURE) == "physical" else bank.rate
    x = ratios(bank, debt_ratio)
    bond, coco = coupons(bank, x, converts and bank.coco_share > 0)
    chances = np.empty(x.shape)
    cases = x.flatten(), bond.ravel(), coco.ravel()
    probabilities(terms(bank), *cases, mean, bank.asset_volatility, converts, chances.ravel())
    return float_if_scalar(chances)


def default_probability(
    bank: Bank, debt_ratio: ArrayLike | None = None, *, measure: str = "physical"
) -> Real:
    r"""The probability of default within a year, :math:`1 - E[e^{-H}]`.

    .. math::

        H = \lambda_D + \Big(\frac{X^D}{\theta_D + y}\Big)^{\beta_D}, \qquad
        X^D = \frac{(1-y)x}{1 + R - (\mu - yc + y)x}.

    With ``conversion_accounting="raises-equity"``, both terms :math:`+y` drop out. The return
    :math:`R` is normal.

    Parameters
    ----------
    bank
        The bank.
    debt_ratio
        Debt ratios after the dividend, of any shape, in place of the bank's own.
    measure
        The return's mean is `expected_return` if "physical", and `rate` if "risk-neutral".

    Returns
    -------
    float or array
        The probability at each debt ratio, as a decimal.

    Raises
    ------
    NoSolutionError
        If a debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equations 16 to 19.
    """
    return _probability(bank, debt_ratio, measure, False)


def conversion_probability(
    bank: Bank, debt_ratio: ArrayLike | None = None, *, measure: str = "physical"
) -> Real:
    r"""The probability of conversion, default included, within a year.

    .. math::

        1 - E[e^{-H-G}], \qquad G = (X^C/\theta_C)^{\beta_C}, \qquad X^C = \frac{x}{1 + R - \mu x}.

    Parameters
    ----------
    bank
        The bank.
    debt_ratio
        Debt ratios after the dividend, of any shape, in place of the bank's own.
    measure
        The return's mean is `expected_return` if "physical", and `rate` if "risk-neutral".

    Returns
    -------
    float or array
        The probability at each debt ratio, as a decimal.

    Raises
    ------
    NoSolutionError
        If a debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equations 12 to 14.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, conversion_probability
    >>> round(conversion_probability(EXAMPLE_BANK), 4)
    0.1122
    """
    return _probability(bank, debt_ratio, measure, True)
