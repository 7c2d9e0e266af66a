"""Formulas and statements that contradict the paper's definitions, each with its size."""

from collections.abc import Iterator

from structcoco.fields import Array
from structcoco.ledger import Slip
from structcoco.models.le_courtois_su import Bank, value
from structcoco.papers.common import signed
from structcoco.papers.le_courtois_su import curves, fluid, pricing, printed, returns
from structcoco.papers.le_courtois_su.scenarios import Illustration


def _pair(values: Array, places: int) -> str:
    return " and ".join(signed(value, f".{places}f") for value in values)


def in_the_process(case: Illustration) -> Iterator[Slip]:
    """Sections 2, 3 and 5."""
    readings = returns.volatility_readings(case.jumps).to_numpy()
    steps = curves.attribution(case, 10.0).iloc[:, 0]
    yield Slip(
        "Table 1",
        "Matching the moments leaves out the jumps' mean. The volatilities are those that follow "
        "from E[Y²] = 1/η², where an exponential has 2/η².",
        f"The drifts should be {_pair(case.jumps.cumulant_rate(1), 3)}, and the volatilities "
        f"{_pair(readings[0], 4)}. The diffusion's real-world conversion probability at ten years "
        f"is {steps.iloc[0]:.2f}% as printed, and {steps.iloc[3]:.2f}% matched.",
    )
    yield Slip(
        "Table 3",
        "With the phases ordered as in Definition 1, Y₀ starts inside an upward jump. J₀ = (0, 1)′ "
        "needs Y₀ = (0, 0, 0, 1, 0, 0)′.",
        f"The jump model's real-world conversion probability at ten years is "
        f"{100 * curves.printed_start(case, 10.0)[0]:.2f}% as printed, and {steps.iloc[4]:.2f}% "
        "corrected.",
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
    hard = fluid.hard_case_results().set_index("case").loc["Three identical regimes"]
    yield Slip(
        "Lemma 2",
        "The roots need not be distinct, and each regime without volatility removes one.",
        f"None for Table 2. Three identical regimes have {hard['roots']:g} distinct stable roots, "
        f"where the method needs {hard['needed']:g}.",
    )


def in_the_prices(bank: Bank) -> Iterator[Slip]:
    """Section 4, sized on the assumed bank."""
    right = value(bank)

    def coco(slip: str) -> str:
        wrong = printed.closed_forms(bank, [slip]).coco
        return f"The CoCos are worth {wrong:.3f} instead of {right.coco:.3f}."

    yield Slip(
        "Equation 2, Section 4.1",
        "The martingale condition omits the payout, so Q + diag(φ(1) − r) is Q, which has no "
        "inverse. The condition must be φ(1) = r − δ.",
        "As printed, S and C₂ are undefined. The sizes below have δ in the drift.",
    )
    level = printed.closed_forms(bank, ["barrier"])
    yield Slip(
        "Sections 4.1 to 4.5",
        "The assets at a barrier are scaled by V₀ instead of the barrier: Proposition 4's factor "
        "exp(wb) is lost, except in the second term of C₂.",
        f"On our assumed bank the insurance is worth {level.deposit_insurance:.3f} instead of "
        f"{right.deposit_insurance:.3f}, and equity {level.equity:.3f} instead of "
        f"{right.equity:.3f}.",
    )
    high = bank.replace(debt_recovery=pricing.HIGH_RECOVERY)
    yield Slip(
        "Section 4.3",
        "The last step moves the insurance's floor at zero outside the expectation.",
        "None while the recovery never exceeds what depositors are owed. At π₂ = "
        f"{high.debt_recovery:g} the insurance is worth "
        f"{printed.closed_forms(high, ['floor']).deposit_insurance:.4f} instead of "
        f"{value(high).deposit_insurance:.4f}.",
    )
    where = "Section 4.4, C₂"
    yield Slip(where, "The payout in terms 2 and 5 lacks the factor 1 − γ.", coco("tax"))
    yield Slip(where, "Terms 4 and 5 are added. Like S₄, they must be subtracted.", coco("signs"))
    yield Slip(
        where,
        "The passage from conversion to default runs from V₀. It must run from the first barrier.",
        coco("distance"),
    )
    other = printed.closed_forms(bank, [printed.OTHER_READING]).coco
    yield Slip(
        where,
        "K̃ applies the overshoot's weights at the first barrier, and H̃ again at the second. "
        "K̃ must be [0 | I].",
        f"{coco('weights')} Our copy garbles K̃; the other reading gives {other:.3f}.",
    )
    accounts = pricing.accounts(bank)
    yield Slip(
        "Section 4.5",
        "The claims do not add up to the bank value. Equity pays tax on the whole payout and has "
        "no flows from rolling the debt over; v has no such tax, and alone pays for the insurance.",
        f"The claims sum to {accounts.iloc[0]:.2f}, and v is {accounts.iloc[-1]:.2f}. We keep both "
        "definitions.",
    )
