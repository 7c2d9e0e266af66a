"""The paper's statements, each tested on the five banks."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from structcoco.ledger import Row, claim, no_data
from structcoco.ledger.rows import Basis
from structcoco.models.meng import PAPER_BOUNDS, QUOTES, Bank, calibrate, value
from structcoco.papers import cached
from structcoco.papers.meng import inputs, slips
from structcoco.papers.meng.inputs import BANKS
from structcoco.papers.meng.reconstruction import AS_PRINTED, Variant

_PRECISION = 1e-3
"""A change in RSS that quotes of three digits cannot resolve."""
_REFITTED = "fitted again within the paper's bounds"
_JUMPY = "at the printed parameters with jumps"
_SMOOTH = "at the printed best fit without jumps"


def _by_bank(
    id: str,
    where: str,
    what: str,
    holds: Mapping[str, Any] | pd.Series,
    over: str,
    cause: str = "",
    basis: Basis = "model",
) -> Row:
    """A claim with one case for each bank. The cause names the banks for which it holds."""
    if named := ", ".join(bank for bank in BANKS if holds[bank]):
        cause = f"It holds for {named}. {cause}".strip()
    cases = [bool(holds[bank]) for bank in BANKS]
    return claim(id, where, what, cases, over=f"each bank, {over}", cause=cause, basis=basis)


def balance_sheets(data: pd.DataFrame) -> Iterator[Row]:
    """From `inputs.bank_data`."""
    yield _by_bank(
        "deposit-share",
        "Section 4",
        "Deposits are 60% to 75% of assets.",
        (data.deposits_face / data.asset_value).between(0.6, 0.75),
        "in Table 1",
        "The text rounds the lowest share up.",
        "arithmetic",
    )
    yield _by_bank(
        "senior-share",
        "Section 4, note 15",
        "Over 90% of the bonds are senior.",
        data.senior_face > 9 * data.junior_face,
        "in Table 1",
        basis="arithmetic",
    )


def _equity_rises(bank: Bank) -> bool:
    """On the day that the call expires."""
    later = bank.replace(maturity=bank.maturity - (bank.call_maturity or 0), **slips.NO_CALL)
    assets = bank.default_barrier * np.exp(np.geomspace(1e-5, 0.2, 25))
    later = later.replace(volatility_estimator="instantaneous")
    equity = [value(later.replace(asset_value=x), wanted=()).equity for x in assets]
    return bool((np.diff(equity) > 0).all())


def _largest_change(bank: Bank, names: tuple[str, ...], **change: Any) -> float:
    before, after = (vars(value(one, wanted=())) for one in (bank, bank.replace(**change)))
    return max(abs(after[name] - before[name]) for name in names)


def valuation(variant: Variant, _: pd.DataFrame) -> Iterator[Row]:
    """Three remarks of section 2, which turn on the coupons."""
    banks = {bank: variant.bank(bank).replace(yield_estimator="coupon") for bank in BANKS}
    yield _by_bank(
        "recoveries-covered",
        "Section 2.2, remark 1",
        "Assets never jump below what creditors recover.",
        {
            name: _largest_change(bank, ("share_price",), limited_liability=False) < 0.005
            for name, bank in banks.items()
        },
        f"{_JUMPY}, to a cent of the share price",
    )
    fits = itertools.product(BANKS, ("best", "worst", "jump"))
    yield claim(
        "equity-monotone",
        "Section 2.3, note 9",
        "Equity rises with the assets, so the call has one exercise boundary.",
        [_equity_rises(variant.bank(*fit)) for fit in fits],
        over="the printed fits of Table 2",
        cause="Where creditors recover little, shareholders gain from a default that is near.",
    )
    yield _by_bank(
        "zero-coupon-yield",
        "Section 2.3, note 10",
        "Yields with and without the coupon differ by 8 basis points at most.",
        {
            name: _largest_change(bank, QUOTES[-2:], yield_estimator="zero-coupon") <= 8e-4
            for name, bank in banks.items()
        },
        _JUMPY,
        "A default ends the coupons too, which the yield without them ignores.",
    )


def variance_rate(bank: Bank, years: float) -> float:
    """The variance of the share's log return over a short time, per year, by quadrature."""
    drift, sigma, intensity, mean, deviation = bank.process
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    later = bank.replace(maturity=bank.maturity - years)
    # Given the number of jumps, the assets' log return is normal. Two jumps are enough.
    jumps = np.arange(3)[:, None]
    moves = drift * years + jumps * mean + nodes * np.sqrt(sigma**2 * years + jumps * deviation**2)
    chances = weights * (intensity * years) ** jumps / [[1], [1], [2]]
    assets = bank.asset_value * np.exp(moves.ravel())
    equity = [value(later.replace(asset_value=x), wanted=()).equity for x in assets]
    return float(np.cov(np.log(equity), aweights=chances.ravel(), ddof=0)) / years


def _transfer(coco: Bank) -> float:
    """The relative gap between the two sides of note 14, an instant before conversion."""
    barrier = (coco.conversion_threshold or 0) * coco.liabilities
    before = value(coco.replace(asset_value=barrier * (1 + 1e-7)), wanted=())
    whole = value(coco.replace(asset_value=barrier, junior_face=0, **slips.NO_COCO), wanted=())
    part = (1 - (coco.conversion_loss or 0)) * coco.junior_face / whole.equity
    return abs(before.junior_debt * (1 - part) / (before.equity * part) - 1)


def derivations() -> Iterator[Row]:
    """Equation 22, note 14 and Appendix B."""
    rates = {}
    for name in BANKS:
        bank = inputs.market(name).bank(**inputs.parameters(name))
        day, week = (variance_rate(bank, days / 365) for days in (1, 7))
        rates[name] = math.isclose(day, week, rel_tol=0.01)
    yield _by_bank(
        "variance-proportional",
        "Section 2.3, equation 22",
        "Over a short time, the variance of the share's log return is proportional to that time.",
        rates,
        f"{_JUMPY}, a day against a week, to 1%",
    )
    cocos = {b: AS_PRINTED.coco_bank(b).replace(deduct_bankruptcy_costs=True) for b in BANKS}
    yield _by_bank(
        "no-transfer-at-conversion",
        "Section 3.2, note 14",
        "Conversion moves no value between CoCo holders and shareholders, so the price is unique.",
        {name: _transfer(coco) < 1e-3 for name, coco in cocos.items()},
        "at Table 4's trigger, with equity net of bankruptcy costs as in equation 43, to 0.1%",
    )
    errors = slips.appendix_b()
    for id, equations, what, cause in (
        ("first-derivatives", "A19, A21 to A23, A32", "the equity's volatility", ""),
        (
            "second-derivatives",
            "A24 to A29",
            "the second derivatives in the assets",
            "They have three slips. No result of the paper uses them.",
        ),
        (
            "equity-drift",
            "A16 to A18, A20, A30, A31",
            "the equity's drift",
            "They omit the derivative in time. No result of the paper uses them.",
        ),
    ):
        statement = f"These formulas give {what}."
        where = f"Appendix B, equations {equations}"
        over = f"{_SMOOTH}, against finite differences"
        yield _by_bank(id, where, statement, errors[id] < 1e-3, over, cause)


def subsets(_: Variant, losses: pd.DataFrame) -> Iterator[Row]:
    """From the least RSS on each set of four quotes."""
    rss = losses.pivot(index="quotes", columns="bank", values="rss")
    best = rss <= rss.min() + _PRECISION
    cause = "Our fits rank the sets in another order."
    for panel, extreme in (("best", best), ("worst", rss >= rss.max() - _PRECISION)):
        yield _by_bank(
            f"{panel}-subset",
            "Table 2",
            f"The four quotes of the {panel} fit do {panel} among all sets of four.",
            {bank: extreme[bank][", ".join(inputs.instruments(bank, panel))] for bank in BANKS},
            _REFITTED,
            cause,
        )
    yield _by_bank(
        "share-and-volatility-fit-best",
        "Section 5.1.2",
        "The best set of four includes the share price and its volatility.",
        best[best.index.str.startswith("share_price, equity_volatility")].any(),
        _REFITTED,
        "With the printed coupons, the share price is out of reach for the others.",
    )
    yield claim(
        "no-universal-subset",
        "Section 5.1.2",
        "No one set of four is best for every bank.",
        [not best.all(axis=1).any()],
        over=_REFITTED,
        cause="At least one set is best, or ties for best, at all five banks.",
    )


def refits(_: Variant, fits: pd.DataFrame) -> Iterator[Row]:
    """From Table 2 fitted again."""
    best, jump = (fits[fits.panel == panel].set_index("bank") for panel in ("best", "jump"))
    row = _by_bank(
        "jumps-lower-recoveries",
        "Section 5.1.2",
        "Recoveries are lower with jumps than in the best fit without.",
        jump.senior_recovery < best.senior_recovery,
        f"for senior debt, {_REFITTED}",
    )
    if free := ", ".join(best.index[best.unidentified.str.contains("senior_recovery")]):
        cause = f"Without jumps, the quotes do not determine the recovery rate of {free}."
        row = no_data(row.id, row.where, row.what, cause, is_claim=True)
    yield row
    yield _by_bank(
        "call-fits-worst",
        "Section 5.3.1",
        "The call is often the quote with the largest error.",
        jump.worst_quote == "call_price",
        f"with jumps, {_REFITTED}",
        "Elsewhere another quote fits worse.",
    )


@cached
def _from_the_grid(variant: Variant) -> pd.Series:
    fits = [calibrate(variant.market(b), "gbm", bounds=PAPER_BOUNDS, method="grid") for b in BANKS]
    return pd.Series([fit.rmse for fit in fits], BANKS)


def jumps(variant: Variant, fits: pd.DataFrame) -> Iterator[Row]:
    """From the fits to six quotes, without jumps and with those of the paper's size."""
    plain, jumpy = (
        fits[fits.search == search].set_index("bank") for search in ("no jumps", "small jumps")
    )
    yield _by_bank(
        "grid-start-suffices",
        "Section 5.1.1, note 19",
        "One descent from the grid's best point does about as well as many starts.",
        _from_the_grid(variant) < plain.rss + _PRECISION,
        "on six quotes without jumps",
    )
    yield _by_bank(
        "jumps-necessary",
        "Abstract",
        "Jumps are necessary for a satisfactory fit.",
        plain.rss - jumpy.rss > _PRECISION,
        "jumps of the paper's size lower RSS on the same six quotes by over 0.1 of a point",
        "Such jumps act almost exactly like a little more volatility. This is about these quotes, "
        "and not about whether bank assets jump.",
    )
    yield _by_bank(
        "jumps-mend-volatility",
        "Section 5.1.2",
        "Jumps lift the asset volatility from too low a level into 1% to 2%.",
        (plain.asset_volatility < 0.01) & jumpy.asset_volatility.between(0.01, 0.02),
        f"on six quotes, {_REFITTED}",
        "On the same quotes, jumps leave the volatility as it was or lower it. The paper compares "
        "a fit to six quotes with a fit to four.",
    )


def outside_evidence() -> Iterator[Row]:
    """Two reasons that the paper gives for believing its fit with jumps."""
    for id, where, what in (
        ("book-volatility", "Section 5.1.2, note 20", "Book assets have a volatility of 1% to 2%."),
        ("losses-realistic", "Section 5.1.2", "The recoveries agree with earlier research."),
    ):
        cause = "The paper prints no figures to check."
        yield no_data(id, where, what, cause, is_claim=True, basis="outside")


def going_concern(_: Variant, fits: pd.DataFrame) -> Iterator[Row]:
    """From Table 4's triggers fitted again."""
    yield no_data(
        "going-concern",
        "Section 5.3.2, abstract",
        "The market expects conversion between the required and the actual total capital ratio, "
        "while the bank is a going concern.",
        f"The share price cannot locate the trigger. In {(~fits.determined).sum()} of "
        f"{len(fits)} cases no trigger gives it, and the doubt about the coupons is enough to "
        "move a fitted trigger across its whole range.",
        is_claim=True,
    )


def capital_ratios(ratios: pd.DataFrame) -> Iterator[Row]:
    """From the printed thresholds, as capital over risk-weighted assets."""
    yield _by_bank(
        "default-above-minimum",
        "Section 5.2",
        "Default comes before the minimum CET1 ratio is reached, except for CIBC.",
        (ratios.ratio_at_default > 0.045) == (ratios.index != "CIBC"),
        "at the printed default threshold",
        basis="arithmetic",
    )
    both = ratios[["ratio_at_trigger_A", "ratio_at_trigger_B"]]
    between = ((both > 0.08) & both.lt(ratios.total_ratio, axis=0)).all(axis=1)
    yield _by_bank(
        "printed-conversion-above-minimum",
        "Section 5.3.2",
        "The printed triggers lie above the minimum CET1 ratio, and between the required and "
        "actual total capital ratios except for BMO.",
        (both > 0.045).all(axis=1) & (between == (ratios.index != "BMO")),
        "in both panels",
        basis="arithmetic",
    )


def savings(_: Variant, saved: pd.DataFrame) -> Iterator[Row]:
    """From the fall in each cost when a CoCo replaces the junior debt."""
    falls = saved.set_index("bank").filter(like="_saved") > 0
    yield _by_bank(
        "coco-lowers-costs",
        "Section 5.3.2",
        "A CoCo lowers the yield of senior bonds, the cost of insuring them, and the cost of debt.",
        falls.all(axis=1).groupby("bank").all(),
        "in both panels, against the same model without a CoCo",
        "The first two always fall. The cost of debt can rise, since the CoCo pays more than "
        "junior debt.",
    )
