"""Formulas and statements that contradict the paper's definitions, each with its size."""

from collections.abc import Iterator

from structcoco.fields import Array
from structcoco.ledger import Slip
from structcoco.models.le_courtois_su import example_bank, value
from structcoco.papers.common import signed
from structcoco.papers.le_courtois_su.inputs import hard_cases, illustration
from structcoco.papers.le_courtois_su.reconstruction import (
    closed_forms,
    probability_by_roots,
    stable_roots,
)
from structcoco.passage.regimes import RegimeProcess


def _pair(values: Array, places: int) -> str:
    return " and ".join(signed(value, f".{places}f") for value in values)


def in_the_process() -> Iterator[Slip]:
    """Sections 2, 3 and 5."""
    case = illustration()
    matched = case.jumps.matched_diffusion()

    def converts(process: RegimeProcess, phase: str = "diffusion") -> str:
        start = phase, case.start_regime
        return f"{probability_by_roots(process, case.distances[0], 10, start):.2%}"

    yield Slip(
        "Table 1",
        "The diffusion is said to have the jump model's mean and variance. It leaves out the "
        "jumps' mean and half of their variance.",
        f"The drifts should be {_pair(matched.drift, 3)}, and the volatilities "
        f"{_pair(matched.volatility, 4)}. The diffusion's real-world probability of conversion in "
        f"ten years is {converts(case.diffusion)} as printed, and {converts(matched)} matched.",
    )
    yield Slip(
        "Table 3",
        "The starting phase Y₀ lies inside an upward jump. A start in the second regime, between "
        "jumps, is Y₀ = (0, 0, 0, 1, 0, 0)′.",
        "The jump model's real-world probability of conversion in ten years is "
        f"{converts(case.jumps, 'up')} as printed, and {converts(case.jumps)} corrected.",
    )
    yield Slip(
        "Section 2",
        "The Esscher parameter is taken to be positive. It is negative whenever the assets grow "
        "faster than the interest rate.",
        f"Table 1 needs {_pair(case.diffusion.esscher_parameters(case.rate), 4)}.",
    )
    yield Slip(
        "Proposition 3, proof",
        "The last form of the Laplace exponent lacks the −1 in its jump term.",
        "None: the parameters that the proposition states are right.",
    )
    roots = stable_roots(hard_cases()["Three identical regimes"], case.rate[0])
    yield Slip(
        "Lemma 2",
        "The roots are said to be distinct, two for each regime. They can repeat, and a regime "
        "without volatility can lose one.",
        f"None for Table 2. Three identical regimes have {len(roots)} distinct stable roots, "
        "where the method needs two each.",
    )


def in_the_prices() -> Iterator[Slip]:
    """Section 4, sized on the bank that we assume."""
    bank = example_bank()
    right = value(bank)

    def coco(slip: str) -> str:
        wrong = closed_forms(bank, [slip])["coco"]
        return f"The CoCos are worth {wrong:.3f} instead of {right.coco:.3f}."

    yield Slip(
        "Equation 2, Section 4.1",
        "The assets grow at the interest rate r although they pay out δ. The formulas then invert "
        "Q, which has no inverse. The growth must be r − δ.",
        "As printed, equity and the CoCos are undefined. The sizes below use r − δ.",
    )
    unscaled = closed_forms(bank, ["barrier"])
    yield Slip(
        "Sections 4.1 to 4.5",
        "The assets at a barrier are scaled by today's assets V₀ instead of by the barrier. "
        "Proposition 4's factor exp(wb) is lost in every term but one.",
        f"On our assumed bank the insurance is worth {unscaled['deposit_insurance']:.3f} instead "
        f"of {right.deposit_insurance:.3f}, and equity {unscaled['equity']:.3f} instead of "
        f"{right.equity:.3f}.",
    )
    rich = bank.replace(debt_recovery=0.98)
    yield Slip(
        "Section 4.3",
        "The insurer's payment cannot be negative in any outcome. The last step applies that floor "
        "only to the average payment.",
        "None while depositors never recover more than they are owed. If creditors recover "
        f"{rich.debt_recovery:.0%} of the assets, the insurance is worth "
        f"{closed_forms(rich, ['floor'])['deposit_insurance']:.4f} instead of "
        f"{value(rich).deposit_insurance:.4f}.",
    )
    where = "Section 4.4, C₂"
    yield Slip(
        where,
        "In the value of the CoCo holders' shares, the payout escapes tax: terms 2 and 5 lack the "
        "factor 1 − γ.",
        coco("tax"),
    )
    yield Slip(
        where,
        "Terms 4 and 5 are the flows that would follow default. They are added, and must be "
        "subtracted, as they are for equity.",
        coco("signs"),
    )
    yield Slip(
        where,
        "The fall from conversion to default starts at today's assets. It must start at the "
        "trigger.",
        coco("distance"),
    )
    yield Slip(
        where,
        "A jump's overshoot is counted at the trigger, by the matrix K̃, and again at default. "
        "K̃ must be [0 | I].",
        f"{coco('weights')} Our copy garbles K̃, and its other possible form gives "
        f"{closed_forms(bank, ['restart'])['coco']:.3f}.",
    )
    claims = right.equity + right.bonds + right.deposits + right.coco
    yield Slip(
        "Section 4.5",
        "The claims do not add up to the bank's value v. Equity pays tax on the whole payout and "
        "has no flows from rolling the debt over; v has no such tax, and alone pays for the "
        "insurance.",
        f"The claims sum to {claims:.2f}, and v is {right.bank_value:.2f}. We keep both "
        "definitions.",
    )
