"""The paper's own methods, as printed: the roots of det K(β), and Section 4's closed forms.

They share no step with the library's ordered QZ decomposition, so they are also a second route to
every probability and price in the chapter.
"""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.linalg import eigvals

from structcoco.fields import Array, check, choice
from structcoco.models.le_courtois_su import Bank
from structcoco.passage.regimes import RegimeProcess, fluid_matrices

__all__ = ["SLIPS", "closed_forms", "crossing_by_roots", "probability_by_roots", "stable_roots"]

SLIPS = {
    "barrier": "Today's assets stand in place of those at the barrier",
    "tax": "The CoCo holders' dividends escape tax",
    "signs": "Flows after default are added, not subtracted",
    "distance": "The fall from conversion to default starts at today's assets",
    "weights": "A jump's overshoot is counted twice",
    "floor": "The insurer's payment is floored on average, not in each outcome",
}
"""The slips in Section 4's closed forms, by the names that `closed_forms` takes."""


def stable_roots(process: RegimeProcess, discount: Any) -> Any:
    """The distinct roots of det K(β) = 0 that have a negative real part.

    Parameters
    ----------
    process, discount
        The process, and a real or complex discount rate: one number, or one a regime.

    Returns
    -------
    ndarray of complex
        In ascending order. Lemma 2 says that there are two for each regime.

    References
    ----------
    Le Courtois and Su (2020), Lemma 2 of the working paper.
    """
    variance, slope, switching = fluid_matrices(process, discount)
    # Each phase with volatility has βγ as a second unknown, which makes the problem linear.
    pick = np.eye(len(slope))[variance > 0]
    left = np.block([[-switching, 0 * pick.T], [0 * pick, pick @ pick.T]])
    right = np.block([[np.diag(slope), variance[:, None] / 2 * pick.T], [pick, 0 * pick @ pick.T]])
    roots = eigvals(left, right)
    roots = np.sort_complex(roots[np.isfinite(roots) & (roots.real < 0)])
    same = np.abs(roots[:, None] - roots) < 1e-6 * np.abs(roots)
    return roots[~np.tril(same, -1).any(axis=1)]


def crossing_by_roots(process: RegimeProcess, discount: Any, distance: float) -> Any:
    """`Factor.crossing` by the paper's method, which takes one null vector of K(β) for each root.

    Parameters
    ----------
    process, discount
        As in `stable_roots`.
    distance
        How far the log of the assets must fall.

    Returns
    -------
    ndarray of complex
        W exp(G·distance), with a row for each of the 3n phases and a column for each of the 2n
        ladder phases. It is NaN where Lemma 2 fails, since the method then has no answer.

    References
    ----------
    Le Courtois and Su (2020), the steps that follow Lemma 2 in the working paper.
    """
    n = process.regimes
    roots = stable_roots(process, discount)
    if len(roots) != 2 * n:
        return np.full((3 * n, 2 * n), np.nan)
    variance, slope, switching = fluid_matrices(process, discount)
    matrices = [np.diag((variance / 2 * root + slope) * root) + switching for root in roots]
    null_vectors = np.linalg.svd(matrices).Vh[:, -1].conj().T
    return null_vectors * np.exp(roots * distance) @ np.linalg.inv(null_vectors[n:])


def probability_by_roots(
    process: RegimeProcess, distance: float, horizon: float, start: tuple[str, int]
) -> float:
    """The probability of passage by the paper's roots, with Euler's inversion.

    Parameters
    ----------
    process, distance, horizon
        The process, how far the log of the assets must fall, and within how many years.
    start
        Today's phase, such as ``("diffusion", 2)``.

    Returns
    -------
    float
        Good to about 1e-9 where the curve is smooth, and NaN where Lemma 2 fails.

    References
    ----------
    Abate and Whitt (1995) give the inversion. It averages the last partial sums of an alternating
    series with binomial weights.
    """
    damping = 22.0
    plain_terms = 18
    weights = [math.comb(12, k) / 2**12 for k in range(13)]
    row = fluid_matrices(process, 0.0).phases.index(start)
    terms = []
    for k in range(plain_terms + len(weights)):
        node = (damping / 2 + 1j * math.pi * k) / horizon
        transform = crossing_by_roots(process, node, distance)[row].sum() / node
        terms.append((-1) ** k * transform.real)
    partial_sums = np.cumsum(terms) - terms[0] / 2
    return math.exp(damping / 2) / horizon * float(partial_sums[plain_terms:] @ weights)


class _Forms:
    """The paper's symbols for one bank and one set of slips."""

    def __init__(self, bank: Bank, slips: Collection[str]) -> None:
        self.bank = bank
        self.slips = slips
        self.n = len(bank.rate)
        self.start = bank.start_regime - 1
        # δ (Q + diag(φ(1) − r))⁻¹ 1, and the vector Ĩ.
        self.payout = bank.payout_ratio * self.inverse(-bank.process.exponent(1.0))
        self.mean = self.h(1).sum(axis=1)

    def level(self, barrier: float) -> float:
        return self.bank.asset_value if "barrier" in self.slips else barrier

    def inverse(self, rollover: Array | float = 0.0) -> Array:
        """(Q − diag(r + rollover))⁻¹ 1, which is minus a perpetuity."""
        matrix = self.bank.generator - np.diag(self.bank.rate + rollover)
        return np.linalg.pinv(matrix).sum(axis=1)

    def h(self, w: float) -> Array:
        eta = self.bank.down_decay
        return np.vstack([np.eye(self.n), np.diag(eta / (eta + w))])

    def k(self, w: float) -> Array:
        nothing = np.zeros((2 * self.n, self.n))
        if "restart" in self.slips:
            return np.hstack([nothing, self.h(w), nothing])
        return np.hstack([nothing, np.diag(self.h(w if "weights" in self.slips else 0).sum(1))])

    def crossing(self, assets: float, barrier: float, rollover: float = 0.0) -> Array:
        discount = self.bank.rate + rollover
        return crossing_by_roots(self.bank.process, discount, math.log(assets / barrier)).real

    def law(self, barrier: float, rollover: float = 0.0) -> Array:
        """Y₀′ W⁻ exp(Q^(r + rollover, −) (x − b))."""
        return self.crossing(self.bank.asset_value, barrier, rollover)[self.n + self.start]

    def annuity(self, barrier: float, rollover: float = 0.0) -> float:
        inverse = self.inverse(rollover)
        return self.law(barrier, rollover) @ self.h(0) @ inverse - inverse[self.start]

    def liquidation(self, rollover: float = 0.0) -> Any:
        barrier = self.bank.default_barrier
        return self.level(barrier) * self.law(barrier, rollover) @ self.mean

    def equity(self) -> float:
        """S₁ − S₂ + S₃ − S₄."""
        bank = self.bank
        kept = 1 - bank.tax_rate
        all_coupons = bank.senior_coupons + bank.coco_coupon * bank.coco_face

        def dividends_after(barrier: float, coupons: float) -> Any:
            payouts = self.level(barrier) * self.h(1) @ self.payout
            return kept * self.law(barrier) @ (coupons * self.h(0) @ self.inverse() - payouts)

        s1 = kept * (all_coupons * self.inverse() - bank.asset_value * self.payout)[self.start]
        s2 = dividends_after(bank.conversion_barrier, all_coupons)
        s3 = dividends_after(bank.conversion_barrier, bank.senior_coupons)
        s3 += bank.equity_recovery * self.liquidation()
        s4 = dividends_after(bank.default_barrier, bank.senior_coupons)
        return s1 - s2 + bank.original_share * (s3 - s4)

    def debt(self, coupon: float, rollover: float) -> float:
        flows = (coupon + rollover) * self.annuity(self.bank.default_barrier, rollover)
        return flows + self.bank.debt_recovery / self.bank.senior_face * self.liquidation(rollover)

    def coco(self) -> float:
        """C₁ + C₂."""
        bank, slips = self.bank, self.slips
        kept = 1 - bank.tax_rate
        coupons = kept * bank.senior_coupons * self.h(0) @ self.inverse()
        payout = (1 if "tax" in slips else kept) * self.h(1) @ self.payout
        origin = bank.asset_value if "distance" in slips else bank.conversion_barrier
        second = self.crossing(origin, bank.default_barrier)
        level = self.level(bank.default_barrier)
        sign = 1 if "signs" in slips else -1
        terms = (
            coupons,
            -bank.conversion_barrier * payout,
            bank.equity_recovery * level * self.k(1) @ second @ self.mean,
            sign * self.k(0) @ second @ coupons,
            -sign * level * self.k(1) @ second @ payout,
        )
        conversion = bank.conversion_barrier, bank.coco_rollover
        c1 = bank.coco_face * (bank.coco_coupon + bank.coco_rollover) * self.annuity(*conversion)
        return c1 + (1 - bank.original_share) * (self.law(*conversion) @ sum(terms)).item()

    def insurance(self) -> Any:
        """DI for each unit of deposits."""
        bank = self.bank
        law = self.law(bank.default_barrier)
        flow = bank.deposits_coupon + bank.deposits_rollover
        owed = -flow * self.inverse(bank.deposits_rollover)
        recovery = bank.debt_recovery * self.level(bank.default_barrier) / bank.senior_face
        if "floor" in self.slips:
            return max(law @ (self.h(0) @ owed - recovery * self.mean), 0.0)

        def after_jump(due: float, eta: float) -> float:
            if due <= 0:
                return 0.0
            start = eta * math.log(max(recovery / due, 1.0))
            return quad(lambda y: (due - recovery * np.exp(-y / eta)) * np.exp(-y), start, np.inf)[
                0
            ]

        return law @ [*np.maximum(owed - recovery, 0.0), *map(after_jump, owed, bank.down_decay)]


def closed_forms(bank: Bank, slips: Collection[str] = tuple(SLIPS)) -> dict[str, float]:
    """Value the six claims by the paper's closed forms, with any of their slips left in.

    The payout is always in the drift. Without it the forms invert a singular matrix.

    Parameters
    ----------
    bank
        The bank.
    slips
        Names from `SLIPS`. By default all, which gives the forms as printed; with none, the forms
        equal `value`. Our copy garbles the matrix K̃, and "restart" takes its other possible form,
        which restarts a jump at the trigger as a diffusion.

    Returns
    -------
    dict of float
        By the names of `Values`. They are NaN where Lemma 2 fails.

    References
    ----------
    Le Courtois and Su (2020), Sections 4.1 to 4.5 of the working paper.
    """
    forms = _Forms(bank, [check("slips", slip, choice("", *SLIPS, "restart")) for slip in slips])
    insurance = bank.deposits_face * forms.insurance()
    coupons = bank.coco_coupon * bank.coco_face * forms.annuity(bank.conversion_barrier)
    coupons += bank.senior_coupons * forms.annuity(bank.default_barrier)
    lost = (1 - bank.equity_recovery - bank.debt_recovery) * forms.liquidation()
    return {
        "equity": forms.equity(),
        "bonds": bank.bonds_face * forms.debt(bank.bonds_coupon, bank.bonds_rollover),
        "deposits": bank.deposits_face * forms.debt(bank.deposits_coupon, bank.deposits_rollover),
        "coco": forms.coco(),
        "deposit_insurance": insurance,
        "bank_value": bank.asset_value + bank.tax_rate * coupons - insurance - lost,
    }
