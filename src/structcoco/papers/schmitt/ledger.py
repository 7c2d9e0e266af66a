"""Every printed result beside ours."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from structcoco.ledger import Reading, Row, Slip, no_data, number
from structcoco.models import derivative, pennacchi
from structcoco.papers import read_data
from structcoco.papers.schmitt import claims, outside_rows, scenarios, structural
from structcoco.papers.schmitt import slips as printed_forms
from structcoco.papers.schmitt.scenarios import LISTED_SHOCK, LISTING, PAPER, STEPS_PER_YEAR

MAIN_CLAIMS = (
    "structural-tracks-best",
    "structural-lowest",
    "credit-overestimates",
    "jumps-explain-the-gap",
)
_TWICE = "The listing applies √dt twice to the asset shock."


def rows() -> list[Row]:
    """The six examples, the convergence study, the case study, the surfaces, and the claims."""
    coco, bank = scenarios.coco(), scenarios.bank()
    return [
        *_draft_examples(),
        *_thesis_examples(),
        *_by_both_shocks(_figure_3_3),
        *outside_rows.case_study_rows(),
        *outside_rows.surface_rows(),
        *claims.overestimate(coco),
        *_by_both_shocks(partial(claims.three_prices, coco, bank)),
        *claims.derivative_surfaces(coco),
        *_by_both_shocks(partial(claims.structural_surfaces, bank)),
    ]


def readings() -> list[Reading]:
    """The doubled √dt, and what lies behind chapter 5."""
    shock = (
        f"The assets' Brownian shock is multiplied by √dt twice, with dt = 1/{STEPS_PER_YEAR}.",
        "Listing D does so: it scales the increments by √dt, and again where it uses them.",
    )
    return [Reading(LISTING, (shock,)), *outside_rows.readings()]


def _by_both_shocks(judge: Callable[[float], Iterator[Row]]) -> Iterator[Row]:
    """Rows judged by the equations, each with its verdict under the listing's shock."""
    for written, listed in zip(judge(1.0), judge(LISTED_SHOCK), strict=True):
        yield written.under(LISTING, listed)


def slips() -> list[Slip]:
    """The slips, each with its size."""
    return [
        *printed_forms.derivative_slips(),
        *printed_forms.structural_slips(),
        *printed_forms.case_study_slips(),
    ]


def _draft_examples() -> Iterator[Row]:
    coco = scenarios.coco("draft")
    for approach, listing, ours in (
        ("credit", "B", derivative.price(coco, "credit")),
        ("equity", "C", derivative.price(coco, "equity")),
        ("structural", "D", pennacchi.value(scenarios.bank("draft")).price),
    ):
        yield no_data(
            f"draft-{approach}",
            f"Draft, listing {listing}",
            f"{approach.capitalize()} approach: price",
            "The draft prints the example's inputs, and no result.",
            computed=float(ours),
        )


def _thesis_examples() -> Iterator[Row]:
    coco, bank = scenarios.coco(), scenarios.bank()
    credit, equity = derivative.value(coco, "credit"), derivative.value(coco, "equity")
    listed = structural.daily(bank, LISTED_SHOCK).price
    ours = {
        "credit-spread": 100 * credit.spread,
        "credit-price": credit.price,
        "straight-bond": equity.straight_bond,
        "lost-coupons": -equity.lost_coupons,
        "knock-in-forward": equity.knock_in_forward,
        "equity-price": equity.price,
        "structural-price": structural.daily(bank, 1.0).price,
        "structural-price-as-listed": listed,
        "deposit-half-life": structural.half_life(bank),
    }
    causes = {
        "lost-coupons": f"We get {equity.lost_coupons:.4f}. Cut rather than rounded, it makes the "
        "three printed parts add up to the printed price.",
        "structural-price": _TWICE,
        "deposit-half-life": "The thesis takes the figure from Pennacchi, whom we did not check. "
        "Equation 3.22 halves the gap in about ln 2/(g·x̂) years.",
    }
    noises = {
        id: structural.convergence(bank, scale).noise[-1, 2]
        for id, scale in (("structural-price", 1.0), ("structural-price-as-listed", LISTED_SHOCK))
    }
    for id, where, what, printed in read_data(PAPER, "text").to_numpy():
        head = id, where, what, printed
        row = number(*head, float(ours[id]), noise=noises.get(id, 0.0), cause=causes.get(id, ""))
        if id == "structural-price":
            row = row.under(LISTING, number(*head, listed, noise=noises[f"{id}-as-listed"]))
        yield row


def _figure_3_3(shock_scale: float) -> Iterator[Row]:
    study = structural.convergence(scenarios.bank(), shock_scale)
    printed = read_data(PAPER, "figure-3-3").set_index("paths")
    for i, j in np.ndindex(study.expected.shape):
        paths, statistic = structural.PATH_COUNTS[i], structural.STATISTICS[j]
        # The last median is the structural price, which has its row above.
        if (paths, statistic) != (5000, "median"):
            row = number(
                f"figure-3-3-{paths}-{statistic.replace(' ', '-')}",
                "Figure 3.3",
                f"Structural price with {paths:,} path{'s' * (paths > 1)}: {statistic}",
                printed.loc[str(paths), statistic],
                float(study.expected[i, j]),
                noise=float(study.noise[i, j]),
            )
            yield replace(row, cause=_TWICE) if row.verdict == "differs" else row
