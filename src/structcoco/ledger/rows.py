"""A row of the ledger, and the rules that give it a verdict."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

Verdict = Literal["matches", "close", "differs", "no-data"]
VERDICTS: tuple[Verdict, ...] = ("matches", "close", "differs", "no-data")
Basis = Literal["model", "outside", "stand-in", "arithmetic"]
BASES: tuple[Basis, ...] = ("model", "outside", "stand-in", "arithmetic")
Kind = Literal["repeated error", "corrected formula", "assumed inputs"]
AGREEING = ("matches", "close")
UNEXPLAINED = "unexplained"
WORDS: dict[str, str] = {
    "matches": "matches",
    "close": "close",
    "differs": "differs",
    "no-data": "cannot be tested",
    "model": "the paper's inputs",
    "outside": "the author's data",
    "stand-in": "assumed inputs",
    "arithmetic": "arithmetic",
}
"""What the book calls each verdict and basis."""


@dataclass(frozen=True)
class Row:
    """One printed result or claim beside ours. Make it with `number`, `label`, `claim`, `no_data`.

    Attributes
    ----------
    id
        Stable, and unique within the paper.
    where
        Its place in the paper, such as "Table 4".
    what
        The quantity with its unit, or the claim in our words.
    printed
        The paper's value as text, which keeps its precision. None for a lost cell.
    computed
        Our value for the paper as written, in the printed unit; for a claim, what we found.
    cause
        Why the verdict is not "matches": a sentence, or "unexplained".
    basis
        What our value rests on: the paper's "model", "outside" data, a "stand-in" for inputs that
        we assumed, or mere "arithmetic" on printed numbers.
    reading, reconstruction_kind
        The name and kind of our `Reconstruction`, if the authors seem to have run something else.
    reconstructed, reconstructed_verdict
        Our value with that reconstruction, and its verdict by the same rules.
    link
        The notebook that computes it, and the anchor of its exhibit.
    """

    id: str
    where: str
    what: str
    kind: Literal["number", "label", "claim"]
    printed: str | None
    computed: float | str | None
    verdict: Verdict
    cause: str = ""
    basis: Basis = "model"
    reading: str | None = None
    reconstructed: float | str | None = None
    reconstructed_verdict: Verdict | None = None
    reconstruction_kind: Kind | None = None
    link: str = ""

    @property
    def computed_text(self) -> str:
        """Our value to one more decimal than the paper prints."""
        return _shown(self.computed, self.printed)

    @property
    def reconstructed_text(self) -> str:
        """The same, with our reconstruction."""
        return _shown(self.reconstructed, self.printed)

    def under(self, reconstruction: "Reconstruction", judged: "Row") -> Self:
        """This row, with the value and verdict of `judged`: the same result, reconstructed."""
        if (judged.id, judged.printed) != (self.id, self.printed):
            raise ValueError(f"ledger row {self.id}: its reconstruction judges {judged.id} instead")
        return replace(
            self,
            reading=reconstruction.name,
            reconstruction_kind=reconstruction.kind,
            reconstructed=judged.computed,
            reconstructed_verdict=judged.verdict,
        )

    def untestable(self, cause: str) -> Self:
        """This row as *no-data*: the data do not determine it, or it turns on what we assumed."""
        return replace(self, verdict="no-data", cause=cause)


def _shown(value: float | str | None, printed: str | None) -> str:
    if isinstance(value, float):
        places = decimals(printed) + 1 if printed else 2
        return f"{value:z.{max(places, 0)}f}"
    return value or ""


def decimals(printed: str) -> int:
    """How many decimals a printed number has."""
    return -int(Decimal(printed).as_tuple().exponent)


def number(
    id: str,
    where: str,
    what: str,
    printed: str,
    computed: float,
    *,
    input_range: tuple[float, float] | None = None,
    noise: float = 0.0,
    cause: str = "",
    basis: Basis = "model",
) -> Row:
    """Compare a printed number with ours.

    It *matches* when ours is within half a unit of the last printed digit. It is *close* when the
    printed value lies in a band: `input_range`, the least and greatest value that we compute over
    the rounding of the printed inputs, widened by three times `noise`, the standard deviation of
    the paper's own simulation. Both must be computed, never chosen. A band as wide as the printed
    value decides nothing, and gives *no-data*. Outside the band the number *differs*.
    """
    computed = float(computed)
    if not math.isfinite(computed):
        raise ValueError(f"ledger row {id}: the computed value is {computed}")
    row = Row(id, where, what, "number", printed, computed, "matches", basis=basis)
    target, half_unit = float(printed), 0.5 * 10.0 ** -decimals(printed) * (1 + 1e-9)
    if abs(computed - target) <= half_unit:
        return row
    low, high = input_range or (computed, computed)
    low, high = min(low, computed), max(high, computed)
    gap = max(low - target, target - high) - half_unit
    if gap > 3 * noise:
        return replace(row, verdict="differs", cause=cause or UNEXPLAINED)
    if high - low + 6 * noise >= abs(target):
        source = "Rounded inputs and simulation noise" if noise else "The rounded inputs"
        ends = " to ".join(_shown(end, printed) for end in (low - 3 * noise, high + 3 * noise))
        return row.untestable(f"{source} allow {ends}, a band as wide as the value.")
    within = "the rounding of the printed inputs" if gap <= 0 else "the simulation's noise"
    return replace(row, verdict="close", cause=cause or f"Within {within}.")


def label(
    id: str,
    where: str,
    what: str,
    printed: str,
    computed: str,
    *,
    cause: str = "",
    basis: Basis = "model",
) -> Row:
    """Compare a printed word, such as a table's "Max", with ours."""
    row = Row(id, where, what, "label", printed, computed, "matches", basis=basis)
    if printed == computed:
        return row
    return replace(row, verdict="differs", cause=cause or UNEXPLAINED)


def claim(
    id: str,
    where: str,
    what: str,
    holds: ArrayLike,
    *,
    over: str,
    cause: str = "",
    basis: Basis = "model",
) -> Row:
    """Judge a claim from one truth value for each case tested.

    It *matches* if it holds in all, is *close* if in more than half, and otherwise *differs*.
    `over` states the range tested. For a claim that holds in part, `cause` names the part.
    """
    cases = np.asarray(holds)
    if cases.dtype != bool or cases.size == 0:
        raise ValueError(f"ledger row {id}: a claim needs at least one true-or-false case")
    count = int(cases.sum())
    tally = f"holds in {count} of {cases.size} cases"
    found = f"{tally if cases.size > 1 else 'holds' if count else 'fails'}: {over}"
    row = Row(id, where, what, "claim", "holds", found, "matches", basis=basis)
    if count == cases.size:
        return row
    verdict: Verdict = "close" if 2 * count > cases.size else "differs"
    return replace(row, verdict=verdict, cause=cause or UNEXPLAINED)


def no_data(
    id: str,
    where: str,
    what: str,
    cause: str,
    *,
    printed: str | None = None,
    computed: float | None = None,
    is_claim: bool = False,
    basis: Basis = "model",
) -> Row:
    """A result that cannot be checked, because its inputs are not public or the cell is lost."""
    if is_claim:
        return Row(id, where, what, "claim", "holds", None, "no-data", cause, basis)
    ours = None if computed is None else float(computed)
    return Row(id, where, what, "number", printed, ours, "no-data", cause, basis)


@dataclass(frozen=True)
class Reconstruction:
    """Our account of what a paper's authors ran. It changes their method, and never their claim.

    Attributes
    ----------
    name
        What the ledger's rows call it.
    kind
        Whether we repeat an error of theirs, correct a formula, or assume inputs.
    parts
        Each departure from the text, with the evidence for it.
    """

    name: str
    kind: Kind
    parts: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Slip:
    """A formula or statement that contradicts the paper's own definitions.

    Attributes
    ----------
    where
        Its place in the paper.
    what
        What is printed, and what the definitions give.
    size
        The effect, with computed figures; or why it has none.
    """

    where: str
    what: str
    size: str
