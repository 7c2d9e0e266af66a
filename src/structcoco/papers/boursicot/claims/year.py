"""The claims about one year: Figures 2 to 5."""

from collections.abc import Iterator, Sequence

from structcoco.papers.boursicot.claims import sweeps
from structcoco.papers.boursicot.claims.verdicts import (
    BY_BANK,
    BY_TABLE,
    OBSERVED,
    Claim,
    across,
    only,
    positive,
    span,
)
from structcoco.papers.boursicot.inputs import BankYear
from structcoco.papers.boursicot.inputs.sources import (
    BANK_OF_AMERICA,
    BANKS,
    ROYAL_BANK,
    SOCIETE_GENERALE,
)


def coming_year(cases: Sequence[BankYear]) -> Iterator[Claim]:
    """The claims on probabilities, coupons and costs."""
    measured = sweeps.coming_year(cases)
    yield Claim(
        "conversion-threshold",
        "Section 4.1",
        "The conversion threshold θ_C is near 95%, and the exponent β_C is high.",
        size=span(measured.conversion_threshold, "our θ_C is {}, ", ".1%")
        + span(measured.conversion_exponent, "and β_C {}", ",.0f"),
        reason="Both follow from the trigger, which we assume.",
    )
    yield Claim(
        "conversion-rises",
        "Figure 2",
        "The conversion probability rises with the debt ratio.",
        measured.conversion_rises,
    )
    yield Claim(
        "conversion-certain",
        "Figure 2",
        "Around the trigger the conversion probability climbs towards 100%.",
        size=span(
            measured.conversion_at_trigger,
            "it is {} there, or at the highest debt ratio with a coupon",
            ".0%",
        ),
        reason="The year's profit delays the rise and volatility blurs it, and we assume both.",
    )
    yield Claim(
        "default-lower", "Figure 2", "The CoCo lowers the default probability.", measured.safer
    )
    yield Claim(
        "default-steeper",
        "Figure 2",
        "Without the CoCo, the default probability rises faster.",
        measured.ever_safer,
    )
    years = across(measured.default_at_94, "year", "2006", "2008", "2015")
    yield Claim(
        "default-2006",
        "Figure 2",
        "Default probabilities were greatest in 2006 (at 94% debt).",
        years["2006"] >= years.max(axis=1),
        BY_BANK,
        reason="They are greatest in the year in which the return exceeds the interest least.",
    )
    yield Claim(
        "coco-dearer",
        "Figure 3",
        "The CoCo pays more than the same bank's bond.",
        measured.coco_dearer,
        reason="It fails only at a negative rate, where a holder gains by losing the coupon.",
    )
    yield Claim(
        "bond-cheaper", "Figure 3", "The CoCo lowers the bond's coupon.", measured.bond_cheaper
    )
    bond, coco, debt = (
        across(measured[name], "year", "2006", "2015")
        for name in ("bond_coupon", "coco_coupon", "cost_of_debt")
    )
    yield Claim(
        "coupons-fall",
        "Figure 3",
        "Coupons are lower after the crisis than before it (at 50% debt).",
        (bond["2015"] < bond["2006"]) & (coco["2015"] < coco["2006"]),
        BY_BANK,
    )
    yield Claim(
        "debt-cost-rises",
        "Figure 4",
        "The cost of debt rises with the debt ratio.",
        measured.debt_cost_rises,
    )
    yield Claim(
        "debt-cheaper-at-trigger",
        "Figure 4",
        "At high debt the CoCo lowers the cost of debt (at the trigger, if coupons exist there,"
        " or else just before they cease).",
        measured.saving_at_trigger > 0,
        reason="The CoCo's own coupon can outweigh what the bonds save.",
    )
    yield Claim(
        "debt-cheaper",
        "Figure 4, abstract, section 5",
        "The CoCo lowers the costs of debt and of capital (at the bank's own debt ratio).",
        positive(measured.saving_observed),
        OBSERVED,
        reason="Far from default, the bonds have nothing to save.",
    )
    yield Claim(
        "debt-cost-falls",
        "Figure 4",
        "The cost of debt is lower after the crisis than before it (at 50% debt).",
        debt["2015"] < debt["2006"],
        BY_BANK,
    )
    banks = across(measured.cost_of_debt_at_trigger - measured.cost_of_debt, "bank", *BANKS)
    yield Claim(
        "debt-cost-canada",
        "Figure 4",
        "Royal Bank of Canada's cost of debt rises least (from 50% debt to the trigger, or to"
        " where coupons cease to exist).",
        banks[ROYAL_BANK] <= banks.min(axis=1),
        f"each year, on {BY_TABLE}",
        reason="Another bank's rise is cut short if its coupons cease to exist before the trigger.",
    )
    yield Claim(
        "break-even-exists",
        "Section 3",
        "There is a debt ratio x₀ at which interest takes the whole expected return.",
        measured.breaks_even,
        reason="Where it fails, coupons cease to exist, or the debt ratio reaches 1, before that.",
    )
    yield Claim(
        "capital-falls",
        "Figure 5",
        "The cost of capital starts at the cost of equity, and falls with debt (to 50%).",
        (measured.capital_at_zero == measured.cost_of_equity)
        & (measured.cost_of_capital < measured.cost_of_equity),
        reason="Bank of America's return on equity in 2008 is below that year's mean rate.",
    )
    years = across(measured.cost_of_capital, "year", "2006", "2008", "2015")
    yield Claim(
        "capital-low-after-crisis",
        "Figure 5",
        "The French and American banks' cost of capital is lower in 2008 and 2015 (at 50% debt).",
        only(years["2006"] >= years.max(axis=1), bank=(SOCIETE_GENERALE, BANK_OF_AMERICA)),
        BY_BANK,
    )
    banks = across(years["2006"] - years["2008"], "bank", *BANKS)
    yield Claim(
        "capital-canada",
        "Figure 5",
        "The crisis moved the Canadian bank's cost of capital least (at 50% debt).",
        banks[ROYAL_BANK] <= banks.min(axis=1),
        BY_TABLE,
    )
    yield Claim(
        "capital-minimum",
        "Figure 5",
        "The cost of capital is lowest just before the trigger (anywhere below it).",
        measured.cheapest_to_trigger > 0,
        size=f"the median distance is {measured.cheapest_to_trigger.median():.1%} of assets",
        reason="Where the bonds' coupon rises late, the lowest point lies beyond the trigger.",
    )
    yield Claim(
        "capital-cushion",
        "Figure 5",
        "The bank's own debt ratio is below the one at which the cost of capital is lowest.",
        positive(measured.cushion),
        OBSERVED,
        reason="A low return on equity, or coupons that rise early, move the lowest point down.",
    )
