"""The paper's propositions, closed forms and conclusions, judged on the pages' frames."""

from collections.abc import Iterator

import pandas as pd

from structcoco.ledger import Reconstruction, Row, claim, no_data
from structcoco.papers.common import signed

JUMPS = "Jumps (Table 2)"
DIFFUSION = "Diffusion (Table 1)"
MATCHED = "Matched diffusion"
CLAIMS = {
    "equity": "Equity S",
    "bonds": "Bonds B",
    "deposits": "Deposits D",
    "coco": "CoCos C",
    "deposit_insurance": "Insurance DI",
    "bank_value": "Bank v",
}
CORRECTED = Reconstruction(
    "slips mended",
    "corrected formula",
    (
        (
            "We deduct the payout from the assets' growth, even in what we call as printed.",
            "Otherwise the formulas invert a singular matrix.",
        ),
        (
            "We scale the assets at a barrier by that barrier, not by today's assets.",
            "Proposition 4 has this factor, and so does one term of the CoCos' formula.",
        ),
        (
            "We give the CoCo holders' shares the tax, the signs and the fall to default that the "
            "formula for equity has.",
            "The CoCo holders receive the same shares that Section 4.1 values.",
        ),
        (
            "We count a jump's overshoot once, and floor the insurer's payment in each outcome.",
            "Sections 4.3 and 4.4 define the two claims so.",
        ),
    ),
)

_STATEMENTS = {
    "Lemma 1": "The weights of the Esscher measure average to one.",
    "Proposition 1": "A matrix exponential gives the transform of the time spent in each regime.",
    "Proposition 2": "Equation 2 makes the assets earn the interest rate.",
    "Proposition 3": "The Esscher measure keeps the process's form, with the stated parameters.",
}
_FORMS = {
    "equity": ("Section 4.1", "equity"),
    "bonds": ("Section 4.2", "the bonds"),
    "deposits": ("Section 4.2", "the deposits"),
    "deposit_insurance": ("Section 4.3", "the deposit insurance"),
    "coco": ("Section 4.4", "the CoCos"),
    "bank_value": ("Section 4.5", "the whole bank"),
}
_NOISE = "within 4 standard errors of simulation"
_CURVES = "years 1 to 30, under both measures"


def _agrees(frame: pd.DataFrame) -> pd.Series:
    return (frame["formula"] - frame["simulated"]).abs() <= 4 * frame["standard_error"]


def section_2(means: pd.DataFrame) -> Iterator[Row]:
    """Formulas beside simulated means, by the result that states them."""
    for result, tested in means.groupby("result"):
        yield claim(
            result.lower().replace(" ", "-"),
            f"Section 2, {result}",
            _STATEMENTS[result],
            _agrees(tested),
            over=f"means over one year of Table 2's model, {_NOISE}",
        )


def esscher_sign(transformed: pd.DataFrame) -> Iterator[Row]:
    """The Esscher parameter θ, by model and regime."""
    theta = transformed["theta"]
    solutions = " and ".join(signed(value, ".4f") for value in theta[DIFFUSION])
    yield claim(
        "esscher-positive",
        "Section 2",
        "The Esscher parameter θ, which solves equation 2, is positive in each regime.",
        theta > 0,
        over="both regimes of Tables 1 and 2",
        cause=f"It is negative where assets outgrow the interest rate. Table 1 needs {solutions}.",
    )


def equal_moments(moments: pd.DataFrame) -> Iterator[Row]:
    """The moments of the log return, by model and horizon."""
    jumps, diffusion = moments.loc[JUMPS], moments.loc[DIFFUSION]
    years = jumps.index.to_numpy()
    # Table 1 prints its drifts to two decimals and its volatilities to four.
    means = abs(jumps["mean"] - diffusion["mean"]) <= 5e-3 * years
    deviations = abs(jumps["variance"] ** 0.5 - diffusion["variance"] ** 0.5) <= 5e-5 * years**0.5
    yield claim(
        "moments-equal",
        "Section 5",
        "The models with and without jumps have the same mean and variance.",
        means & deviations,
        over=f"horizons of {years[0]:g} to {years[-1]:g} years, to the precision of Table 1",
        cause="Table 1 leaves out the jumps' mean, and half of their variance.",
    )


def proposition_4(payments: pd.DataFrame) -> Iterator[Row]:
    """Payments at the barrier, by formula and simulation."""
    yield claim(
        "proposition-4",
        "Section 3, Proposition 4",
        "One small matrix values cash or assets that are paid when the bank falls to a barrier.",
        _agrees(payments),
        over=f"payments at the paper's trigger, in each regime of Table 2, {_NOISE}",
    )


def lemma_2(cases: pd.DataFrame) -> Iterator[Row]:
    """The roots found and needed, by case.

    One counterexample refutes a lemma. A share of the cases would only reflect which we chose.
    """
    failures = cases.index[cases["roots"] != cases["needed"]]
    yield claim(
        "lemma-2",
        "Section 3, Lemma 2",
        "The factor's equation always has two distinct stable roots for each regime.",
        failures.empty,
        over=f"Table 2, and {len(cases) - 1} variants of it that we chose",
        cause=f"It holds for Table 2, but not for: {'; '.join(failures).lower()}.",
        basis="stand-in",
    )


def laplace_transforms(routes: pd.DataFrame) -> Iterator[Row]:
    """Probabilities by inversion and by simulation."""
    yield claim(
        "laplace-transforms",
        "Section 4.6",
        "Inverting a Laplace transform gives the probabilities of conversion and default.",
        _agrees(routes),
        over=f"ten years, three models and both measures, {_NOISE}",
    )


def closed_forms(forms: pd.DataFrame) -> Iterator[Row]:
    """Each claim as printed, corrected, and from its definition, on the bank that we assume."""
    for form in forms.itertuples():
        where, words = _FORMS[form.Index]
        cause = "It puts today's assets in place of those at the barrier."
        if form.Index == "coco":
            cause += " Its value for the holders' shares has four more slips."
        elif form.Index in ("deposit_insurance", "bank_value"):
            cause += " It also floors the insurer's average payment, not each payment."
        as_printed, corrected = (
            claim(
                f"closed-form-{form.Index.replace('_', '-')}",
                where,
                f"The closed form for {words} equals the expectation that defines it.",
                # Two exact routes to one number differ only by the error of quadrature.
                abs(result - form.definition) < 1e-8,
                over=f"on our bank it gives {result:.3f}, and the definition {form.definition:.3f}",
                cause=cause,
                basis="stand-in",
            )
            for result in (form.as_printed, form.corrected)
        )
        yield as_printed.under(CORRECTED, corrected)


def price_experiment() -> Iterator[Row]:
    """The introduction promises an experiment on prices, which the text does not hold."""
    yield no_data(
        "price-experiment",
        "Section 1",
        "Section 5 shows how jumps and regimes affect the prices of CoCos and deposit insurance.",
        "It computes no price, varies no regime, and gives no coupon, payout, tax or recovery.",
        is_claim=True,
    )


def _higher_with_jumps(curves: pd.DataFrame, event: str, rival: str) -> pd.DataFrame:
    """A row for each whole year, and a column for each measure."""
    by_model = curves[event].unstack(["model", "measure"]).loc[range(1, 31)]
    return by_model[JUMPS] > by_model[rival]


def figure_1(curves: pd.DataFrame) -> Iterator[Row]:
    """The probabilities by measure, model and horizon, for the paper's two models."""
    for event, where in ("conversion", "Figure 1(a)"), ("default", "Figure 1(b)"):
        yield no_data(
            f"figure-1-{event}",
            where,
            f"The {event} probability follows the curves drawn.",
            "Our copy has no pictures, and the text quotes no value from them.",
            is_claim=True,
        )
        yield claim(
            f"{event}-higher",
            where,
            f"The {event} probability is higher in the paper's bank with jumps than in its bank "
            "without.",
            _higher_with_jumps(curves, event, DIFFUSION),
            over=_CURVES,
        )


def effect_of_jumps(curves: pd.DataFrame) -> Iterator[Row]:
    """The same frame, for the diffusion that does have the jump model's moments."""
    for event in curves:
        higher = _higher_with_jumps(curves, event, MATCHED)
        last_year = higher.cummin().sum()
        yield claim(
            f"jumps-raise-{event}",
            "Section 5",
            f"At the same mean and variance, jumps raise the {event} probability.",
            higher,
            over=_CURVES,
        ).untestable(
            "It turns on the horizons of Figure 1, which our copy has lost. It holds up to year "
            f"{last_year['Real-world']} under the real-world measure and year "
            f"{last_year['Esscher']} under the Esscher measure. After that, jumps lower it."
        )
