"""The eleven sensitivity surfaces of the finished thesis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from structcoco import outside, papers
from structcoco.fields import Array
from structcoco.models import derivative, pennacchi
from structcoco.models.derivative import CoCo
from structcoco.models.pennacchi import Bank
from structcoco.papers.schmitt import scenarios, structural
from structcoco.papers.schmitt.comparison import agreement
from structcoco.papers.schmitt.scenarios import HALF_CENT, LISTED_SHOCK, PAPER

TOLERANCE = 0.05
"""The largest error of a structural surface, per 100."""


@dataclass(frozen=True)
class Surface:
    """Prices, with the first input down the rows and the second along the columns."""

    first_name: str
    first: Array
    second_name: str
    second: Array
    prices: Array


def _axes(figure: str) -> tuple[dict[str, str], Array, Array]:
    row = papers.read_data(PAPER, "surfaces").set_index("figure").loc[figure].to_dict()
    first, second = (
        np.linspace(float(row[f"{axis}_low"]), float(row[f"{axis}_high"]), 11)
        for axis in ("first", "second")
    )
    return row, first, second


def contracts(figure: str, coco: CoCo) -> CoCo:
    """The grid of contracts behind one of Figures 4.1 to 4.6."""
    row, first, second = _axes(figure)
    share = {"share_price": float(row["share_price"])} if row["share_price"] else {}
    return coco.replace(**share, **{row["first"]: first[:, None], row["second"]: second})


def whole_year_price(coco: CoCo, approach: str) -> Array:
    """The price with the coupon dates of listings B and C: years 1, 2, ... up to the maturity."""
    bare = coco.replace(coupon=0)
    paying = coco.replace(maturity=np.maximum(np.floor(coco.maturity + 1e-9), 1))
    if approach == "credit":
        rate = coco.rate + derivative.value(coco, "credit").spread
        years = np.arange(1, np.max(paying.maturity) + 1).reshape(-1, *[1] * len(coco.shape))
        discounts = np.exp(-rate * years) * (years <= paying.maturity)
        coupons = coco.face * coco.coupon * discounts.sum(axis=0)
    else:
        coupons = derivative.price(paying, approach)
        coupons = coupons - derivative.price(paying.replace(coupon=0), approach)
    return np.asarray(derivative.price(bare, approach) + coupons)


def derivative_surface(figure: str, coco: CoCo, *, whole_years: bool = False) -> Surface:
    """One of Figures 4.1 to 4.6, without accrued interest.

    Coupon dates count back from maturity. With `whole_years` they are the thesis's instead.
    """
    row, first, second = _axes(figure)
    grid = contracts(figure, coco)
    if whole_years:
        prices = whole_year_price(grid, row["approach"])
    else:
        prices = np.asarray(derivative.price(grid, row["approach"]) - grid.accrued_interest)
    return Surface(row["first"], first, row["second"], second, prices)


@papers.cached
def structural_surface(figure: str, bank: Bank, shock_scale: float) -> Surface:
    """One of Figures 4.7 to 4.11, under continuous monitoring."""
    row, first, second = _axes(figure)

    def solve(bank: Bank, **states: Array) -> Array:
        found = pennacchi.value(bank, tolerance=TOLERANCE, shock_scale=shock_scale, **states)
        return np.asarray(found.price)

    if row["first"] == "maturity":
        prices = np.array([solve(bank.replace(maturity=years), rate=second) for years in first])
    else:
        banks = [bank.replace(**{row["second"]: level}) for level in second]
        prices = np.transpose([solve(each, asset_to_deposits=first) for each in banks])
    return Surface(row["first"], first, row["second"], second, prices)


@outside.stored(PAPER, "surfaces")
def against_plotted() -> dict[str, Any]:
    """For each figure, how our surface agrees with the values that the thesis plots.

    A closed form must agree to the cent. A simulated value must lie within three standard errors,
    taken at the thesis's example, and our own tolerance.
    """
    coco, bank = scenarios.coco(), scenarios.bank()
    found: dict[str, Any] = {}
    for row in papers.read_data(PAPER, "surfaces").itertuples():
        if row.approach == "structural":
            ours = {
                name: (
                    structural_surface(row.figure, bank, scale),
                    3 * structural.noise(bank, scale) + TOLERANCE,
                )
                for name, scale in (("as_written", 1.0), ("other", LISTED_SHOCK))
            }
        else:
            ours = {
                name: (derivative_surface(row.figure, coco, whole_years=whole), HALF_CENT)
                for name, whole in (("as_written", True), ("other", False))
            }
        first, plotted, second = np.loadtxt(outside.path(PAPER, row.file), skiprows=1).T
        found[row.figure] = {}
        for name, (surface, within) in ours.items():
            # Some files leave out the grid's first line.
            i = np.abs(first[:, None] - surface.first).argmin(axis=1)
            j = np.abs(second[:, None] - surface.second).argmin(axis=1)
            np.testing.assert_allclose([surface.first[i], surface.second[j]], [first, second])
            found[row.figure][name] = agreement(surface.prices[i, j], plotted, within)
    return found
