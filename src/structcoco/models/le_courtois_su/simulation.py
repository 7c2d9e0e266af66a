"""Every claim by exact simulation of its cash flows, as a check on the closed forms."""

import numpy as np

from structcoco.fields import Array
from structcoco.models.le_courtois_su.bank import Bank
from structcoco.models.le_courtois_su.valuation import riskless_deposits
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.streams import sum_blocks
from structcoco.passage.regimes import Passages, Walker

_CLAIMS = "equity", "bonds", "deposits", "coco", "deposit_insurance", "bank_value"


def simulate(bank: Bank, *, paths: int = 100_000, seed: int = 0) -> dict[str, Estimate]:
    """Value the six claims by exact, event-driven simulation of the cash flows that define them.

    There is no time step and no last date, so the only error is sampling error. For the
    probabilities, pass ``bank.process`` and ``bank.distances`` to `simulate_passage_probability`.

    Parameters
    ----------
    bank
        The bank.
    paths, seed
        How many paths to draw, and their seed. The number of threads does not change the result.

    Returns
    -------
    dict of Estimate
        The mean and standard error of each of the first six `Values`, by its name.

    References
    ----------
    Le Courtois and Su (2020), the definitions in Sections 4.1 to 4.5 of the working paper.

    Examples
    --------
    >>> from structcoco.models.le_courtois_su import example_bank, value
    >>> coco = simulate(example_bank(), paths=10_000)["coco"]
    >>> abs(coco.value - value(example_bank()).coco) < 3 * coco.error
    True
    """
    walker = Walker(
        bank.process,
        bank.distances,
        start_regime=bank.start_regime,
        paths=paths,
        rate=bank.rate,
        payout=bank.payout_ratio,
        spreads=[0.0, *bank.rollovers],
    )

    def sums(generator: np.random.Generator, count: int) -> Array:
        claims = _cash_flows(bank, walker.draw(generator, count))
        return np.stack([claims, claims**2], axis=1).sum(axis=2)

    totals = zip(_CLAIMS, sum_blocks(sums, paths=paths, seed=seed), strict=True)
    return {name: Estimate.of_sums(total, squares, paths) for name, (total, squares) in totals}


def _cash_flows(bank: Bank, paths: Passages) -> Array:
    """The discounted cash flows of each of `_CLAIMS` on each path."""
    conversion, default = 0, 1
    annuity, bonds_annuity, deposits_annuity, coco_annuity = paths.annuities
    time = np.nan_to_num(paths.time, posinf=0.0)
    assets = bank.asset_value * np.exp(paths.level[default])
    liquidation = paths.discount[default] * assets
    recovery = bank.debt_recovery / bank.senior_face
    coupons = bank.senior_coupons * annuity
    coco_coupons = bank.coco_coupon * bank.coco_face * annuity[conversion]

    earnings = bank.payout_ratio * bank.asset_value * paths.asset_flow - coupons
    before = (1 - bank.tax_rate) * (earnings[conversion] - coco_coupons)
    after = (1 - bank.tax_rate) * (earnings[default] - earnings[conversion])
    after += bank.equity_recovery * liquidation
    equity = before + bank.original_share * after

    def debt(coupon: float, rollover: float, annuities: Array) -> Array:
        outstanding = np.exp(-rollover * time[default])
        return (coupon + rollover) * annuities[default] + outstanding * recovery * liquidation

    bonds = bank.bonds_face * debt(bank.bonds_coupon, bank.bonds_rollover, bonds_annuity)
    deposits = debt(bank.deposits_coupon, bank.deposits_rollover, deposits_annuity)
    deposits *= bank.deposits_face
    coco = bank.coco_face * (bank.coco_coupon + bank.coco_rollover) * coco_annuity[conversion]
    coco += (1 - bank.original_share) * np.exp(-bank.coco_rollover * time[conversion]) * after
    owed = riskless_deposits(bank)[paths.regime[default].astype(int)]
    insurance = bank.deposits_face * paths.discount[default] * (owed - recovery * assets).clip(0)
    shield = bank.tax_rate * (coco_coupons + coupons[default])
    lost = (1 - bank.equity_recovery - bank.debt_recovery) * liquidation
    whole = bank.asset_value + shield - insurance - lost
    return np.array([equity, bonds, deposits, coco, insurance, whole])
