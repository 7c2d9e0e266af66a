"""The thesis's qualitative claims, each tested on the grid of its own figure."""

from collections.abc import Iterator

import numpy as np

from structcoco.ledger import Row, claim
from structcoco.models import derivative, pennacchi
from structcoco.models.derivative import CoCo
from structcoco.models.pennacchi import Bank
from structcoco.papers.common import never_rises
from structcoco.papers.schmitt import comparison, structural, surfaces
from structcoco.papers.schmitt.scenarios import LISTED_SHOCK


def _claim(figure: str, id: str, what: str, holds: np.ndarray, over: str, cause: str = "") -> Row:
    return claim(id, f"Figure {figure}", what, holds, over=over, cause=cause)


def _drawn(figure: str, coco: CoCo) -> surfaces.Surface:
    return surfaces.derivative_surface(figure, coco, whole_years=True)


def overestimate(coco: CoCo) -> Iterator[Row]:
    """The claim that both versions make, in section 3.1."""
    prices = np.array([_drawn(f"4.{number}", coco).prices for number in range(1, 7)])
    gaps = prices[:3] - prices[3:]
    yield claim(
        "credit-overestimates",
        "Section 3.1",
        "The credit approach overestimates, because it ignores cancelled coupons.",
        gaps > 0,
        over="the credit price exceeds the equity price on the grids of Figures 4.1 to 4.6",
        cause="It holds away from the trigger. It fails near it at high volatility, by up to "
        f"{-gaps[0].min():.1f}, and near ten years at high rates, by up to {-gaps[1].min():.1f}. "
        "It also fails in the thesis's example at coupons below "
        f"{comparison.break_even_coupon(coco):.2%}.",
    )


def derivative_surfaces(coco: CoCo) -> Iterator[Row]:
    """Sections 4.1 and 4.2."""
    for approach, figures in (("credit", "4.1 4.2 4.3"), ("equity", "4.4 4.5 4.6")):
        one, two, three = figures.split()
        spot, time, terms = (_drawn(figure, coco).prices for figure in figures.split())
        for figure, name, what, holds, over in (
            (one, "share", "rises with the share price", never_rises(-spot, 0), "volatility"),
            (one, "volatility", "falls with volatility", never_rises(spot, 1), "share price"),
            (two, "rate", "falls with the interest rate", never_rises(time, 1), "maturity"),
            (
                three,
                "conversion",
                "falls with the conversion price",
                never_rises(terms, 1),
                "trigger",
            ),
        ):
            what = f"The {approach} price {what}."
            yield _claim(figure, f"{approach}-{name}", what, holds, f"at each {over}")

    share, term = _drawn("4.1", coco), _drawn("4.2", coco)
    effect = share.prices[:, 0] - share.prices[:, -1]
    yield _claim(
        "4.1",
        "credit-volatility-fades",
        "Volatility matters less as the share price rises.",
        np.diff(effect) < 0,
        "the fall from the least volatility to the greatest, at each step in the share price",
        f"It holds above a share price of {share.first[effect.argmax()]:.0f}. Nearer the trigger, "
        "conversion is likely at any volatility.",
    )
    rises = np.diff(term.prices, axis=0) > 0
    rises[0] |= term.second > np.median(term.second)
    yield _claim(
        "4.2",
        "credit-maturity",
        "The credit price rises with maturity, except near ten years at high rates.",
        np.asarray(rises.all(axis=0)),
        "at each rate, over every step but the first at rates above the figure's middle one",
    )
    years = np.arange(10, 1001) / 10
    fine = surfaces.contracts("4.2", coco).replace(maturity=years[:, None])
    peaks = years[np.asarray(derivative.value(fine, "credit").spread).argmax(axis=0)]
    yield _claim(
        "4.2",
        "spread-peaks",
        "The spread is highest at a maturity of about ten years.",
        np.abs(peaks[:, None] - term.first).argmin(axis=1) == 1,
        f"the peak is nearer {term.first[1]:g} years than any other maturity drawn, at each rate",
        f"The figure has no maturity between {term.first[0]:g} and {term.first[1]:g} years, and "
        f"the peak lies between them, at {peaks.min():g} to {peaks.max():g}.",
    )
    yield _claim(
        "4.2",
        "credit-highest",
        "The credit price is highest at a low rate and a long maturity.",
        np.array(term.prices[-1, 0] == term.prices.max()),
        "at the figure's lowest rate and longest maturity",
    )
    term = _drawn("4.5", coco)
    effect = term.prices[:, 0] - term.prices[:, -1]
    yield _claim(
        "4.5",
        "equity-rate-sensitivity",
        "The equity price is more sensitive to the rate at longer maturities.",
        np.diff(effect) > 0,
        "the fall from the lowest rate to the highest, at each step in maturity",
    )


def structural_surfaces(bank: Bank, shock_scale: float) -> Iterator[Row]:
    """Section 4.3. An effect counts as none if the thesis's 5,000 paths could not have seen it."""
    risk, term, trigger, size, jumps = (
        surfaces.structural_surface(f"4.{number}", bank, shock_scale) for number in range(7, 12)
    )
    slack = 2 * surfaces.TOLERANCE
    for figure, name, what, holds, over in (
        ("4.7", "capital", "rises with assets", never_rises(-risk.prices, 0, slack), "volatility"),
        (
            "4.8",
            "rate",
            "falls with the interest rate",
            never_rises(term.prices, 1, slack),
            "maturity",
        ),
        (
            "4.9",
            "trigger",
            "falls as the trigger rises",
            never_rises(trigger.prices, 1, slack),
            "ratio",
        ),
        ("4.10", "size", "falls as the CoCo grows", never_rises(size.prices, 1, slack), "ratio"),
        (
            "4.11",
            "jumps",
            "falls with jump intensity",
            never_rises(jumps.prices, 1, slack),
            "ratio",
        ),
    ):
        what = f"The structural price {what}."
        yield _claim(figure, f"structural-{name}", what, holds, f"at each {over}")
    converted = np.isclose(risk.prices, 100 * bank.conversion_multiple, rtol=1e-12, atol=0)
    at = np.abs(risk.first - 1.09).argmin()
    yield _claim(
        "4.7",
        "converted-at-1-09",
        "At a ratio of assets to deposits of 1.09 the CoCo converts.",
        converted[at] & ~converted[at + 1],
        f"at each volatility, the price is the conversion value at {risk.first[at]:g} and not at "
        f"{risk.first[at + 1]:g}",
    )
    unseen = 3 * np.sqrt(2) * structural.noise(bank, LISTED_SHOCK)
    alive = risk.first > bank.conversion_threshold
    effect = np.ptp(risk.prices[alive], axis=1)
    listed = np.ptp(surfaces.structural_surface("4.7", bank, LISTED_SHOCK).prices, axis=1)
    yield _claim(
        "4.7",
        "volatility-does-not-matter",
        "Asset volatility does not influence the structural price.",
        effect < unseen,
        f"a change under {unseen:.1f} across the figure, at each ratio above the threshold",
        f"The listing applies √dt twice, which cuts the largest effect from {effect.max():.1f} to "
        f"{listed.max():.1f}. What is left is the drift term −σ²/2.",
    )
    yield _claim(
        "4.8",
        "maturity-stops-mattering",
        "Beyond about thirty years, maturity no longer moves the structural price.",
        np.ptp(term.prices[term.first > 30], axis=0) < unseen,
        f"a change under {unseen:.1f}, at each rate",
    )
    drops = -np.diff(jumps.prices[alive][:, ::5], axis=1)
    yield _claim(
        "4.11",
        "jumps-fade",
        "Further jumps lower the price at a decreasing rate.",
        drops[:, 1] < drops[:, 0],
        "the second jump a year against the first, at each ratio above the threshold",
    )


def three_prices(coco: CoCo, bank: Bank, shock_scale: float) -> Iterator[Row]:
    """Section 3.3, on why the structural price is the lowest."""
    others = np.array([derivative.price(coco, approach) for approach in comparison.APPROACHES])
    price = pennacchi.value(bank, shock_scale=shock_scale).price
    yield claim(
        "structural-lowest",
        "Section 3.3",
        "The structural price is significantly below both derivative prices.",
        others - price > 3 * structural.noise(bank, shock_scale),
        over="by more than three standard errors of 5,000 paths, in the thesis's example",
    )
    calm = bank.replace(jump_intensity=0)
    smooth, listed = (pennacchi.value(calm, shock_scale=s).price for s in (1.0, LISTED_SHOCK))
    without = smooth if shock_scale == 1 else listed
    yield claim(
        "jumps-explain-the-gap",
        "Section 3.3",
        "Jumps may explain why the structural price is the lowest.",
        without - price > others.min() - without,
        over="removing them closes more of the gap to the nearer price than it leaves",
        cause=f"Diffusion alone takes this bank to its trigger: without jumps the price is still "
        f"{smooth:.1f}. The listing's shock leaves jumps as the only risk, and gives {listed:.1f}.",
    )
