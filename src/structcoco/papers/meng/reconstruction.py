"""The paper as printed, what its authors seem to have run, and the other ways that we tried."""

import math
from typing import NamedTuple

import numpy as np

from structcoco.fields import Array, check, choice
from structcoco.ledger import Reconstruction
from structcoco.models.meng import Bank, Market
from structcoco.papers import read_data
from structcoco.papers.meng import inputs

__all__ = ["CHOICES", "Variant", "closed_form", "variants"]

CHOICES = {
    "shares": ("equity over price", "filed"),
    "coupons": ("printed", "implied", "yields", "r"),
    "deposits": ("printed", "r"),
    "payout": ("printed", "equation 53"),
    "jumps": ("down", "down, compensated", "none", "compensator only", "up"),
}
"""What the paper leaves in doubt, and the alternatives. The first of each is as printed."""


class Variant(NamedTuple):
    """One way to settle each of the `CHOICES`. The defaults are the paper as printed.

    Attributes
    ----------
    shares
        Table 1's equity over its share price, or the count that the bank filed.
    coupons
        Table 1's, those that its payout ratio implies, the bonds' yields, or the interest rate.
    deposits
        What deposits pay: Table 1's rate, or the interest rate.
    payout
        Table 1's payout ratio, or the sum of its parts.
    jumps
        How the paper's simulation treats them. Appendix C has them downward, with no compensator.
    moves
        As in `inputs.bank_data`.
    """

    shares: str = "equity over price"
    coupons: str = "printed"
    deposits: str = "printed"
    payout: str = "printed"
    jumps: str = "down"
    moves: inputs.Moves = ()

    @property
    def name(self) -> str:
        """What the chapter's tables call it."""
        described = f"shares: {self.shares}; coupons: {self.coupons}; jumps: {self.jumps}"
        return {AS_PRINTED: "as printed", RECONSTRUCTED: "reconstruction"}.get(self, described)

    def market(self, bank: str, panel: str | None = None) -> Market:
        """A bank and its six quotes, to be valued by the paper's definitions.

        With a `panel` of Table 2, it is as the paper fits it there: on four quotes for "best" and
        "worst", and with the estimators of Appendix C for "jump".
        """
        data = inputs.given(bank, moves=self.moves)
        if self.shares == "filed":
            data["shares"] = data["filed_shares"]
        if self.payout == "equation 53":
            bonds = (data["senior_face"] + data["junior_face"]) / data["asset_value"]
            data["payout_ratio"] += (data["printed_coupon"] - data["implied_coupon"]) * bonds
        if self.deposits == "r":
            data["deposits_coupon"] = data["rate"]
        market = inputs.market_of(data, "printed" if self.coupons == "r" else self.coupons)
        if self.coupons == "r":
            market = market.replace(senior_coupon=market.rate, junior_coupon=market.rate)
        if panel != "jump":
            return market.only(*inputs.instruments(bank, panel)) if panel else market
        return market.replace(
            compensated="compensat" in self.jumps,
            upward_jumps=self.jumps == "up",
            volatility_estimator="terminal",
            yield_estimator="mean-log",
        )

    def bank(self, bank: str, panel: str = "jump") -> Bank:
        """The bank at the parameters of one panel of Table 2, as the paper values it there."""
        data = inputs.given(bank, panel, self.moves)
        fitted = self.market(bank, panel).bank(**{k: data[k] for k in inputs.fitted_in(panel)})
        if self.jumps not in ("none", "compensator only"):
            return fitted
        smooth = fitted.replace(jump_intensity=0.0)
        compensator = fitted.process.drift - smooth.process.drift
        return smooth.replace(payout_ratio=smooth.payout_ratio - compensator)

    def coco_bank(self, bank: str, panel: str = "A") -> Bank:
        """The bank with the CoCo of Table 4's panel "A" or "B", as Appendices D and E value it."""
        data = inputs.given(bank, moves=self.moves)
        return self.bank(bank).replace(
            default_threshold=data["default_threshold" if panel == "A" else "regulatory_threshold"],
            conversion_threshold=data[f"threshold_{panel}"],
            conversion_loss=data["loss"],
            volatility_estimator="instantaneous",
            deduct_bankruptcy_costs=False,
            call_strike=None,
            call_maturity=None,
        )


AS_PRINTED = Variant()
RECONSTRUCTED = Variant(shares="filed", coupons="implied", jumps="up")


def variants(reading: str | None = None, coupons: str | None = None) -> list[Variant]:
    """The inputs that a page's two parameters ask for.

    Parameters
    ----------
    reading
        "written" for the paper as printed, or "reconstructed". By default the second, unless
        `coupons` is given.
    coupons
        Other coupons for it: "printed", "implied" or "yields".

    Returns
    -------
    list of Variant
        The one asked for comes last. Our reconstruction has the paper as printed before it.
    """
    if reading is None:
        reading = "reconstructed" if coupons is None else "written"
    written = check("reading", reading, choice("", "reconstructed", "written")) == "written"
    variant = AS_PRINTED if written else RECONSTRUCTED
    if coupons is not None:
        coupons = check("coupons", coupons, choice("", "printed", "implied", "yields"))
        variant = variant._replace(coupons=coupons)
    return [AS_PRINTED, variant] if variant == RECONSTRUCTED else [variant]


def account() -> Reconstruction:
    """The three changes, and the evidence for each that does not come from the search."""
    filed = read_data("meng", "bmo-interest").set_index("on").astype(float)
    yearly = 12 * filed["expense"] / filed["months"]
    bmo = inputs.bank_data().loc["BMO"]
    bonds = yearly.drop("deposits").sum() / (bmo.senior_face + bmo.junior_face)
    parts = {
        "Each bank has the number of shares that it filed for 31 October 2019.": "The paper prints "
        "no count, and takes it from a data vendor, which should have the filed one. Against this, "
        "Table 1's equity is less than that count times its share price.",
        "The bonds pay the coupons that the payout ratio implies, not the printed ones.": "By "
        "equation 53 those two rows of Table 1 cannot both be right. BMO's filed interest on its "
        f"bonds and other liabilities is {bonds:.2%} of Table 1's debt, against an implied "
        f"{bmo.implied_coupon:.2%} and a printed {bmo.printed_coupon:.2%}. On deposits it is "
        f"{yearly['deposits'] / bmo.deposits_face:.2%}, where Table 1 has "
        f"{bmo.deposits_coupon:.2%}. We have this check for BMO alone.",
        "The simulation's jumps are gains of the printed size, not losses.": "Section 2.1 calls "
        "the mean jump non-negative, though equation 4 makes it a loss. Otherwise only the tables "
        "on which we chose it support this.",
    }
    name = "filed shares, implied coupons, upward jumps"
    return Reconstruction(name, "assumed inputs", tuple(parts.items()))


def closed_form(
    bank: Bank, *, root_as_printed: bool = False, costs_as_printed: bool = False
) -> dict[str, float]:
    """The six quotes without jumps, coded apart from the library, with two slips as options.

    Parameters
    ----------
    bank
        A bank with a call, and with no jumps or CoCo.
    root_as_printed
        Leave the time inside the square root, as equations A1 and A2 do.
    costs_as_printed
        Discount the bankruptcy costs a second time, as equation A13 does.

    Returns
    -------
    dict
        Each quote, under its name in `Values`.

    References
    ----------
    Meng, Metzler and Reesor (2024), section 2.3 and Appendices A and B.
    """
    from scipy.optimize import brentq
    from scipy.special import exprel, log_ndtr

    sigma, r, years = bank.asset_volatility, bank.rate, bank.maturity
    kappa = r - bank.payout_ratio - sigma**2 / 2
    root = math.sqrt(kappa**2 + 2 * r * sigma**2)
    faces = np.array([bank.deposits_face, bank.senior_face, bank.junior_face])
    coupons = np.array([bank.deposits_coupon, bank.senior_coupon, bank.junior_coupon])
    recoveries = np.array([1, bank.senior_recovery, bank.junior_recovery])

    def claims(x: Array, t: float) -> tuple[Array, Array, Array]:
        """With t years left: the share price, the CDS spread, and each debt's price."""

        def term(power: float, reach: float) -> Array:
            return np.exp(power * x / sigma**2 + log_ndtr((reach - x) / sigma / math.sqrt(t)))

        reach = math.sqrt(kappa**2 + 2 * r * sigma**2 * t) if root_as_printed else root * t
        paid = term(root - kappa, -reach) + term(-root - kappa, reach)
        repaid = math.exp(-r * t) * (1 - term(0, -kappa * t) - term(-2 * kappa, kappa * t))
        annuity = (1 - paid - repaid) / r
        debts = np.outer(coupons, annuity) + repaid + np.outer(recoveries, paid)
        costs = (bank.default_barrier - faces @ recoveries) / 2 * paid
        costs *= math.exp(-r * t) if costs_as_printed else 1
        equity = bank.default_barrier * np.exp(x) - faces @ debts - costs
        return equity / bank.shares, (1 - bank.senior_recovery) * paid / annuity, debts

    def bond_yield(coupon: float, price: float) -> float:
        def excess(y: float) -> float:
            return coupon * years * exprel(-y * years) + math.exp(-y * years) - price

        return brentq(excess, -1, 5) if excess(-1) > 0 > excess(5) else math.nan

    start = math.log(bank.asset_value / bank.default_barrier)
    (below, share, above), (_, spread, _), debts = claims(start + np.array([-1e-7, 0, 1e-7]), years)
    _, senior_yield, junior_yield = map(bond_yield, coupons, debts[:, 1])
    expiry = bank.call_maturity or 0.0
    centre, width = start + kappa * expiry, sigma * math.sqrt(expiry)
    x = np.linspace(max(centre - 8 * width, 1e-9), centre + 8 * width, 4001)
    density = np.exp(-0.5 * ((x - centre) / width) ** 2) / (width * math.sqrt(2 * math.pi))
    later, _, _ = claims(x, years - expiry)
    gain = -np.expm1(-2 * start * x / width**2) * np.maximum(later - (bank.call_strike or 0), 0)
    return {
        "share_price": share,
        "equity_volatility": sigma * abs(above - below) / 2e-7 / share,
        "cds_spread": spread,
        "call_price": math.exp(-r * expiry) * float(np.trapezoid(density * gain, x)),
        "senior_yield": senior_yield,
        "junior_yield": junior_yield,
    }
