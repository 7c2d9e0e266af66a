"""The bank-years: our Table 2 or a reader's, and the range of assumed inputs that we test."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import InputError
from structcoco.fields import check, decimal, flag
from structcoco.inputs import read_records
from structcoco.locations import DATA
from structcoco.models.boursicot import Bank
from structcoco.papers.boursicot.inputs import sources

TRIGGERS = ("risk-weighted assets", "all assets")
"""What the capital ratio at the trigger may be a share of."""
_SETS, _SEED = 6, 2019
_MOST_BANKS, _MOST_YEARS = 5, 8


@dataclass(frozen=True, kw_only=True)
class _Row(Bank):
    """A row of Table 2: the model's inputs, and two more that Figure 9 needs."""

    highest_return_on_equity: float | None = decimal("", default=None, above=-0.5, below=1)
    mean_rate: float | None = decimal("", default=None, at_least=-0.1, at_most=0.5)


@dataclass(frozen=True)
class BankYear:
    """One bank in one year.

    Attributes
    ----------
    name, year
        Which bank, and when.
    bank
        The model's inputs.
    highest_return_on_equity, mean_rate
        The bank's best year, and the five-year mean of the risk-free rate. Figure 9 uses both.
    basis
        Whether each input is printed, derived, sourced, assumed or yours, if the table says.
    input_set, trigger_on
        Which set of assumed inputs gave it, and which assets its trigger is reckoned on.
    """

    name: str
    year: str
    bank: Bank
    highest_return_on_equity: float
    mean_rate: float
    basis: Mapping[str, str] = field(default_factory=dict, compare=False)
    input_set: str = "Ours"
    trigger_on: str = TRIGGERS[0]

    @property
    def label(self) -> str:
        """Such as "Bank of America, 2008"."""
        return f"{self.name}, {self.year}"

    @property
    def past_trigger(self) -> bool:
        """Whether the bank starts at or above its trigger, which none of the paper's does."""
        return self.bank.debt_ratio >= self.bank.trigger_debt_ratio

    def frame(self, **columns: Any) -> pd.DataFrame:
        """The columns, of which one must be a sequence, beside the bank's name and the year."""
        return pd.DataFrame({"bank": self.name, "year": self.year} | columns)

    def with_high_return(self) -> Bank:
        """Figure 9's bank: the highest return on equity is its cost, and its five-year mean."""
        x, highest = self.bank.debt_ratio, self.highest_return_on_equity
        mean = (1 - x) * highest + x * self.mean_rate
        return self.bank.replace(cost_of_equity=highest, expected_return=mean)

    def with_default_probability(self, probability: float) -> Bank:
        """Figure 10's bank: θ_D is moved to give this probability of default at the trigger."""
        bank = self.bank
        least = -math.expm1(-bank.default_base_intensity)
        check("higher_default_probability", probability, decimal("", above=least, at_most=0.6))
        excess = -math.log1p(-probability) - bank.default_base_intensity
        threshold = bank.trigger_debt_ratio * excess ** (-1 / bank.default_exponent)
        return bank.replace(default_threshold=threshold)


def bank_years(table_2: str = "", *, stationary: bool = False, **changes: Any) -> list[BankYear]:
    """The rows of a Table 2: by default ours, since our copy of the article lacks the authors'.

    Parameters
    ----------
    table_2
        A file with the columns ``bank`` and ``year`` beside the model's inputs. A row without a
        horizon gets the paper's. Without ``highest_return_on_equity`` and ``mean_rate``, Figure 9
        takes the bank's highest ``cost_of_equity`` and the row's ``rate``.
    stationary
        Whether the shareholders have no horizon.
    **changes
        Inputs of the model to set in every row. None keeps the table's value.

    Returns
    -------
    list of BankYear
        In the file's order.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), section 4.1.
    """
    if not isinstance(table_2, str):
        raise InputError("table_2", f"must be the name of a file, got {table_2!r}")
    given = {name: value for name, value in changes.items() if value is not None}
    if check("stationary", stationary, flag("")):
        if "horizon" in given:
            raise InputError("horizon", "a stationary policy has none")
        given["horizon"] = None
    rows = [
        (row, {name.strip().lower(): text for name, text in other.items()})
        for row, other in read_records(table_2 or DATA / sources.PAPER / "table-2.csv", _Row)
    ]
    _check_keys([(other.get("bank", ""), other.get("year", "")) for _, other in rows])
    cases = []
    for row, other in rows:
        returns = [each.cost_of_equity for each, its in rows if its["bank"] == other["bank"]]
        usual = {"highest_return_on_equity": max(returns), "mean_rate": row.rate}
        stated = {name: value for name, value in row.as_dict().items() if value is not None}
        basis = {name: other.get(f"{name}_basis", "") for name in stated}
        basis |= dict.fromkeys(given, "yours")
        cases.append(_case(other["bank"], other["year"], usual | stated | given, basis=basis))
    return cases


def _case(name: str, year: str, values: dict[str, Any], **labels: Any) -> BankYear:
    highest, mean_rate = values.pop("highest_return_on_equity"), values.pop("mean_rate")
    values.setdefault("horizon", sources.common_inputs()["value"]["horizon"])
    return BankYear(name, year, Bank(**values), highest, mean_rate, **labels)


def _check_keys(keys: list[tuple[str, str]]) -> None:
    if not keys or not all(name and year for name, year in keys):
        raise InputError("table_2", "every row needs a bank and a year, in columns of those names")
    for name, year in keys:
        if keys.count((name, year)) > 1:
            raise InputError("table_2", f"has two rows for {name} in {year}")
    banks, years = (len(set(column)) for column in zip(*keys, strict=True))
    if banks > _MOST_BANKS or years > _MOST_YEARS:
        raise InputError(
            "table_2",
            f"has {banks} banks and {years} years, but the figures hold {_MOST_BANKS} and"
            f" {_MOST_YEARS}; `structcoco value boursicot` takes any number",
        )


def assuming(**changes: float) -> list[BankYear]:
    """Our bank-years, built again from other values of the inputs that we assume.

    Parameters
    ----------
    **changes
        Rows of ``data/boursicot/inputs.csv``, such as ``asset_volatility=0.02``. With
        ``all_assets_weight=1`` the trigger is on all assets, and with 0 on risk-weighted assets.

    Returns
    -------
    list of BankYear
        With the expected returns, triggers and intensities derived again.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), section 4.1 and Appendix C.
    """
    table = sources.build_table_2(**changes).set_index(["bank", "year"])
    table = table.drop(columns=table.filter(like="_basis").columns).astype(float)
    return [_case(name, year, row) for (name, year), row in table.to_dict("index").items()]


def input_sets() -> pd.DataFrame:
    """Our own values of the assumed inputs, and then a Latin hypercube, a set to a row.

    In the hypercube each input takes evenly spaced values from one end of its range to the other,
    in a seeded order.
    """
    generator = np.random.default_rng(_SEED)
    sets = {
        name: [row.value, *generator.permutation(np.linspace(row.low, row.high, _SETS))]
        for name, row in sources.common_inputs().dropna().iterrows()
    }
    names = ["Ours", *map(str, range(1, _SETS + 1))]
    return pd.DataFrame(sets, index=names).drop(columns="all_assets_weight")


@functools.cache
def tested() -> list[BankYear]:
    """Our bank-years under each of the `input_sets`, with each trigger."""
    return [
        dataclasses.replace(case, input_set=name, trigger_on=assets)
        for name, values in input_sets().iterrows()
        for weight, assets in enumerate(TRIGGERS)
        for case in assuming(**values, all_assets_weight=weight)
    ]


def are_ours(cases: Sequence[BankYear], *ignored: str) -> bool:
    """Whether these are our bank-years, in every input of the model but the `ignored`."""
    theirs, ours = (
        [(case.label, case.bank.as_dict() | dict.fromkeys(ignored)) for case in table]
        for table in (cases, bank_years())
    )
    return theirs == ours


def trigger_notices(cases: Sequence[BankYear]) -> Iterator[str]:
    """A sentence for each bank-year that starts past its trigger."""
    for case in cases:
        if case.past_trigger:
            yield (
                f"{case.label} starts past its trigger: its debt ratio is"
                f" {case.bank.debt_ratio:.2%}, and the trigger {case.bank.trigger_debt_ratio:.2%}."
                " Its CoCo is taken to be still outstanding."
            )
