"""Formulas and programs as printed, where they contradict the definitions, and their effect."""

import numpy as np
from scipy.special import ndtr

from structcoco.ledger import Slip
from structcoco.models import derivative, pennacchi
from structcoco.models.derivative import CoCo
from structcoco.papers.schmitt import hsbc, scenarios, structural
from structcoco.papers.schmitt.scenarios import LISTED_SHOCK

_TABLE_3_6 = {"deposit_reversion": 10, "asset_volatility": 0.0363}


def with_printed_forward(coco: CoCo) -> float:
    """The equity price with the third term of equation 3.15 as printed."""
    width = coco.share_volatility * np.sqrt(coco.maturity)
    carry = (coco.rate - coco.dividend_yield) * coco.maturity
    x = (np.log(coco.share_price / coco.trigger_price) + carry) / width + width / 2
    given_up = coco.conversion_fraction * coco.face * np.exp(-coco.rate * coco.maturity)
    slip = given_up * (ndtr(width - x) - ndtr(-width - x))
    return float(derivative.value(coco, "equity").price + slip)


def with_listed_coupons(coco: CoCo, elapsed: float) -> tuple[float, float]:
    """Both prices `elapsed` years on, if every coupon is still valued as it was at issue."""
    later = coco.replace(maturity=coco.maturity - elapsed, coupon=0)
    dates, credit = np.arange(1, float(coco.maturity) + 1), derivative.value(later, "credit")
    coupons = coco.face * coco.coupon * np.exp(-(coco.rate + credit.spread) * dates).sum()
    at_issue, bare = (derivative.price(c, "equity") for c in (coco, coco.replace(coupon=0)))
    return float(credit.price + coupons), float(derivative.price(later, "equity") + at_issue - bare)


def derivative_slips() -> list[Slip]:
    """Sized at the draft's example."""
    coco = scenarios.coco("draft")
    equity, later = derivative.value(coco, "equity"), coco.replace(maturity=coco.maturity - 2)
    listed = with_listed_coupons(coco, 2)
    half = coco.replace(conversion_fraction=0.5)
    return [
        Slip(
            "Equation 2.4",
            "The middle expression is N − (1 − R). It should be N(1 − R).",
            "None: the last expression is right.",
        ),
        Slip(
            "Equation 3.10",
            "The spread has no conversion fraction, although equation 2.6 has one.",
            f"At α = 0.5 the price is {derivative.price(coco, 'credit'):.2f} as printed, and "
            f"{derivative.price(half, 'credit'):.2f} corrected.",
        ),
        Slip(
            "Equation 3.15",
            "The third term has Φ(−x₁ − σ√(T − t)). It needs a plus sign, as in listing C.",
            f"The price is {with_printed_forward(coco):.2f} as printed, above the riskless bond's "
            f"{equity.straight_bond:.2f}, and {equity.price:.2f} corrected.",
        ),
        Slip(
            "Equation 3.17, listings B and C",
            "Coupons are timed from the issue, not from the valuation date, and the listings go on "
            "counting those already paid.",
            f"Two years on, the listings' rule gives {listed[0]:.2f} and {listed[1]:.2f} instead "
            f"of {derivative.price(later, 'credit'):.2f} and "
            f"{derivative.price(later, 'equity'):.2f}.",
        ),
    ]


def structural_slips() -> list[Slip]:
    """Sized at the finished thesis's example, unless they belong to the draft's."""
    bank, draft = scenarios.bank(), scenarios.bank("draft")
    listed, right = (structural.daily(bank, scale).price for scale in (LISTED_SHOCK, 1.0))
    fast, calm = (
        pennacchi.value(bank.replace(**{name: printed}), shock_scale=LISTED_SHOCK).price
        for name, printed in _TABLE_3_6.items()
    )
    solved = pennacchi.value(bank).price
    slightly = pennacchi.value(bank.replace(asset_volatility=_TABLE_3_6["asset_volatility"])).price
    slightly -= solved
    funded = bank.asset_to_deposits + bank.conversion_multiple * bank.coco_to_deposits
    plain = pennacchi.simulate(draft, paths=10_000, seed=scenarios.SEED, control_variates=False)
    return [
        Slip(
            "Listing D",
            "The asset shock is multiplied by √dt twice.",
            f"A volatility of {bank.asset_volatility:.2%} acts as "
            f"{bank.asset_volatility * LISTED_SHOCK:.2%}. The price is {listed:.1f} instead of "
            f"{right:.1f}. In the draft's example it is "
            f"{pennacchi.value(draft, shock_scale=LISTED_SHOCK).price:.2f} instead of "
            f"{pennacchi.value(draft).price:.2f}, watched continuously.",
        ),
        Slip(
            "Listing D",
            "The last day's coupon and check are left out, and conversion is paid a day late. "
            "Coupons are not scaled by the face. Only the first of a list of inputs is priced. "
            "Nothing stops the rate from turning negative under its square root.",
            f"A day's coupon is {100 * bank.coupon / scenarios.STEPS_PER_YEAR:.3f} per 100. The "
            "rest does not touch the examples.",
        ),
        Slip(
            "Listing D",
            "The draft's example draws two paths.",
            "Under the equations, its standard error would be "
            f"{plain.price_error * 5000**0.5:.0f}.",
        ),
        Slip(
            "Equation 3.27",
            "Deposits grow at g(x̂ − x). The text, equation 3.22 and the listing have g(x − x̂).",
            "None: the finished thesis mends it.",
        ),
        Slip(
            "Table 3.6",
            f"It prints g = {_TABLE_3_6['deposit_reversion']:g} and σ = "
            f"{_TABLE_3_6['asset_volatility']:.2%}. The script behind the printed price has "
            f"{bank.deposit_reversion:g}, as the text does, and {bank.asset_volatility:.2%}. We "
            "take the script's.",
            f"With the listing's shock, the first would give {fast:.1f} and the second {calm:.1f}. "
            f"Under the equations the second adds {slightly:.1f}.",
        ),
        Slip(
            "Table 3.6",
            "Assets are taken as equity plus deposits, although the trigger defines equity as net "
            "of the CoCo's claim. The bank starts nearer its trigger than the share does.",
            f"With the claim added, x₀ is {funded:.4f} and the price is "
            f"{pennacchi.value(bank, asset_to_deposits=funded).price:.1f} instead of "
            f"{solved:.1f}, watched continuously.",
        ),
    ]


def case_study_slips() -> list[Slip]:
    """Where the script departs from section 5.2. Errors are in pounds."""
    found = hsbc.results()
    ran, written = found["script"], found["as_written"]
    return [
        Slip(
            "Table 5.1",
            "Each RMSE is below its MAE, which cannot be. The script takes the root of the sum of "
            "absolute errors, and divides it by the number of days.",
            f"The true RMSEs of the two closed forms' fits are {ran['credit']['true_rmse']:.1f} "
            f"and {ran['equity']['true_rmse']:.1f}.",
        ),
        Slip(
            "Table 5.1",
            "The script passes a daily volatility as annual, sets a conversion price in US cents "
            "against a share price in pence, and gives the credit approach half the coupon and a "
            "shorter life.",
            f"By the text's method the MAE goes from {ran['credit']['mae']:.1f} to "
            f"{written['credit']['mae']:.1f} for the credit approach, and from "
            f"{ran['equity']['mae']:.1f} to {written['equity']['mae']:.1f} for the equity one.",
        ),
        Slip(
            "Table 5.1",
            "Listing B's chance of a touch rounds to one at high triggers, which hides the credit "
            "approach's best fit from the search.",
            f"In exact arithmetic the trigger is {ran['credit_exact']['trigger']:.2f}, with an MAE "
            f"of {ran['credit_exact']['mae']:.2f}.",
        ),
    ]
