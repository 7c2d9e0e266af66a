"""Table 1 beside ours. It holds the only numbers that the paper computes."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from structcoco.ledger import Reconstruction, Row, number
from structcoco.papers import read_data
from structcoco.papers.le_courtois_su.inputs import PAPER

MOMENTS = Reconstruction(
    "moments as counted",
    "repeated error",
    (
        (
            "We leave the jumps out of the mean.",
            "Tables 1 and 2 print the same drifts, though Table 2's jumps have a negative mean.",
        ),
        (
            "We take an exponential jump's second moment to be 1/η², where it is 2/η².",
            "Only the fit. We tried four ways to count the jumps' variance, on Table 1 alone, and "
            "this one gives both volatilities to every printed digit.",
        ),
    ),
)
_CAUSES = {
    "drift": "The printed drift leaves out the jumps' mean.",
    "volatility": "The printed volatility counts half of the jumps' variance.",
}


def beside_table_1(moments: pd.DataFrame) -> pd.DataFrame:
    """The page's frame, by parameter and regime, with the printed text in a column."""
    cells = read_data(PAPER, "table-1").astype({"regime": int})
    return moments.reset_index().merge(cells, how="left")


def table_1(moments: pd.DataFrame) -> Iterator[Row]:
    """The drift and volatility that give a diffusion the jump model's moments."""
    for cell in beside_table_1(moments).itertuples():
        judged = partial(
            number,
            f"table-1-{cell.parameter}-{cell.regime}",
            "Table 1",
            f"The {cell.parameter} that matches the jump model's moments, regime {cell.regime}",
            cell.printed,
        )
        as_printed = judged(cell.computed, cause=_CAUSES[cell.parameter])
        yield as_printed.under(MOMENTS, judged(cell.reconstructed))
