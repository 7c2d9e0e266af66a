"""The paper's propositions, closed forms and conclusions, each put to a test."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from structcoco.ledger import Row, claim, no_data
from structcoco.models.le_courtois_su import Bank, value
from structcoco.papers.common import signed
from structcoco.papers.le_courtois_su import curves, fluid, pricing, printed, returns
from structcoco.papers.le_courtois_su.curves import JUMPS, MATCHED, PRINTED
from structcoco.papers.le_courtois_su.scenarios import EVENTS, MEASURES, YEARS, Illustration

MENDED = "slips mended"

_NAMES = {
    "equity": "equity",
    "bonds": "the bonds",
    "deposits": "the deposits",
    "coco": "the CoCos",
    "deposit_insurance": "the deposit insurance",
    "bank_value": "the bank",
}
_NOISE = "within 4 standard errors"
_CURVES = "years 1 to 30, under both measures"


def _agrees(exact: pd.Series, simulated: pd.Series, error: pd.Series) -> pd.Series:
    return (exact - simulated).abs() <= 4 * error


def measure_change(case: Illustration) -> Iterator[Row]:
    """Section 2."""
    year = returns.reweighted_year(case, 0)
    holds = _agrees(year["Formula"], year["Simulated"], year["Standard error"])
    for where, what, tested in (
        ("Lemma 1", "The Esscher density is a martingale.", "its one-year mean"),
        (
            "Proposition 2",
            "Equation 2 makes the discounted assets a martingale.",
            "their one-year mean",
        ),
        (
            "Proposition 3",
            "Under the Esscher measure the process keeps its form, with the stated parameters.",
            "three one-year moments",
        ),
    ):
        over = f"{tested} on reweighted paths, {_NOISE}"
        found = holds[year["Result tested"] == where]
        yield claim(where.lower().replace(" ", "-"), f"Section 2, {where}", what, found, over=over)
    thetas = [process.esscher_parameters(case.rate) for process in (case.diffusion, case.jumps)]
    yield claim(
        "esscher-positive",
        "Section 2",
        "Equation 2 has a positive solution θ in each regime.",
        np.array(thetas) > 0,
        over="both regimes of Tables 1 and 2",
        cause="θ is negative where assets outgrow the interest rate. Table 1's solutions are "
        + " and ".join(signed(theta, ".4f") for theta in thetas[0])
        + ".",
    )


def factorisation(case: Illustration) -> Iterator[Row]:
    """Sections 3 and 4.6."""
    hard = fluid.hard_case_results()
    yield claim(
        "proposition-4",
        "Section 3, Proposition 4",
        "The Wiener–Hopf factor gives the law of first passage.",
        _agrees(hard["probability"], hard["simulated"], hard["error"]),
        over=f"the one-year probability for {len(hard)} processes, {_NOISE} of simulation",
    )
    distinct = hard["roots"] == hard["needed"]
    failures = [name[0].lower() + name[1:] for name in hard["case"][~distinct]]
    yield claim(
        "lemma-2",
        "Section 3, Lemma 2",
        "det K(β) has 2n distinct roots with a negative real part.",
        distinct,
        over=f"the same {len(hard)} processes",
        cause="It holds for Table 2. It fails for: " + "; ".join(failures) + ".",
    )
    routes = curves.cross_check(case, 10.0, 0)
    yield claim(
        "laplace-transforms",
        "Section 4.6",
        "Inverting E exp(−κτ)/κ gives the conversion and default probabilities.",
        _agrees(routes["ours"], routes["simulated"], routes["error"]),
        over=f"ten years, three models and both measures, {_NOISE} of simulation",
    )


def closed_forms(bank: Bank) -> Iterator[Row]:
    """Sections 4.1 to 4.5. The paper gives no inputs, but a formula must hold for any."""
    sections = "4.1", "4.2", "4.2", "4.4", "4.3", "4.5"
    ours, theirs = asdict(value(bank)), asdict(printed.closed_forms(bank))
    mended = asdict(printed.closed_forms(bank, ()))
    alone = {slip: asdict(printed.closed_forms(bank, [slip])) for slip in printed.SLIPS}
    for (name, words), section in zip(pricing.CLAIMS.items(), sections, strict=True):
        slips = [
            text for k, text in printed.SLIPS.items() if not _equal(alone[k][name], ours[name])
        ]
        as_written, as_meant = (
            claim(
                f"closed-form-{name.replace('_', '-')}",
                f"Section {section}",
                f"The closed form for {_NAMES[name]}, {words.split()[-1]}, equals the expectation "
                "that defines it.",
                _equal(form[name], ours[name]),
                over=f"on our bank it gives {form[name]:.3f}, and the definition {ours[name]:.3f}",
                cause=". ".join(slips) + ".",
            )
            for form in (theirs, mended)
        )
        yield as_written.under(MENDED, as_meant)


def _equal(closed_form: float, expectation: float) -> bool:
    """Two exact routes to one number differ only by the error of quadrature."""
    return abs(closed_form - expectation) < 1e-8


def illustration(case: Illustration) -> Iterator[Row]:
    """Section 5."""
    moments = [
        [process.moments(year, start_regime=case.start_regime) for year in YEARS]
        for process in (case.jumps, case.diffusion)
    ]
    # Table 1 prints its drifts to two decimals and its volatilities to four.
    equal = [
        abs(a.mean - b.mean) <= 5e-3 * t and abs(a.variance**0.5 - b.variance**0.5) <= 5e-5 * t**0.5
        for a, b, t in zip(*moments, YEARS, strict=True)
    ]
    yield claim(
        "moments-equal",
        "Section 5",
        "The two models have the same first two moments.",
        equal,
        over="years 1 to 30, to the precision of Table 1",
        cause="Table 1 leaves out the jumps' mean, and half of their variance.",
    )
    found = curves.term_structures(case, YEARS)
    for event, panel in zip(EVENTS, "ab", strict=True):
        name = event.lower()
        yield no_data(
            f"figure-1-{name}",
            f"Figure 1({panel})",
            f"The {name} probability follows the curves drawn.",
            "Our copy has no pictures, and the text quotes no value from them.",
            is_claim=True,
        )
        higher = {
            model: np.array([found[m, event, JUMPS] > found[m, event, model] for m in MEASURES])
            for model in (PRINTED, MATCHED)
        }
        yield claim(
            f"{name}-higher",
            f"Figure 1({panel})",
            f"The {name} probability is higher in Table 2's model than in Table 1's.",
            higher[PRINTED],
            over=_CURVES,
        )
        real, esscher = (YEARS[np.argmin(holds) - 1] for holds in higher[MATCHED])
        yield claim(
            f"jumps-raise-{name}",
            "Section 5",
            f"At equal first and second moments, jumps raise the {name} probability.",
            higher[MATCHED],
            over=_CURVES,
        ).undecided(
            "It turns on the horizon, which the text does not give. It holds up to year "
            f"{real:g} under the real-world measure and year {esscher:g} under the Esscher "
            "measure. After that, jumps lower it."
        )
    yield no_data(
        "price-experiment",
        "Section 1",
        "Section 5 shows how jumps and regimes affect the prices of CoCos and deposit insurance.",
        "It computes no price, varies no regime, and gives no coupon, payout, tax or recovery.",
        is_claim=True,
    )
