"""The paper's statements, each tested on every bank-year under a range of assumed inputs."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import pandas as pd

from structcoco.ledger import Row, claim, no_data
from structcoco.papers.boursicot.claims.dividends import dividends, variations
from structcoco.papers.boursicot.claims.sweeps import TOLERANCE
from structcoco.papers.boursicot.claims.verdicts import Claim, span
from structcoco.papers.boursicot.claims.year import coming_year
from structcoco.papers.boursicot.inputs.cases import BankYear, tested
from structcoco.papers.boursicot.inputs.sources import SOCIETE_GENERALE


def rows(group: Callable[..., Iterable[Claim]], *places: str) -> Iterator[Row]:
    """The claims of `coming_year`, `dividends` or `variations` at these places in the paper."""
    for each in group(tested()):
        if each.where.startswith(places):
            yield each.row()


def every_claim(cases: Sequence[BankYear], tolerance: float = TOLERANCE) -> list[Claim]:
    """The three groups, on any bank-years."""
    return [*coming_year(cases), *dividends(cases, tolerance), *variations(cases, tolerance)]


def tally(claims: Iterable[Claim]) -> pd.DataFrame:
    """How often each claim holds, of those that the bank-years test."""
    return pd.DataFrame(
        [
            (each.where, each.what, each.holds.sum(), each.holds.size, each.size)
            for each in claims
            if each.holds is not None and each.holds.size
        ],
        columns=["Where", "Claim", "Holds in", "Cases", "Size"],
    )


def funding(table_1: pd.DataFrame) -> Iterator[Row]:
    """What the text says of Table 1."""
    french, others = table_1.loc[SOCIETE_GENERALE], table_1.drop(SOCIETE_GENERALE)
    yield claim(
        "french-funding",
        "Section 4.1",
        "The French bank has fewer deposits and more bonds than the others.",
        (french.deposits < others.deposits) & (french.bonds > others.bonds),
        over="the other two banks in Table 1",
        basis="arithmetic",
    )


def without_data() -> Iterator[Row]:
    """The statements about figures that we lack."""
    for words in (
        (
            "french-debt-2008",
            "Figure 1",
            "The French bank had the highest debt ratio in 2008.",
            "It is above Bank of America's, but we have no figure for Royal Bank of Canada.",
        ),
        (
            "debt-level-now",
            "Figure 1",
            "The French and Canadian banks now have about the same debt ratio.",
            "We have no recent figure for the French bank.",
        ),
        (
            "default-threshold",
            "Section 4.1",
            "The default threshold θ_D is slightly above 100%, and the exponent β_D is high.",
            "They are fitted to Bloomberg's default probabilities. We assume this claim.",
        ),
    ):
        yield no_data(*words, is_claim=True, basis="outside")


def horizon(horizons: pd.DataFrame) -> Iterator[Row]:
    """What the text says of the horizon, beside each bank-year's distance from the limit."""
    shares = horizons["distance"] / horizons["peak"]
    yield Claim(
        "horizon-forgotten",
        "Section 3, section 4.2",
        "After thirty steps the terminal value has no significant effect.",
        size=span(shares, "its effect is {} of the peak value, where a limit exists", ".0%"),
        reason="It fades with the discount rate, and the recursion can cycle for ever.",
    ).row()
