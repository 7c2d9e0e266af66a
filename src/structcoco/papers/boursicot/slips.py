"""The paper's slips, and what each would do to a reader who coded it as printed."""

import math

import numpy as np

from structcoco.ledger import Slip
from structcoco.models import boursicot as model
from structcoco.models.boursicot import Bank
from structcoco.papers.boursicot import inputs

_NOTATION = "None, since the intended form is plain."


def ratio_after_conversion(bank: Bank, before: float, *, repaid: bool) -> float:
    """The debt ratio left by a conversion at the ratio `before`, the year's coupon aside."""
    coco = bank.coco_share * before
    return (before - coco) / (1 - coco if repaid else 1)


def _literal_target(bank: Bank) -> float:
    """Appendix C's f at the trigger, with θ_C and 1/β_D as printed."""
    ratio = bank.trigger_debt_ratio / bank.conversion_threshold
    return -math.log(0.1) - bank.default_base_intensity - ratio ** (1 / bank.default_exponent)


def _forgone(bank: Bank) -> float:
    """The most that the printed rule loses, per unit of assets before the dividend."""
    ratios = np.linspace(0, 1, 201)
    printed, better = (
        model.dividend_policy(bank.replace(objective=name), tolerance=2e-3)
        for name in ("post-dividend", "pre-dividend")
    )
    in_money = printed.value(ratios) / (1 + printed.dividend_rate(ratios))
    return float(np.max(better.value(ratios) - in_money))


def collect() -> list[Slip]:
    """The slips, most of them sized for the last bank-year."""
    cases = inputs.bank_years()
    case = cases[-1]
    bank, alpha = case.bank, case.bank.trigger_debt_ratio
    dilution = model.dividend_policy(bank).dilution
    face = bank.coco_share * alpha
    printed, corrected = (ratio_after_conversion(bank, alpha, repaid=x) for x in (True, False))
    forgone = [_forgone(each.bank) for each in cases]
    target = (alpha / bank.conversion_threshold) ** bank.conversion_exponent
    return [
        Slip(
            "Equations 8, 9 and 16",
            "Section 2 says that conversion raises equity. But in these equations the assets fall"
            " with the debt, as if the CoCo were repaid in cash.",
            f"A conversion at {alpha:.2%} debt leaves {printed:.2%},"
            f" not {corrected:.2%}. We follow the equations by default;"
            " the other form is an option.",
        ),
        Slip(
            "Equations 22 and 23",
            "The dividend is chosen as if the assets after it did not depend on it.",
            f"Choosing it for value in money adds up to {np.median(forgone):.1%} of assets in the"
            " median bank-year. We follow the paper by default; the other form is an option.",
        ),
        Slip(
            "Equation A10",
            "The old shareholders' dividend is multiplied by the dilution d, where equation A9"
            " has 1 − d.",
            f"They would keep {dilution:.0%} of it, not {1 - dilution:.0%} ({case.label}).",
        ),
        Slip(
            "Equation 26",
            "Lemma 1 leaves the last coupon out of the dilution, and equation 25's floor out of the"
            " dividend.",
            f"Dilution at the horizon would be {face / (1 - alpha + face):.2%}, not {dilution:.2%}"
            f" ({case.label}); and a bank whose interest exceeds its return would be worth less"
            " than nothing.",
        ),
        Slip(
            "Appendix C",
            "In the formula that fits the conversion intensity, the default intensity has θ_C and"
            " 1/β_D in place of θ_D and β_D.",
            f"The conversion intensity at the trigger would be {_literal_target(bank):.2f}, not"
            f" {target:.2f} ({case.label}).",
        ),
        Slip(
            "Table 1",
            "Bank of America's shares do not add up to the assets of equation 1.",
            f"They add up to {inputs.table_1().sum(axis=1).max():.0%}. We use"
            " the equity share, and the ratio of the other two.",
        ),
        Slip(
            "Appendices A.1, B.4 and D.3.2",
            "Signs: the change of measure has +γε where the rest needs −γε; the discount factor's"
            " exponent has T + 1 − u for u − T − 1; and 1 − exp(g) stands for 1 − exp(−g).",
            "None: the results that follow have the right signs.",
        ),
        Slip(
            "Equations 6, 23, A9 and A11",
            "Equation 6 has both ≥ and > for the CoCo's last coupon; 23 has this year's η for next"
            " year's; Appendix D keeps a factor A after dividing by it, and drops y from h.",
            _NOTATION,
        ),
        Slip(
            "Section 4",
            "The text has 2010 once for 2015, calls 1999 to 2018 nineteen years, and dates at"
            " T − 30 what the captions date at T = 0.",
            _NOTATION,
        ),
    ]
