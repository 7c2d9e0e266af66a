"""The second stage of calibration: the conversion threshold (section 5.3)."""

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Real, check, choice, decimal, number
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.calibration import MISSED, PRECISION
from structcoco.models.meng.valuation import converged_results, on_mesh
from structcoco.numerics import fitting, scanning
from structcoco.numerics.blas import one_thread
from structcoco.numerics.fitting import Fit

_NAME = ("conversion_threshold",)


def conversion_range(bank: Bank) -> tuple[float, float]:
    """The conversion thresholds that a bank allows.

    Parameters
    ----------
    bank
        With or without a CoCo.

    Returns
    -------
    tuple
        The threshold just above default after conversion, and the one just below today's assets.

    References
    ----------
    Meng, Metzler and Reesor (2024), section 3.1 and equation 62.
    """
    low = bank.default_threshold * (1 - bank.junior_face / bank.liabilities)
    high = bank.asset_value / bank.liabilities
    return low + 1e-3 * (high - low), high - 1e-3 * (high - low)


@one_thread()
def calibrate_conversion(
    bank: Bank, conversion_loss: float, quote: float, *, of: str = "share_price"
) -> Fit[Bank]:
    """Turn the junior debt into a CoCo, and fit its conversion threshold to one quote.

    Parameters
    ----------
    bank
        The other parameters, usually from `calibrate`.
    conversion_loss
        The share of face value that the CoCo loses at conversion.
    quote, of
        The market's value of "share_price", as in the paper, or of "coco_par_yield", which says
        much more about the threshold.

    Returns
    -------
    Fit
        The error is the model's value over the quote, less 1. The threshold is unidentified if one
        a tenth of its range away fits within 0.001 as well. A share price that no threshold meets
        gives the nearest, with a note: it was also a target of the first stage, whose error it
        inherits.

    Raises
    ------
    InputError
        If no threshold meets a par yield.

    References
    ----------
    Meng, Metzler and Reesor (2024), section 5.3.1 and equation 57.
    """
    of = check("of", of, choice("", "share_price", "coco_par_yield"))
    quote = check(of, quote, number("", above=0))
    low, high = conversion_range(bank)
    bank = bank.replace(
        conversion_threshold=high,
        conversion_loss=conversion_loss,
        volatility_estimator="instantaneous",
    )

    def error(threshold: float) -> float:
        return on_mesh(bank.replace(conversion_threshold=threshold), 2, ())[of] / quote - 1

    grid = np.linspace(low, high, 11)
    errors = np.array([error(threshold) for threshold in grid])
    best, *others = scanning.roots(error, grid, errors).roots or [
        scanning.minima(lambda c: abs(error(c)), grid, np.abs(errors), most=1, accuracy=0.01)[0].x
    ]
    fitted = bank.replace(conversion_threshold=best)
    miss = float(converged_results(fitted, wanted=())[0][of] / quote - 1)
    if of == "coco_par_yield" and abs(miss) > PRECISION:
        cause = f"no conversion threshold can reach {quote:g}"
        raise InputError(of, f"{cause}: the nearest is {quote * (1 + miss):.4g}")
    step = (high - low) / 10
    rivals = [c for c in (best - step, best + step, *others) if low <= c <= high]
    converged = bool(abs(error(best) - miss) < PRECISION)
    notes = list(fitting.doubts({of: miss}, converged=converged, precision=MISSED))
    if abs(miss) > MISSED:
        notes.append(f"No conversion threshold reaches {of}: the best is off by {miss:+.1%}.")
    return Fit(
        inputs=fitted,
        parameters={"conversion_threshold": best},
        errors={of: miss},
        converged=converged,
        on_bound=_NAME if best in (low, high) else (),
        unidentified=_NAME if any(abs(error(c)) < abs(miss) + PRECISION for c in rivals) else (),
        notes=tuple(notes),
    )


def capital_ratio(threshold: Real, risk_weight: Real) -> Real:
    """Restate a threshold as a regulator's capital ratio.

    Parameters
    ----------
    threshold
        Assets over liabilities.
    risk_weight
        Risk-weighted assets over assets.

    Returns
    -------
    float or array
        Assets less liabilities, over risk-weighted assets.

    References
    ----------
    Meng, Metzler and Reesor (2024), equations 55, 56 and 61.

    Examples
    --------
    >>> round(capital_ratio(1.04, 0.4), 4)
    0.0962
    """
    threshold = check("threshold", threshold, number("", above=0), broadcasts=True)
    weight = check("risk_weight", risk_weight, decimal("", above=0, at_most=2), broadcasts=True)
    return (threshold - 1) / (weight * threshold)


def conversion_loss(debenture_share: Real) -> Real:
    """The loss at conversion of a Canadian bank's CoCos, taken together.

    Parameters
    ----------
    debenture_share
        The part that is debentures, with a multiplier of 1.5. The rest is preferred shares, with 1.

    Returns
    -------
    float or array
        One less the inverse of the mean multiplier.

    References
    ----------
    Meng, Metzler and Reesor (2024), equations 58 and 59.
    """
    field = decimal("", at_least=0, at_most=1)
    return 1 - 1 / (1 + check("debenture_share", debenture_share, field, broadcasts=True) / 2)
