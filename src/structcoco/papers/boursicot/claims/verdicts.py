"""A claim with its truth in each case, and the ways of selecting and counting cases."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from structcoco.ledger import Row, claim, no_data
from structcoco.papers.common import signed

EACH = "each bank and year, on each of our tables of inputs"
BY_BANK = "each bank, on each of our tables of inputs"
BY_TABLE = "each of our tables of inputs"
OBSERVED = f"{EACH}, if it starts below its trigger"


@dataclass(frozen=True)
class Claim:
    """A claim and its truth in each case.

    Words such as "slightly" and "near" get no threshold of ours. `holds` tests the direction, and
    `size` reports how much. A claim with no direction has only a size. `reason` says why it fails
    where it does, or why it is `untestable`.
    """

    id: str
    where: str
    what: str
    holds: pd.Series | None = None
    over: str = EACH
    size: str = ""
    reason: str = ""
    untestable: bool = False

    def row(self) -> Row:
        """The ledger's usual verdict, unless it agrees on one trigger and differs on the other."""
        words = self.id, self.where, self.what
        if self.holds is None:
            cause = f"The paper gives no margin, and we choose none. {self.reason}"
            row = no_data(*words, cause, is_claim=True, basis="stand-in")
            return replace(row, computed=self.size)
        by_trigger = self.holds.groupby(level="trigger_on")
        counts = [
            f"{each.sum()} of {each.size} with the trigger on {assets}"
            for assets, each in by_trigger
        ]
        cause = f"It holds in {', and '.join(counts)}. {self.reason}".strip()
        over = f"{self.over}; {self.size}" if self.size else self.over
        row = claim(*words, self.holds.to_numpy(bool), over=over, cause=cause, basis="stand-in")
        if (by_trigger.mean() > 0.5).nunique() > 1:
            return row.untestable(f"The verdict turns on the trigger, which we assume. {cause}")
        return row.untestable(self.reason) if self.untestable else row


def span(values: pd.Series, words: str, spec: str = "+z.0%") -> str:
    """The least and greatest of the values, in the braces of `words`."""
    ends = (signed(end, spec) for end in (values.min(), values.max()))
    return words.format(" to ".join(dict.fromkeys(ends))) if values.count() else ""


def positive(values: pd.Series) -> pd.Series:
    """Whether each is above 0, in the cases that have one."""
    return values.dropna() > 0


def only(values: pd.Series, **levels: str | tuple[str, ...]) -> pd.Series:
    """The values of some banks or years."""
    for level, names in levels.items():
        values = values[values.index.isin(np.atleast_1d(names), level=level)]
    return values


def across(values: pd.Series, level: str, *names: str) -> pd.DataFrame:
    """A column for each of the names, in the cases that have them all."""
    return values.unstack(level).reindex(columns=list(names)).dropna()


def is_greatest(values: pd.Series, bank: str, year: str) -> pd.Series:
    """Whether one bank-year has the greatest value of all, on each table of inputs."""
    greatest = values.groupby(level=["input_set", "trigger_on"]).transform("max")
    return only((values == greatest)[values.notna()], bank=bank, year=year)
