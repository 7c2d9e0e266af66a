"""The claims about dividends and shareholder value: Figures 6 to 10."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from structcoco.papers.boursicot.claims.sweeps import TOLERANCE, base_case, programmes
from structcoco.papers.boursicot.claims.verdicts import (
    BY_BANK,
    BY_TABLE,
    EACH,
    OBSERVED,
    Claim,
    across,
    is_greatest,
    only,
    positive,
    span,
)
from structcoco.papers.boursicot.inputs import BankYear
from structcoco.papers.boursicot.inputs.sources import (
    BANK_OF_AMERICA,
    SOCIETE_GENERALE,
    common_inputs,
)


def dividends(cases: Sequence[BankYear], tolerance: float = TOLERANCE) -> Iterator[Claim]:
    """The claims on the base case: Figures 6 and 7."""
    base = base_case(cases, tolerance)
    extra_dividend = base.dividend - base.dividend_converted
    yield Claim(
        "dividend-higher",
        "Figure 6",
        "In 2008 and 2015 the CoCo permits higher dividends (on average over debt ratios).",
        only(positive(extra_dividend), year=("2008", "2015")),
        reason="Shareholders who fear dilution often stop paying sooner.",
    )
    yield Claim(
        "dividend-gap-america",
        "Figure 6",
        "The CoCo changes the dividend most for Bank of America in 2008 (in either direction).",
        is_greatest(extra_dividend.abs(), BANK_OF_AMERICA, "2008"),
        BY_TABLE,
    )
    yield Claim(
        "value-above-converted",
        "Figure 7",
        "Dilution leaves shareholders with less after conversion than before it (at any debt).",
        positive(base.least_over_converted + TOLERANCE),
        reason="Where profit is thin, the CoCo's coupon can cost more than its dilution.",
    )
    yield Claim(
        "value-above-never-issued",
        "Section 5, abstract",
        "The CoCo raises shareholder value (over having none, at the bank's own debt ratio).",
        positive(base.lead),
        f"{OBSERVED} and the two values differ by more than the solver's error",
        reason="The paper's gain seems to compare the bank before and after conversion.",
    )
    years = across(base.mean_over_converted, "year", "2006", "2008")
    yield Claim(
        "value-gap-in-crisis",
        "Figure 7, section 5",
        "The gap between the values before and after conversion is wider in the crisis than before"
        " it (on average over debt ratios).",
        years["2008"] > years["2006"],
        BY_BANK,
    )
    exception = only(base.peak_ratio, bank=BANK_OF_AMERICA, year="2015")
    others = base.peak_ratio.drop(exception.index)
    yield Claim(
        "value-peak",
        "Figure 7",
        "Value peaks around 50% debt, except for Bank of America in 2015.",
        size=span(others, f"it peaks at {{}}, with a median of {others.median():.0%}", ".0%"),
        reason="The peak moves with the expected return and the rate, which we partly assume.",
    )
    yield Claim(
        "value-peak-exception",
        "Figure 7",
        "For Bank of America in 2015, value does not peak around 50% debt.",
        size=span(exception, "it peaks at {}", ".0%"),
        reason="The peak moves with the rate, which may be the year's mean or its last.",
    )
    yield Claim(
        "observed-not-best",
        "Figure 7",
        "The bank's own debt ratio does not maximise value.",
        positive(base.below_peak - TOLERANCE),
        OBSERVED,
    )
    yield Claim(
        "value-america-2008",
        "Figure 7",
        "Bank of America's value in 2008 stands out (it has the highest peak).",
        is_greatest(base.peak, BANK_OF_AMERICA, "2008"),
        BY_TABLE,
    )


def _moves(id: str, where: str, what: str, change: pd.Series, sign: int, **more: Any) -> Claim:
    """A claim that value rises (`sign` 1) or falls (−1), with the size of the change."""
    size = span(change, "value changes by {}")
    return Claim(id, where, what, positive(sign * change), size=size, **more)


def _moves_less(id: str, where: str, what: str, change: pd.Series, other: pd.Series) -> Claim:
    size = span(change, "value changes by {}", "+z.1%")
    return Claim(id, where, what, positive(other.abs() - change.abs()), size=size)


def variations(cases: Sequence[BankYear], tolerance: float = TOLERANCE) -> Iterator[Claim]:
    """The claims of section 4.3: Figures 8 to 10."""
    base = base_case(cases, tolerance)
    share, probability = common_inputs()["value"][
        ["larger_coco_share", "higher_default_probability"]
    ]
    larger, richer, riskier = (
        programmes(cases, banks).reindex_like(base)
        for banks in (
            [case.bank.replace(coco_share=share) for case in cases],
            [case.with_high_return() for case in cases],
            [case.with_default_probability(probability) for case in cases],
        )
    )
    raised = richer.expected_return > base.expected_return + 1e-5
    extra_dividend = (richer.dividend - base.dividend)[raised]
    # From here on, each is the relative change. A value within the tolerance of 0 has none.
    larger, richer, riskier = (
        varied / base[base > TOLERANCE] - 1 for varied in (larger, richer, riskier)
    )
    yield _moves(
        "larger-coco-converted",
        "Figure 8",
        "A CoCo of 10% of the debt leaves much less value after conversion (at 50% debt).",
        larger.converted_at_50,
        -1,
    )
    yield _moves_less(
        "larger-coco-outstanding",
        "Figure 8",
        "The larger CoCo changes value little before conversion (less than after, at 50% debt).",
        larger.value_at_50,
        larger.converted_at_50,
    )
    yield _moves(
        "larger-coco-high-debt",
        "Figure 8",
        "At high debt the larger CoCo lowers value slightly (at 85% debt).",
        larger.value_at_85,
        -1,
        reason="The extra protection can outweigh the dilution.",
    )
    yield Claim(
        "high-return-dividend",
        "Figure 9",
        "A higher expected return raises the dividend (on average over debt ratios).",
        positive(extra_dividend),
        f"{EACH}, if its highest return on equity raises the expected return",
    )
    yield _moves(
        "high-return-america-2015",
        "Figure 9",
        "Its highest return on equity raises Bank of America's value in 2015 (at 50% debt).",
        only(richer.value_at_50, bank=BANK_OF_AMERICA, year="2015"),
        1,
        over=BY_TABLE,
    )
    yield _moves(
        "high-return-america-2008",
        "Figure 9",
        "That return brings Bank of America's value in 2008 down to a reasonable level (it lowers"
        " the peak).",
        only(richer.peak, bank=BANK_OF_AMERICA, year="2008"),
        -1,
        over=BY_TABLE,
    )
    yield _moves(
        "high-return-france",
        "Figure 9",
        "Its highest return on equity lowers Société Générale's value slightly in 2008 and 2015 (at"
        " 50% debt).",
        only(richer.value_at_50, bank=SOCIETE_GENERALE, year=("2008", "2015")),
        -1,
        over=f"both years, on {BY_TABLE}",
        reason="In 2015 the sign turns on the five-year mean return on equity, of which we lack two"
        " years. Value falls if that mean is the year's own return, with yearly mean rates.",
        untestable=True,
    )
    yield _moves(
        "high-default-high-debt",
        "Figure 10",
        "A default probability of 8% at the trigger lowers value at high debt (85%).",
        riskier.value_at_85,
        -1,
        reason="The paper's rule does not maximise value in money, so more risk can raise value.",
    )
    yield _moves_less(
        "high-default-low-debt",
        "Figure 10",
        "At low debt that risk changes value little or not at all (less at 30% debt than at 85%).",
        riskier.value_at_30,
        riskier.value_at_85,
    )
