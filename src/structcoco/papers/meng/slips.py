"""Formulas that contradict the paper's own definitions, and what each does to a result."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

from structcoco.fields import Array
from structcoco.ledger import Slip
from structcoco.models.meng import Bank, value
from structcoco.papers.meng import inputs
from structcoco.papers.meng.inputs import BANKS
from structcoco.papers.meng.reconstruction import AS_PRINTED, closed_form

NO_CALL: dict[str, Any] = {"call_strike": None, "call_maturity": None}
NO_COCO: dict[str, Any] = {"conversion_threshold": None, "conversion_loss": None}


def _derivatives(bank: Bank, *, corrected: bool) -> tuple[Array, Array]:
    """V times the first derivatives of F and G, and V² times the second, by A22 to A29."""
    sigma, years = bank.asset_volatility, bank.maturity
    x, s = math.log(bank.asset_value / bank.default_barrier), sigma * math.sqrt(years)
    a = bank.process.drift / sigma**2
    z = math.sqrt(a**2 + 2 * bank.rate / sigma**2)
    # A row for F and a row for G. Each is a sum of two terms (V/B)^p N(u).
    p = np.array([[0, -2 * a], [z - a, -z - a]])
    u = -x / s - s * (a + p)
    level, density = np.exp(p * x) * norm.cdf(u), np.exp(p * x) * norm.pdf(u) / s
    if corrected:
        second = p * (p - 1) * level + density * (1 - 2 * p - u / s)
        return (p * level - density).sum(axis=1), second.sum(axis=1)
    factor = p * (p + np.array([[1], [-1]]))  # A24 has 2a(2a − 1).
    power = np.array([[0, -2 * a], [z - a, z - a]])  # A25 has δ for γ.
    second = factor * level + density * (1 - 2 * p * np.exp((power - p) * x) + u / s)
    return (p * level - density).sum(axis=1), second.sum(axis=1)


def appendix_b(*, corrected: bool = False) -> pd.DataFrame:
    """For each best fit without jumps, the errors of Appendix B against finite differences.

    Those of the derivatives are relative. That of the drift is in F, a year: the probability of
    default by a fixed date is a martingale, so its true drift is zero. With `corrected`, the three
    slips in the second derivatives are mended.
    """
    errors = {}
    for name in BANKS:
        bank = AS_PRINTED.bank(name, "best")
        today, step = value(bank), 1e-5
        moved = [value(bank.replace(asset_value=bank.asset_value * (1 + h))) for h in (-step, step)]
        # The bankruptcy costs are G times half of what is left at the barrier (equation 14).
        bonds = bank.senior_recovery * bank.senior_face + bank.junior_recovery * bank.junior_face
        cost = (bank.default_barrier - bank.deposits_face - bonds) / 2
        level, below, above = (
            np.array([one.default_probability, one.bankruptcy_costs / cost])
            for one in (today, *moved)
        )
        first, second = (above - below) / (2 * step), (above - 2 * level + below) / step**2
        printed_first, printed_second = _derivatives(bank, corrected=corrected)
        drift, _ = (bank.rate - bank.payout_ratio) * first + bank.asset_volatility**2 / 2 * second
        errors[name] = {
            "first-derivatives": np.abs(printed_first / first - 1).max(),
            "second-derivatives": np.abs(printed_second / second - 1).max(),
            "equity-drift": abs(drift),
        }
    return pd.DataFrame(errors).T


def _literal(option: str, result: str) -> Array:
    """The printed form over the corrected one, at the five best fits without jumps."""
    banks = [AS_PRINTED.bank(bank, "best") for bank in BANKS]
    return np.array(
        [closed_form(b, **{option: True})[result] / closed_form(b)[result] for b in banks]
    )


def _pairs(banks: list[Bank], result: str, **change: object) -> Array:
    """The result with and without a change."""
    return np.array([[getattr(value(b.replace(**c)), result) for b in banks] for c in (change, {})])


def collect() -> list[Slip]:
    """Sizes are over the five banks, at Table 2's parameters."""
    data = inputs.bank_data()
    jumpy = [inputs.market(bank).bank(**inputs.parameters(bank)) for bank in BANKS]
    cocos = [AS_PRINTED.coco_bank(bank) for bank in BANKS]
    roots = _literal("root_as_printed", "cds_spread")
    discounts = _literal("costs_as_printed", "equity_volatility")
    drift = np.divide(*_pairs(jumpy, "cds_spread", compensated=False))
    volatility = np.divide(*_pairs(jumpy, "equity_volatility", volatility_estimator="terminal"))
    yields = np.subtract(*_pairs(jumpy, "junior_yield", yield_estimator="mean-log"))
    omitted = -np.subtract(*_pairs(cocos, "share_price", deduct_bankruptcy_costs=True))
    omitted /= data.share_price
    bonds = (data.senior_face + data.junior_face) / data.asset_value
    payouts = (data.printed_coupon - data.implied_coupon) * bonds
    short = 1 - data.shares / data.filed_shares
    derivatives = appendix_b()
    return [
        Slip(
            "Table 1, section 4",
            "Equity is defined as the share price times the shares outstanding. With the counts "
            "that the banks filed, it is not.",
            f"It is lower by {min(short):.0%} to {max(short):.0%}.",
        ),
        Slip(
            "Table 1, equation 53",
            "The payout ratios are not the sum of the interest, coupons and dividends above them.",
            f"The sums are higher by {1e4 * min(payouts):.0f} to {1e4 * max(payouts):.0f} basis "
            "points.",
        ),
        Slip(
            "Equations A1, A2",
            "The time stands inside the square root. It should multiply it.",
            f"As printed, CDS spreads are {roots.min():.2f} to {roots.max():.2f} times their "
            "value.",
        ),
        Slip(
            "Equation A13",
            "Bankruptcy costs are discounted from maturity, although G in equation 14 discounts "
            "them.",
            f"Equity volatility moves by up to {np.abs(discounts - 1).max():.0%} of itself.",
        ),
        Slip(
            "Equations A16 to A18, A20, A31",
            "Itô's formula is applied without its derivative in time.",
            "The probability of default, which should have no drift, gets one of up to "
            f"{100 * derivatives['equity-drift'].max():.1f} points a year. No result uses it.",
        ),
        Slip(
            "Equations A24 to A29",
            "A24 has 2a(2a − 1) for 2a(2a + 1), one exponent in A25 has δ for γ, and A26 to A29 "
            "have the wrong sign.",
            "The second derivatives are off by at least "
            f"{derivatives['second-derivatives'].min():.0%}. No result uses them.",
        ),
        Slip(
            "Equations A33 to A36",
            "The simulated drift lacks equation 1's −λν, so the assets earn less than the rate.",
            f"CDS spreads rise by up to {drift.max() - 1:.0%}.",
        ),
        Slip(
            "Equations 24, A47 to A49",
            "The spread of returns up to default or maturity stands in for today's volatility.",
            f"It is {volatility.min():.2f} to {volatility.max():.2f} times that volatility.",
        ),
        Slip(
            "Equation 37",
            "It takes the mean of a logarithm, so it is not equivalent to equation 36.",
            f"Junior yields miss equation 35 by up to {1e4 * np.abs(yields).max():.0f} basis "
            "points.",
        ),
        Slip(
            "Equation 49",
            "With a CoCo, equity no longer bears the bankruptcy costs of equation 15.",
            f"The share price rises by up to {max(omitted):.1%} of its quote. It would also "
            "drop at conversion, against note 14.",
        ),
        Slip(
            "Equations 18, 20, A35",
            "A jump should take V to V·exp(Y), and equation 20 should integrate over all Y. The "
            "text also calls ν non-negative.",
            "None, we presume: the printed forms would give negative assets.",
        ),
        Slip(
            "Equations 22 to 24, 35, A60",
            "The variance needs equity squared below it. The face value should multiply both terms "
            "of equation 35, and has no place in A60.",
            "None, we presume: the printed forms depend on the money unit.",
        ),
    ]
