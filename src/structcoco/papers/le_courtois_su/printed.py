"""Section 4's closed forms in the paper's own matrices, with each slip on a switch.

With no slip they are a second derivation of `price`: the factor comes from the paper's roots, and
the insurance's floor from quadrature. δ is always in the drift, since otherwise the matrix
Q + diag(φ(1) − r) has no inverse.
"""

from collections.abc import Collection

import numpy as np
from scipy.integrate import quad

from structcoco.fields import Array
from structcoco.models.le_courtois_su import Bank, Values
from structcoco.papers.le_courtois_su.roots import RootFactor

SLIPS = {
    "barrier": "V₀ in place of the barrier",
    "tax": "No 1 − γ in terms 2 and 5 of C₂",
    "signs": "Terms 4 and 5 of C₂ have the wrong sign",
    "distance": "The second passage starts from V₀",
    "weights": "K̃ weighs the overshoot twice",
    "floor": "The floor is outside the expectation",
}
# Our copy garbles the lower block of K̃. It may instead restart a jump as a diffusion.
OTHER_READING = "restart"


class _Forms:
    """The paper's symbols for one bank and one set of slips."""

    def __init__(self, bank: Bank, slips: Collection[str]) -> None:
        self.bank, self.slips, self.n = bank, slips, len(bank.rate)
        self.start = bank.start_regime - 1
        barriers = bank.conversion_barrier, bank.default_barrier
        self.level = (bank.asset_value,) * 2 if "barrier" in slips else barriers
        self.coupons = bank.bonds_coupon * bank.bonds_face
        self.coupons += bank.deposits_coupon * bank.deposits_face
        # δ (Q + diag(φ(1) − r))⁻¹ 1, and the vector Ĩ.
        self.payout = bank.payout_ratio * self.inverse(-bank.process.exponent(1.0))
        self.mean = self.h(1).sum(axis=1)

    def inverse(self, spread: Array | float) -> Array:
        """(Q − diag(r + spread))⁻¹ 1, which is minus a perpetuity."""
        matrix = self.bank.generator - np.diag(self.bank.rate + spread)
        return np.linalg.inv(matrix).sum(axis=1)

    def h(self, w: float) -> Array:
        eta = self.bank.down_decay
        return np.vstack([np.eye(self.n), np.diag(eta / (eta + w))])

    def k(self, w: float) -> Array:
        nothing = np.zeros((2 * self.n, self.n))
        if OTHER_READING in self.slips:
            return np.hstack([nothing, self.h(w), nothing])
        return np.hstack([nothing, np.diag(self.h(w if "weights" in self.slips else 0).sum(1))])

    def crossing(self, spread: float, distance: float) -> Array:
        return RootFactor(self.bank.process, self.bank.rate + spread).crossing(distance).real

    def law(self, spread: float, barrier: int) -> Array:
        """Y₀′ W⁻ exp(Q^(r + spread, −) (x − b)), for barrier 0 (conversion) or 1 (default)."""
        return self.crossing(spread, self.bank.distances[barrier])[self.n + self.start]

    def annuity(self, spread: float, barrier: int) -> float:
        inverse = self.inverse(spread)
        return float(self.law(spread, barrier) @ self.h(0) @ inverse - inverse[self.start])

    def equity(self) -> float:
        bank, rho, inverse = self.bank, self.bank.original_share, self.inverse(0)
        every = self.coupons + bank.coco_coupon * bank.coco_face

        def dividends(barrier: int, coupons: float) -> float:
            flows = coupons * self.h(0) @ inverse - self.level[barrier] * self.h(1) @ self.payout
            return float((1 - bank.tax_rate) * self.law(0, barrier) @ flows)

        s1 = (1 - bank.tax_rate) * (every * inverse - bank.asset_value * self.payout)[self.start]
        s3 = rho * (dividends(0, self.coupons) + bank.equity_recovery * self.liquidation(0))
        return s1 - dividends(0, every) + s3 - rho * dividends(1, self.coupons)

    def liquidation(self, spread: float) -> float:
        return self.level[1] * self.law(spread, 1) @ self.mean

    def debt(self, face: float, coupon: float, rollover: float) -> float:
        share = self.bank.debt_recovery / (self.bank.bonds_face + self.bank.deposits_face)
        flows = (coupon + rollover) * self.annuity(rollover, 1)
        return face * (flows + share * self.liquidation(rollover))

    def shares(self) -> float:
        """C₂."""
        bank, slips, first = self.bank, self.slips, self.law(self.bank.coco_rollover, 0)
        kept = 1 - bank.tax_rate
        coupons = kept * self.coupons * self.h(0) @ self.inverse(0)
        payout = (1 if "tax" in slips else kept) * self.h(1) @ self.payout
        near, far = bank.distances
        second = self.crossing(0, far if "distance" in slips else far - near)
        sign = 1 if "signs" in slips else -1
        terms = (
            coupons,
            -bank.conversion_barrier * payout,
            bank.equity_recovery * self.level[1] * self.k(1) @ second @ self.mean,
            sign * self.k(0) @ second @ coupons,
            -sign * self.level[1] * self.k(1) @ second @ payout,
        )
        return float((1 - bank.original_share) * first @ sum(terms))

    def insurance(self) -> float:
        bank, law = self.bank, self.law(0, 1)
        flow = bank.deposits_coupon + bank.deposits_rollover
        owed = -flow * self.inverse(bank.deposits_rollover)
        top = bank.debt_recovery * self.level[1] / (bank.bonds_face + bank.deposits_face)
        if "floor" in self.slips:
            return bank.deposits_face * max(law @ (self.h(0) @ owed - top * self.mean), 0.0)

        def after_jump(due: float, eta: float) -> float:
            start = eta * np.log(max(top / due, 1.0))
            return quad(lambda y: (due - top * np.exp(-y / eta)) * np.exp(-y), start, np.inf)[0]

        shortfalls = [*np.maximum(owed - top, 0.0), *map(after_jump, owed, bank.down_decay)]
        return float(bank.deposits_face * law @ shortfalls)


def closed_forms(bank: Bank, slips: Collection[str] = tuple(SLIPS)) -> Values:
    """The six values with these slips left in: by default, as printed."""
    forms, rollover = _Forms(bank, slips), bank.coco_rollover
    insurance = forms.insurance()
    coupons = bank.coco_coupon * bank.coco_face * forms.annuity(0, 0)
    coupons += forms.coupons * forms.annuity(0, 1)
    lost = (1 - bank.equity_recovery - bank.debt_recovery) * forms.liquidation(0)
    flows = bank.coco_face * (bank.coco_coupon + rollover) * forms.annuity(rollover, 0)
    return Values(
        equity=forms.equity(),
        bonds=forms.debt(bank.bonds_face, bank.bonds_coupon, bank.bonds_rollover),
        deposits=forms.debt(bank.deposits_face, bank.deposits_coupon, bank.deposits_rollover),
        coco=flows + forms.shares(),
        deposit_insurance=insurance,
        bank_value=bank.asset_value + bank.tax_rate * coupons - insurance - lost,
    )
