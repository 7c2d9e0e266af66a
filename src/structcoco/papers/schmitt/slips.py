"""Formulas and programs as printed, where they contradict the definitions, and their effect."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import ndtr

from structcoco.ledger import Row, Slip
from structcoco.models import derivative, pennacchi
from structcoco.models.derivative import CoCo
from structcoco.papers.schmitt import inputs
from structcoco.papers.schmitt.reconstruction import SHOCK_SCALES


def collect(rows: Sequence[Row]) -> list[Slip]:
    """Every slip, with its size. `rows` are the chapter's ledger."""
    by_id = {row.id: row for row in rows}
    return [*_structural(by_id["structural-price"]), *_case_study(by_id), *_derivative()]


def with_printed_forward(coco: CoCo) -> float:
    """The equity price with the third term of equation 3.15 as printed."""
    width = coco.share_volatility * np.sqrt(coco.maturity)
    carry = (coco.rate - coco.dividend_yield) * coco.maturity
    x = (np.log(coco.share_price / coco.trigger_price) + carry) / width + width / 2
    given_up = coco.conversion_fraction * coco.face * np.exp(-coco.rate * coco.maturity)
    slip = given_up * (ndtr(width - x) - ndtr(-width - x))
    return float(derivative.price(coco, "equity") + slip)


def with_listed_coupons(coco: CoCo, elapsed: float) -> tuple[float, float]:
    """Both prices `elapsed` years on, if every coupon is still valued as it was at issue."""
    later = coco.replace(maturity=coco.maturity - elapsed, coupon=0)
    dates, credit = np.arange(1, float(coco.maturity) + 1), derivative.value(later, "credit")
    coupons = (
        coco.face * coco.coupon * np.exp(-(coco.rate + np.asarray(credit.spread)) * dates).sum()
    )
    at_issue, bare = (derivative.price(c, "equity") for c in (coco, coco.replace(coupon=0)))
    return float(credit.price + coupons), float(derivative.price(later, "equity") + at_issue - bare)


def _derivative() -> list[Slip]:
    """Sized at the draft's example."""
    coco = inputs.coco("draft")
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
        Slip(
            "Figures 4.2, 4.3, 4.5 and 4.6",
            "The text says that they use the example, whose share price is 120. Their scripts "
            "take 100.",
            "The finished thesis's example is then worth "
            f"{derivative.price(inputs.coco(share_price=100), 'equity'):.2f} under the equity "
            f"approach, instead of {derivative.price(inputs.coco(), 'equity'):.2f}.",
        ),
    ]


def _structural(price: Row) -> Iterator[Slip]:
    """Sized at the finished thesis's example, unless they belong to the draft's."""
    bank, draft, scale = inputs.bank(), inputs.bank("draft"), SHOCK_SCALES["program"]
    yield Slip(
        "Listing D",
        "The asset shock is multiplied by √dt twice.",
        f"A volatility of {bank.asset_volatility:.2%} acts as {bank.asset_volatility * scale:.2%}. "
        f"The price is {price.reconstructed:.1f} instead of {price.computed:.1f}. In the draft's "
        f"example it is {pennacchi.value(draft, shock_scale=scale).price:.2f} instead of "
        f"{pennacchi.value(draft).price:.2f}, watched continuously.",
    )
    yield Slip(
        "Listing D",
        "The last day's coupon and check are left out, and conversion is paid a day late. Coupons "
        "are not scaled by the face. Only the first of a list of inputs is priced. Nothing stops "
        "the rate from turning negative under its square root.",
        f"A day's coupon is {100 * bank.coupon / 250:.3f} per 100. The rest does not touch the "
        "examples.",
    )
    deviation = pennacchi.simulate_payments(draft, paths=5000, seed=1).std()
    yield Slip(
        "Listing D",
        "The draft's example draws two paths.",
        f"Under the equations, its standard error would be {deviation / np.sqrt(2):.0f}.",
    )
    yield Slip(
        "Equation 3.27",
        "Deposits grow at g(x̂ − x). The text, equation 3.22 and the listing have g(x − x̂).",
        "None: the finished thesis mends it.",
    )
    solved = pennacchi.value(bank).price
    fast = pennacchi.value(bank.replace(deposit_reversion=10), shock_scale=scale).price
    wilder = pennacchi.value(bank.replace(asset_volatility=0.0367)).price
    yield Slip(
        "Table 3.6",
        f"It prints g = 10, where the text and the scripts have {bank.deposit_reversion:g}, which "
        f"we take. We take its σ = {bank.asset_volatility:.2%}, where the script behind the "
        "printed price has 3.67%.",
        f"With √dt applied twice, g = 10 would give {fast:.1f}. Under the equations, the higher "
        f"volatility costs {solved - wilder:.1f}.",
    )
    funded = bank.asset_to_deposits + bank.conversion_multiple * bank.coco_to_deposits
    yield Slip(
        "Table 3.6",
        "Assets are taken as equity plus deposits, although the trigger defines equity as net of "
        "the CoCo's claim. The bank starts nearer its trigger than the share does.",
        f"With the claim added, x₀ is {funded:.4f} and the price is "
        f"{pennacchi.value(bank, asset_to_deposits=funded).price:.1f} instead of {solved:.1f}, "
        "watched continuously.",
    )


def _case_study(rows: Mapping[str, Row]) -> Iterator[Slip]:
    """Where the script departs from section 5.2. Errors are in pounds."""
    script = inputs.outside_table("script-fits").set_index("approach")
    credit, equity = rows["table-5-1-credit-mae"], rows["table-5-1-equity-mae"]
    yield Slip(
        "Table 5.1",
        "The script computes the structural RMSE from the equity approach's errors, so its search "
        "cannot choose a structural trigger. The table prints 306.41, and the text 306.12.",
        f"The plotted curve has a trigger of {script.trigger['structural']:.0f} pence. Fitted as "
        f"the text describes, it is {rows['table-5-1-structural-trigger'].computed:.0f}.",
    )
    yield Slip(
        "Table 5.1",
        "Each RMSE is below its MAE, which cannot be. The script takes the root of the sum of "
        "absolute errors, and divides it by the number of days.",
        f"The true RMSEs of the two closed forms' fits are {script.true_rmse['credit']:.1f} and "
        f"{script.true_rmse['equity']:.1f}.",
    )
    yield Slip(
        "Table 5.1",
        "The script passes a daily volatility as annual, sets a conversion price in US cents "
        "against a share price in pence, and gives the credit approach half the coupon and a "
        "shorter life.",
        f"By the text's method the MAE goes from {credit.reconstructed:.1f} to "
        f"{credit.computed:.1f} for the credit approach, and from {equity.reconstructed:.1f} to "
        f"{equity.computed:.1f} for the equity one.",
    )
    exact = inputs.outside_table("script-profiles").set_index("trigger").credit_exact
    yield Slip(
        "Table 5.1",
        "Listing B's chance of a touch rounds to one at high triggers, which hides the credit "
        "approach's best fit from the search.",
        f"In exact arithmetic the trigger is near {exact.idxmin():.0f}, with an MAE of "
        f"{exact.min():.1f}.",
    )
