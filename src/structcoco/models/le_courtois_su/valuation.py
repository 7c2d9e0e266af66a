"""Every claim on the bank in closed form, from the expectations that define it in Section 4."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.fields import Array
from structcoco.models.le_courtois_su.bank import Bank
from structcoco.numerics.estimate import Estimate
from structcoco.passage.regimes import Factor, factorise, passage_probability


@dataclass(frozen=True)
class Values:
    """Today's values, in the bank's money unit, and the rates and probabilities beside them.

    Attributes
    ----------
    equity
        S: after-tax dividends until conversion, then the share ρ of the converted bank's equity.
        The barriers are fixed, so shareholders cannot walk away, and equity can be negative.
    bonds, deposits
        B and D: the debt outstanding today. Deposits are valued without their insurance.
    coco
        C: coupons and principal until conversion, then the share 1 − ρ of the equity.
    deposit_insurance
        DI: what the insurer pays at default to make the depositors of that day whole.
    bank_value
        v: assets plus tax shields, less bankruptcy costs and the insurance. As the paper defines
        them, the claims do not add up to v.
    conversion_probability, default_probability, probability_error
        The risk-neutral probabilities by the bank's horizon, and the larger of their errors.
    coco_par_coupon
        The coupon rate at which the CoCos are worth their face value.
    insurance_premium
        The fair yearly premium for each unit of deposits.

    Notes
    -----
    The last five are None where they cannot be computed. `probabilities`, `coco_par_coupon` and
    `insurance_premium` then raise an error that gives the cause.
    """

    equity: float
    bonds: float
    deposits: float
    coco: float
    deposit_insurance: float
    bank_value: float
    conversion_probability: float | None = None
    default_probability: float | None = None
    probability_error: float | None = None
    coco_par_coupon: float | None = None
    insurance_premium: float | None = None


@dataclass(frozen=True)
class Probabilities:
    """The risk-neutral probabilities of conversion and of default, each with its error.

    Attributes
    ----------
    conversion, default
        Each is an `Estimate` with the shape of the horizons.
    """

    conversion: Estimate
    default: Estimate


class _Passage:
    """What stops at a barrier, or falls due there, for a fall from `assets` in the phases `start`.

    Attributes
    ----------
    law
        The discounted probability of each ladder phase at the barrier.
    regime, jumped, decay, level
        For each ladder phase: its regime, whether it is a jump, η₂, and the mean asset value.
    assets
        The value today of the assets at the barrier.
    annuity
        The value today of 1 a year until the barrier.
    """

    def __init__(self, factor: Factor, start: Any, assets: float, barrier: float) -> None:
        self.law = factor.crossing(math.log(assets / barrier))[start]
        self.regime = np.array([regime - 1 for _, regime in factor.ladder_phases], dtype=int)
        self.jumped = np.array([kind == "down" for kind, _ in factor.ladder_phases])
        self.decay = factor.process.down_decay[self.regime]
        # A jump overshoots the barrier by an exponential amount.
        self.level = barrier * np.where(self.jumped, self.decay / (self.decay + 1), 1.0)
        self.assets = self.law @ self.level
        forever = perpetuity(factor.process.generator, factor.discount)
        from_phase = forever[[regime - 1 for _, regime in factor.phases]]
        self.annuity = from_phase[start] - self.law @ forever[self.regime]


def perpetuity(generator: Array, discount: Array) -> Array:
    """The value in each regime of 1 a year for ever, (diag a − Q)⁻¹ 1."""
    return np.linalg.inv(np.diag(discount) - generator).sum(axis=1)


def riskless_deposits(bank: Bank) -> Array:
    """The value in each regime of one unit of deposits that cannot default."""
    flow = bank.deposits_coupon + bank.deposits_rollover
    return flow * perpetuity(bank.generator, bank.rate + bank.deposits_rollover)


class _Legs:
    """The building blocks that the claims share."""

    def __init__(self, bank: Bank) -> None:
        self.bank = bank
        # Debt that matures at the rate m is discounted at r + m.
        self.factors = {m: factorise(bank.process, bank.rate + m) for m in {0.0, *bank.rollovers}}
        self.conversion = self.fall_to(bank.conversion_barrier)
        self.default = self.fall_to(bank.default_barrier)
        self.coco = self.fall_to(bank.conversion_barrier, bank.coco_rollover)

        # All the equity at conversion, in each ladder phase. The fall to default starts from that
        # phase, so a jump that is under way goes on, and may pass both barriers.
        factor = self.factors[0.0]
        ladder = list(map(factor.phases.index, factor.ladder_phases))
        onward = _Passage(factor, ladder, bank.conversion_barrier, bank.default_barrier)
        self.converted_equity = self.dividends(self.conversion.level, onward, bank.senior_coupons)
        self.converted_equity += bank.equity_recovery * onward.assets
        self.coco_shares = (1 - bank.original_share) * self.coco.law @ self.converted_equity

    def fall_to(self, barrier: float, rollover: float = 0.0) -> _Passage:
        factor = self.factors[rollover]
        start = factor.phases.index(("diffusion", self.bank.start_regime))
        return _Passage(factor, start, self.bank.asset_value, barrier)

    def dividends(self, assets: Array | float, until: _Passage, coupons: float) -> Array:
        """Payouts less coupons, after tax. The payouts for ever are worth the assets, if δ > 0."""
        payouts = assets - until.assets if self.bank.payout_ratio else 0.0
        return (1 - self.bank.tax_rate) * (payouts - coupons * until.annuity)

    def debt(self, coupon: float, rollover: float) -> float:
        """One unit of the bonds or of the deposits."""
        default = self.fall_to(self.bank.default_barrier, rollover)
        recovery = self.bank.debt_recovery * default.assets / self.bank.senior_face
        return (coupon + rollover) * default.annuity + recovery

    def insurance(self) -> float:
        """E[discount × (riskless value − recovery)⁺] for each unit of deposits."""
        bank, default = self.bank, self.default
        owed = riskless_deposits(bank)[default.regime].clip(min=0)
        at_barrier = bank.debt_recovery * bank.threshold
        # After a jump the recovery is at_barrier × exp(−overshoot). It is below `covered` with
        # probability (covered / at_barrier)^η, and then short by 1/(η + 1) of it on average.
        covered = np.minimum(owed, at_barrier)
        chance = (covered / at_barrier) ** default.decay if at_barrier else 0.0
        overshoot = default.jumped * chance * covered / (default.decay + 1)
        return default.law @ (owed - covered + overshoot)

    def par_coupon(self) -> float:
        recovered = self.coco_shares / _coco_face(self.bank)
        return _yearly(1 - recovered, self.coco) - self.bank.coco_rollover

    def premium(self) -> float:
        return _yearly(self.insurance(), self.default)


def _coco_face(bank: Bank) -> float:
    if not bank.coco_face:
        raise NoSolutionError("the bank has no CoCos: coco_face is 0")
    return bank.coco_face


def _yearly(amount: float, until: _Passage) -> float:
    """The yearly payment until a barrier that is worth this amount today."""
    if not until.annuity > 1e-9:
        raise ConvergenceError("the bank is too near its barrier for a yearly rate to be computed")
    return float(amount / until.annuity)


def value(bank: Bank) -> Values:
    """Value the equity, bonds, deposits, CoCos, deposit insurance and the whole bank.

    Each is the expectation by which the paper defines it, evaluated by Proposition 4. Write A(a, τ)
    for the annuity E ∫₀^τ exp(−∫ a) dt, and τ₁, τ₂ for conversion and default. Then

    - B = D₁(c₁ + m) A(r + m, τ₂) + π₂ D₁/(D₁ + D₂) E[exp(−∫(r + m)) V(τ₂)], and likewise D;
    - C = D₃(c₃ + l) A(r + l, τ₁) + (1 − ρ) E[exp(−∫(r + l)) S(τ₁)];
    - S = (1 − γ)(payouts − coupons until τ₁) + ρ E[exp(−∫ r) S(τ₁)].

    These differ from the closed forms that the working paper prints; the book lists each slip.

    Parameters
    ----------
    bank
        The bank. The probabilities take most of the time, and a `horizon` of 0 skips them.

    Returns
    -------
    Values
        The columns of ``structcoco value le-courtois-su``.

    References
    ----------
    Le Courtois and Su (2020), Sections 4.1 to 4.6 of the working paper.

    Examples
    --------
    >>> from structcoco.models.le_courtois_su import example_bank
    >>> values = value(example_bank())
    >>> round(values.coco, 4), round(values.deposit_insurance, 4)
    (6.1504, 1.9433)
    """
    legs = _Legs(bank)
    conversion, default = legs.conversion, legs.default
    coco_coupons = bank.coco_coupon * bank.coco_face
    coco_payments = coco_coupons + bank.coco_rollover * bank.coco_face
    dividends = legs.dividends(bank.asset_value, conversion, bank.senior_coupons + coco_coupons)
    insurance = bank.deposits_face * legs.insurance()
    coupons = coco_coupons * conversion.annuity + bank.senior_coupons * default.annuity
    lost = (1 - bank.equity_recovery - bank.debt_recovery) * default.assets
    results = {
        "equity": dividends + bank.original_share * conversion.law @ legs.converted_equity,
        "bonds": bank.bonds_face * legs.debt(bank.bonds_coupon, bank.bonds_rollover),
        "deposits": bank.deposits_face * legs.debt(bank.deposits_coupon, bank.deposits_rollover),
        "coco": coco_payments * legs.coco.annuity + legs.coco_shares,
        "deposit_insurance": insurance,
        "bank_value": bank.asset_value + bank.tax_rate * coupons - insurance - lost,
    }
    if not all(map(math.isfinite, results.values())):
        raise ConvergenceError("a price overflowed: the inputs are too extreme")
    with suppress(ConvergenceError):
        chances = probabilities(bank)
        results["conversion_probability"] = chances.conversion.value
        results["default_probability"] = chances.default.value
        results["probability_error"] = max(chances.conversion.error, chances.default.error)
    with suppress(ConvergenceError, NoSolutionError):
        results["coco_par_coupon"] = legs.par_coupon()
    with suppress(ConvergenceError):
        results["insurance_premium"] = legs.premium()
    return Values(**{name: float(result) for name, result in results.items()})


def coco_par_coupon(bank: Bank) -> float:
    """The coupon rate at which the CoCos outstanding are worth their face value.

    Neither the barriers nor the equity after conversion depend on this coupon, so the price is
    linear in it, and no search is needed.

    Parameters
    ----------
    bank
        A bank with CoCos. Its own `coco_coupon` plays no part.

    Returns
    -------
    float
        A continuous yearly rate. It is negative if the shares received are worth enough.

    References
    ----------
    Le Courtois and Su (2020), Section 4.4 of the working paper, solved for c₃.

    Examples
    --------
    >>> from structcoco.models.le_courtois_su import example_bank
    >>> bank = example_bank()
    >>> round(value(bank.replace(coco_coupon=coco_par_coupon(bank))).coco, 8)
    5.0
    """
    return _Legs(bank).par_coupon()


def conversion_recovery(bank: Bank) -> float:
    """What the shares received at conversion are worth, for each unit of the CoCos' face value.

    It is proportional to 1 − ρ, so it gives the `original_share` that corresponds to a stated loss
    at conversion.

    Parameters
    ----------
    bank
        A bank with CoCos.

    Returns
    -------
    float
        The mean of (1 − ρ) S(τ₁) / D₃, weighted by the discount factor and by the share of today's
        CoCos still outstanding. It is negative if the converted equity is.

    References
    ----------
    Le Courtois and Su (2020), the term C₂ in Section 4.4 of the working paper.

    Examples
    --------
    >>> from structcoco.models.le_courtois_su import example_bank
    >>> round(conversion_recovery(example_bank()), 2)
    0.75
    """
    legs = _Legs(bank)
    weight = legs.coco.law.sum()
    if weight < 1e-10:
        raise NoSolutionError("conversion is too unlikely for a recovery to be computed")
    return float(legs.coco_shares / weight / _coco_face(bank))


def insurance_premium(bank: Bank) -> float:
    """The fair yearly premium for each unit of deposits, paid continuously until default.

    Parameters
    ----------
    bank
        The bank.

    Returns
    -------
    float
        DI / (D₂ A(r, τ₂)), where DI, the single premium today, is `Values.deposit_insurance`.

    References
    ----------
    Le Courtois and Su (2020), Section 4.3 of the working paper, defines DI.

    Examples
    --------
    >>> from structcoco.models.le_courtois_su import example_bank
    >>> round(1e4 * insurance_premium(example_bank()))  # basis points
    12
    """
    return _Legs(bank).premium()


def probabilities(bank: Bank, horizon: ArrayLike | None = None, **inversion: Any) -> Probabilities:
    """The risk-neutral probabilities of conversion and default, by Laplace inversion.

    Parameters
    ----------
    bank
        The bank.
    horizon
        Years: a number or an array. By default, the bank's `horizon`.
    **inversion
        `method`, `tolerance` and `terms`, as in `passage_probability`, which also serves for a
        real-world process.

    Returns
    -------
    Probabilities
        Each with the shape of `horizon`.

    References
    ----------
    Le Courtois and Su (2020), Section 4.6 of the working paper.

    Examples
    --------
    >>> from structcoco.models.le_courtois_su import example_bank
    >>> curve = probabilities(example_bank(), [1, 5, 10])
    >>> curve.conversion.value.round(4), bool(curve.conversion.error.max() < 1e-8)
    (array([0.0023, 0.0555, 0.1335]), True)
    """
    years = bank.horizon if horizon is None else horizon
    both = passage_probability(
        bank.process, bank.distances, years, start_regime=bank.start_regime, **inversion
    )
    conversion, default = map(Estimate, both.value, both.error)
    if inversion.get("method") != "gaver-stehfest":
        # Default implies conversion, so only rounding within the error can reverse their order.
        default = Estimate(both.value.min(axis=0), default.error)
    return Probabilities(conversion, default)
