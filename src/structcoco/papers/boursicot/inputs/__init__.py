"""The paper's three banks in its three years, rebuilt from its text and from public figures."""

from structcoco.papers.boursicot.inputs.cases import BankYear, assuming, bank_years
from structcoco.papers.boursicot.inputs.sources import public_figures, table_1

__all__ = ["BankYear", "assuming", "bank_years", "public_figures", "table_1"]
