"""The bank of Boursicot, Gauthier and Pourkalbassi."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from structcoco.fields import Inputs, Rule, choice, decimal, integer, number


@dataclass(frozen=True, kw_only=True)
class Bank(Inputs):
    """A bank financed by equity, deposits, bonds and a CoCo, seen once a year.

    Rates are simple and annual. The last four fields name modelling choices, and their defaults
    are the paper's. ``bank.replace(coco_share=0)`` is the same bank without a CoCo.
    """

    refused: ClassVar = dict.fromkeys(
        ("maturity", "maturity date", "tenor"),
        "all debt is repriced each year; to end the dividend programme early, give horizon",
    ) | {"leverage": "give debt_ratio, the debt over the assets, in its place"}

    debt_ratio: float = decimal("Debt over assets (X)", above=0, at_most=1.5)
    rate: float = decimal(
        "Risk-free rate, which deposits earn (r)",
        at_least=-0.1,
        at_most=0.5,
        headers=("risk-free rate",),
    )
    expected_return: float = decimal("Mean return on assets (m)", at_least=-0.1, at_most=0.5)
    cost_of_equity: float = decimal(
        "Return that shareholders require (r_E)",
        above=-0.5,
        below=1,
        headers=("ROE", "return on equity"),
    )
    asset_volatility: float = decimal(
        "Standard deviation of the return on assets (σ)",
        at_least=1e-4,
        at_most=0.5,
        headers=("volatility", "sigma"),
    )
    coco_share: float = decimal("The CoCo's share of all debt (y)", at_least=0, at_most=0.9)
    bond_share: float = decimal("Bonds' share of the other debt (z)", at_least=0, at_most=1)
    trigger_debt_ratio: float = decimal(
        "The regulator's trigger, at which dilution is reckoned (α)", above=0, below=1
    )
    bond_recovery: float = decimal(
        "Bonds' recovery at default (ρ_D)",
        at_least=0,
        at_most=1,
        headers=("recovery", "recovery rate"),
    )
    conversion_coupon_fraction: float = decimal(
        "Part of the last coupon that is paid in shares at conversion (ρ_C)", at_least=0, at_most=1
    )
    default_base_intensity: float = decimal(
        "Default intensity of a bank without debt (λ_D)", at_least=0, at_most=0.5
    )
    default_threshold: float = decimal(
        "Debt ratio that adds 1 to the default intensity (θ_D)", at_least=0.05, at_most=5
    )
    default_exponent: float = number(
        "Steepness of the default intensity (β_D)", at_least=1, at_most=1e6
    )
    conversion_threshold: float = decimal(
        "Debt ratio at which the conversion intensity is 1 (θ_C)", at_least=0.05, at_most=5
    )
    conversion_exponent: float = number(
        "Steepness of the conversion intensity (β_C)", at_least=1, at_most=1e6
    )
    horizon: int | None = integer(
        "Years before the terminal value of Lemma 1; if left out, the policy is stationary",
        default=None,
        at_least=0,
        at_most=1000,
        unit="years",
        headers=("time horizon",),
        words={"stationary": None, "infinite": None},
    )
    coupon_method: str = choice(
        "Exact expectations in the coupons, or the expansion of Appendix A.5",
        "exact",
        "taylor",
        default="exact",
        headers=("method",),
    )
    conversion_accounting: str = choice(
        "Conversion repays the CoCo out of assets and shifts the default threshold, as in"
        " equations 16 and 17; or it keeps the assets, and so raises equity",
        "repays-debt",
        "raises-equity",
        default="repays-debt",
        headers=("accounting",),
    )
    objective: str = choice(
        "Shareholders maximise, and value is stated, per unit of assets after or before the"
        " dividend",
        "post-dividend",
        "pre-dividend",
        default="post-dividend",
    )
    discounting: str = choice(
        "The rate at which dividends are discounted",
        "cost-of-capital",
        "cost-of-equity",
        default="cost-of-capital",
        headers=("discount rate",),
        words={"WACC": "cost-of-capital"},
    )

    def rules(self) -> Iterator[Rule]:
        yield (
            self.bond_recovery > 1 + self.rate,
            "bond_recovery",
            "must be at most 1 + rate, or bondholders would gain by a default",
        )


EXAMPLE_BANK = Bank(
    debt_ratio=0.92,
    rate=0.02,
    expected_return=0.028,
    cost_of_equity=0.12,
    asset_volatility=0.01,
    coco_share=0.01,
    bond_share=0.35,
    trigger_debt_ratio=0.95,
    bond_recovery=0.4,
    conversion_coupon_fraction=0.5,
    default_base_intensity=0.001,
    default_threshold=1.05,
    default_exponent=42,
    conversion_threshold=0.94,
    conversion_exponent=80,
)
"""An invented bank of realistic proportions, for examples."""
