"""Printed formulas that contradict the paper's definitions, and what each would change."""

import numpy as np
from scipy.special import ndtr

from structcoco.fields import Real
from structcoco.ledger import Slip
from structcoco.models.hilscher_raviv import Bank, value
from structcoco.papers.hilscher_raviv import inputs, printed


def printed_put(bank: Bank) -> float:
    """The down-and-out put of appendix A, item 3, sign for sign."""
    s, k, h = bank.asset_value, bank.deposits_face, bank.default_barrier
    r, sigma, t = bank.rate, bank.asset_volatility, bank.maturity

    def call(ratio: Real, reflected: bool) -> float:
        d = (np.log(ratio) + (r + sigma**2 / 2) * t) / (sigma * np.sqrt(t))
        asset, cash = ((h / s) ** (2 * r / sigma**2 + p) if reflected else 1 for p in (1, -1))
        return s * asset * ndtr(d) - k * np.exp(-r * t) * cash * ndtr(d - sigma * np.sqrt(t))

    return call(s / k, False) - call(h / s, True) - call(s / h, False) + call(h * h / (s * k), True)


def conditional_matches(bank: Bank) -> list[bool]:
    """Which of Table 4's cells match if equations 12 to 14 are conditional, as printed."""
    cases = inputs.grid(asset_volatility=np.arange(1, 10, 2) / 100, leverage=(0.91, 0.93, 0.95))
    banks = bank.replace(asset_volatility=cases["asset_volatility"]).at_leverage(cases["leverage"])
    early = banks.assets_above(banks.default_barrier).touch_probability()
    values = value(banks)
    for panel, joint in {
        "coco": values.default_probability,
        "subordinated": values.default_probability_with_subordinated_debt,
    }.items():
        cases[panel] = 100 * (early + (joint - early) / (1 - early))
    cases["difference"] = cases["subordinated"] - cases["coco"]
    return [row.verdict == "matches" for row in printed.table_4(printed.beside_table_4(cases))]


def collect() -> list[Slip]:
    """The slips, sized at the base case."""
    bank = inputs.bank()
    matches = conditional_matches(bank)
    seizure, face = bank.assets_above(bank.default_barrier), bank.deposits_face
    lost = face * (seizure.down_out_digital() - seizure.down_out_digital(face))
    debt = face + bank.junior_face
    wording = "None: the numbers follow the corrected form."
    return [
        Slip(
            "Appendix A, item 3",
            "The four reflection terms of the down-and-out put have the wrong sign.",
            f"The put is {printed_put(bank):.6f} as printed, and {seizure.down_out_put(face):.6f} "
            "corrected.",
        ),
        Slip(
            "Appendix A, item 4",
            "The digital that pays one unit carries a factor K. Equation 7 also needs the branch "
            "without a strike, although its barrier lies below the deposits.",
            f"The factor multiplies the digital by {face:g}. The other branch understates deposits "
            f"of {value(bank).deposits:.3f} by {lost:.3f}.",
        ),
        Slip(
            "Equations 12 to 14",
            "The probabilities at maturity are conditional on survival. They must be joint "
            "with it.",
            f"Read as printed, {sum(matches)} of Table 4's {len(matches)} cells match.",
        ),
        Slip("Equation 9", "The discount factor has τ where r is meant.", wording),
        Slip(
            "Table 2",
            "The inequalities that head the columns with and without early default are swapped.",
            wording,
        ),
        Slip(
            "Captions",
            "Figure 4's swaps α = 0.1 and 0.9. Figure 5's puts α = 0.9 in panel B. Figure 7's "
            "gives panel A a CoCo instead of subordinated debt. Table 5's cites Table 1 for "
            "Table 3.",
            "None: we follow the panel titles and the text.",
        ),
        Slip(
            "Sections 4.1.2, 4.2 and 4.3",
            "Three directions are reversed: equity's slopes at α = 0.1 and 0.9, the CoCo's slope "
            "at a low ratio, and the default probability's, which is said to fall with volatility.",
            "None: each argument uses the right direction.",
        ),
        Slip(
            "Appendix B",
            f"The face value of {face:g} is called the debt. It is the deposits; the debt is "
            f"{debt:g}.",
            f"Debt of {face:g} would give assets of {bank.asset_value * face / debt:.2f}, not "
            f"{bank.asset_value:.2f}.",
        ),
    ]
