"""The model `at1` against traded prices: the prices, simple rivals, and fits over days.

Every bond here has a face of 100, so prices and errors are in points.
"""

from structcoco.studies.market.history import held_out, read_history
from structcoco.studies.market.hsbc import hsbc_bonds
from structcoco.studies.market.quotes import (
    issuer_quotes,
    many_issuers_quotes,
    read_bond,
)
from structcoco.studies.market.ranges import implied_ranges
from structcoco.studies.market.rivals import by_derivative, by_regression, by_yield, scores
from structcoco.studies.market.write_off import credit_suisse_accounts, papers_triggers

__all__ = [
    "by_derivative",
    "by_regression",
    "by_yield",
    "credit_suisse_accounts",
    "held_out",
    "hsbc_bonds",
    "implied_ranges",
    "issuer_quotes",
    "many_issuers_quotes",
    "papers_triggers",
    "read_bond",
    "read_history",
    "scores",
]
