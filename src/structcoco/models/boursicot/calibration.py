"""Appendix C: the two intensities, from probabilities at given debt ratios."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import InputError, NoSolutionError
from structcoco.fields import check, decimal, number
from structcoco.models.boursicot.inputs import Bank
from structcoco.numerics.fitting import Fit

_SHARE = decimal("", above=0, below=1)
_EXPONENT = number("", at_least=1, at_most=1e6)
_TARGETS = (
    "trigger_default_probability",
    "mean_conversion_probability",
    "trigger_conversion_probability",
)


@dataclass(frozen=True)
class Intensities:
    """The five fields of `Bank` that shape the intensities: λ_D, θ_D, β_D, θ_C and β_C."""

    default_base_intensity: float
    default_threshold: float
    default_exponent: float
    conversion_threshold: float
    conversion_exponent: float

    def as_dict(self) -> dict[str, float]:
        """The fields by name, as in ``bank.replace(**intensities.as_dict())``."""
        return asdict(self)


def calibrate(bank: Bank, mean_debt_ratio: float, **targets: float) -> Fit[Bank]:
    """Fit a bank's β_D, θ_C and β_C to three probabilities, by `calibrate_intensities`.

    Parameters
    ----------
    bank
        Its trigger, `default_base_intensity` and `default_threshold` are taken as given.
    mean_debt_ratio
        The bank's usual debt ratio, below the trigger.
    **targets
        Any of the three probabilities of `calibrate_intensities`, in place of the paper's.

    Returns
    -------
    Fit
        Its `parameters` are the five of `Intensities`. The fit is in closed form and meets each
        target exactly, so its `errors` are zero.

    Raises
    ------
    NoSolutionError
        If no convex intensity meets the targets.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), Appendix C.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, calibrate
    >>> fit = calibrate(EXAMPLE_BANK.replace(trigger_debt_ratio=0.94875), mean_debt_ratio=0.9357)
    >>> round(fit.inputs.conversion_threshold, 3)
    0.945
    """
    fitted = calibrate_intensities(
        trigger_debt_ratio=bank.trigger_debt_ratio,
        mean_debt_ratio=mean_debt_ratio,
        default_base_intensity=bank.default_base_intensity,
        default_threshold=bank.default_threshold,
        **targets,
    ).as_dict()
    return Fit(bank.replace(**fitted), fitted, dict.fromkeys(_TARGETS, 0.0), converged=True)


def calibrate_intensities(
    *,
    trigger_debt_ratio: float,
    mean_debt_ratio: float,
    default_base_intensity: float,
    default_threshold: float | None = None,
    default_exponent: float | None = None,
    trigger_default_probability: float = 0.015,
    mean_conversion_probability: float = 0.1,
    trigger_conversion_probability: float = 0.9,
) -> Intensities:
    r"""The intensities that meet three probabilities, as in Appendix C.

    A bank without a CoCo whose debt ratio *turns out* to be :math:`X` defaults with probability
    :math:`1 - e^{-h(X)}`, where :math:`h(X) = \lambda_D + (X/\theta_D)^{\beta_D}`. Conversion,
    default included, has probability :math:`1 - e^{-h(X) - (X/\theta_C)^{\beta_C}}`. The targets
    are these probabilities, not those of a year ahead, which average over the asset return.

    Parameters
    ----------
    trigger_debt_ratio
        The regulator's trigger, α.
    mean_debt_ratio
        The bank's usual debt ratio, below the trigger.
    default_base_intensity
        λ_D. `fit_default_intensity` estimates it from a history of default probabilities.
    default_threshold, default_exponent
        θ_D and β_D. Give one, and the default probability at the trigger fixes the other.
    trigger_default_probability, mean_conversion_probability, trigger_conversion_probability
        The targets, by default the paper's.

    Returns
    -------
    Intensities
        Five fields for a `Bank`. If you have the bank already, `calibrate` puts them in.

    Raises
    ------
    NoSolutionError
        If no convex intensity meets the targets.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), Appendix C.

    Examples
    --------
    >>> from structcoco.models.boursicot import calibrate_intensities
    >>> fitted = calibrate_intensities(
    ...     trigger_debt_ratio=0.94875,
    ...     mean_debt_ratio=0.9357,
    ...     default_base_intensity=0.001,
    ...     default_threshold=1.05,
    ... )
    >>> round(fitted.default_exponent), round(fitted.conversion_threshold, 3)
    (42, 0.945)
    """
    alpha = check("trigger_debt_ratio", trigger_debt_ratio, _SHARE)
    mean = check("mean_debt_ratio", mean_debt_ratio, _SHARE)
    if mean >= alpha:
        raise InputError("mean_debt_ratio", f"must be below the trigger, {alpha:g}, got {mean:g}")
    base = check(
        "default_base_intensity", default_base_intensity, decimal("", at_least=0, at_most=0.5)
    )
    targets = (
        trigger_default_probability,
        mean_conversion_probability,
        trigger_conversion_probability,
    )
    default, usual, triggered = (
        -math.log1p(-check(name, target, _SHARE))
        for name, target in zip(_TARGETS, targets, strict=True)
    )
    theta, beta = _default_shape(alpha, default - base, default_threshold, default_exponent)
    at_mean = usual - base - (mean / theta) ** beta
    at_trigger = triggered - default
    if not 0 < at_mean < at_trigger:
        raise NoSolutionError(
            "the conversion probabilities must exceed those of default, and by more at the trigger"
            " than at the mean debt ratio"
        )
    steepness = math.log(at_trigger / at_mean) / math.log(alpha / mean)
    if steepness < 1:
        raise NoSolutionError(f"the conversion intensity is not convex: β_C = {steepness:.3g}")
    return Intensities(base, theta, beta, alpha * at_trigger ** (-1 / steepness), steepness)


def _default_shape(
    alpha: float, excess: float, threshold: float | None, exponent: float | None
) -> tuple[float, float]:
    """θ_D and β_D with (α/θ_D)^β_D = `excess`."""
    if (threshold is None) == (exponent is None):
        raise InputError("default_threshold", "give either this or default_exponent")
    if not 0 < excess < 1:
        raise NoSolutionError(
            "the default intensity at the trigger must exceed default_base_intensity by between 0"
            f" and 1, but does so by {excess:.3g}"
        )
    if threshold is None:
        beta = check("default_exponent", exponent, _EXPONENT)
        return alpha * excess ** (-1 / beta), beta
    theta = check("default_threshold", threshold, decimal("", above=alpha, at_most=5))
    beta = math.log(excess) / math.log(alpha / theta)
    if beta < 1:
        raise NoSolutionError(f"the default intensity is not convex: β_D = {beta:.3g}")
    return theta, beta


def fit_default_intensity(
    debt_ratios: ArrayLike, default_probabilities: ArrayLike, default_exponent: float
) -> tuple[float, float]:
    r"""λ_D and θ_D by Appendix C's regression, :math:`-\ln(1-p) = \beta_0 + \beta_1 X^{\beta_D}`.

    Parameters
    ----------
    debt_ratios, default_probabilities
        Observed pairs. The paper adds one pair of its own: 1.5% at the trigger.
    default_exponent
        β_D, which the regression takes as given.

    Returns
    -------
    default_base_intensity, default_threshold : float
        λ_D and θ_D.

    Raises
    ------
    NoSolutionError
        If the fitted intensity falls with debt, or is negative at low debt.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), Appendix C.

    Examples
    --------
    >>> from structcoco.models.boursicot import fit_default_intensity
    >>> fitted = fit_default_intensity([0.88, 0.92, 0.95], [0.002, 0.005, 0.015], 42)
    >>> [round(value, 4) for value in fitted]
    [0.0015, 1.0523]
    """
    x = check("debt_ratios", debt_ratios, decimal("", above=0, at_most=1.5, ndim=1))
    p = check(
        "default_probabilities", default_probabilities, decimal("", at_least=0, below=1, ndim=1)
    )
    beta = check("default_exponent", default_exponent, _EXPONENT)
    if p.size != x.size:
        raise InputError("default_probabilities", f"has {p.size} values for {x.size} debt ratios")
    if np.unique(x).size < 2:
        raise InputError("debt_ratios", "must hold at least two different values")
    design = np.column_stack([np.ones(x.size), (x / x.max()) ** beta])
    base, slope = np.linalg.lstsq(design, -np.log1p(-p))[0]
    if slope <= 1e-14:
        raise NoSolutionError("the fitted default intensity does not rise with the debt ratio")
    if base < -1e-14:
        raise NoSolutionError(
            f"the fitted intensity at low debt is negative ({base:.3g}); raise default_exponent"
        )
    return max(float(base), 0.0), float(x.max() * slope ** (-1 / beta))
