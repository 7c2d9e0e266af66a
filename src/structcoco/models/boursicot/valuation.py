"""Everything that the model says about one bank at its own debt ratio."""

from dataclasses import dataclass

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.models.boursicot import year
from structcoco.models.boursicot.dividends import dividend_policy
from structcoco.models.boursicot.inputs import Bank


@dataclass(frozen=True)
class Values:
    """The results of `value`. One that does not exist is None, and `note` says why.

    Attributes
    ----------
    conversion_probability, default_probability
        Physical probabilities within a year. Conversion includes default.
    bond_coupon, coco_coupon
        The coupons at which the ordinary bond and the CoCo are worth par.
    default_probability_without_coco, bond_coupon_without_coco
        The same for a bank with this debt ratio and no CoCo.
    cost_of_debt, cost_of_capital
        The mean rate on all debt, and on debt and equity together.
    dividend_rate
        The best dividend per unit of assets, with the debt ratio taken as before it.
    shareholder_value, shareholder_value_after_conversion, shareholder_value_never_issued
        The old shareholders' discounted dividends per unit of assets: with the CoCo outstanding,
        once it has converted, and had the bank never issued it.
    dilution
        The share of the bank that conversion gives to the CoCo's holders.
    note
        Why a result is missing or zero.
    """

    conversion_probability: float | None
    default_probability: float | None
    default_probability_without_coco: float | None
    bond_coupon: float | None
    bond_coupon_without_coco: float | None
    coco_coupon: float | None
    cost_of_debt: float | None
    cost_of_capital: float | None
    dividend_rate: float | None
    shareholder_value: float | None
    shareholder_value_after_conversion: float | None
    shareholder_value_never_issued: float | None
    dilution: float | None
    note: str | None


def value(bank: Bank) -> Values:
    """The coming year's probabilities, coupons and costs, and the shareholders' best dividends.

    For a whole curve of debt ratios, call the function that has the result's name, or
    `dividend_policy`.

    Parameters
    ----------
    bank
        The bank.

    Returns
    -------
    Values
        The columns of ``structcoco value boursicot``.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), sections 2 and 3.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, value
    >>> round(value(EXAMPLE_BANK).conversion_probability, 4)
    0.1122
    """
    without = bank.replace(coco_share=0)
    results: dict = dict.fromkeys(Values.__annotations__)
    notes = []
    for name, function, case in (
        ("conversion_probability", year.conversion_probability, bank),
        ("default_probability", year.default_probability, bank),
        ("default_probability_without_coco", year.default_probability, without),
        ("bond_coupon", year.bond_coupon, bank),
        ("bond_coupon_without_coco", year.bond_coupon, without),
        ("coco_coupon", year.coco_coupon, bank),
        ("cost_of_debt", year.cost_of_debt, bank),
        ("cost_of_capital", year.cost_of_capital, bank),
    ):
        try:
            results[name] = function(case)
        except NoSolutionError as error:
            notes.append(str(error))
    try:
        policy = dividend_policy(bank)
    except (NoSolutionError, ConvergenceError) as error:
        notes.append(f"the dividend programme has no result: {error}")
    else:
        results |= {
            "dividend_rate": policy.dividend_rate(),
            "shareholder_value": policy.value(),
            "shareholder_value_after_conversion": policy.value(state="converted"),
            "shareholder_value_never_issued": policy.value(state="never-issued"),
            "dilution": policy.dilution,
        }
        top = policy.highest_debt_ratio()
        top_without = policy.highest_debt_ratio("never-issued")
        if bank.debt_ratio > min(top, top_without):
            notes.append(
                f"the bank has failed, and is worth 0, above a debt ratio of {top:.4f} with"
                f" the CoCo and {top_without:.4f} without"
            )
    results["note"] = " ".join(f"{n[0].upper()}{n[1:]}." for n in dict.fromkeys(notes)) or None
    return Values(**results)
