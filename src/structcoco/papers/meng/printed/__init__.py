"""The paper's printed numbers, set beside the pages' frames and judged."""

from structcoco.papers.meng.printed.cells import UNITS, beside, paired
from structcoco.papers.meng.printed.layout import PARAMETERS, QUOTE_LABELS, by_bank, marked
from structcoco.papers.meng.printed.tables import arithmetic, table_2, table_4, table_6, text

__all__ = [
    "PARAMETERS",
    "QUOTE_LABELS",
    "UNITS",
    "arithmetic",
    "beside",
    "by_bank",
    "marked",
    "paired",
    "table_2",
    "table_4",
    "table_6",
    "text",
]
