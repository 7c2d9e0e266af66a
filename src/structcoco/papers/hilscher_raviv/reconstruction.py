"""What the authors seem to have run: one rounding in Table 4, and nothing that mends Table 5."""

import itertools

import numpy as np
import pandas as pd

from structcoco.ledger import Reconstruction
from structcoco.models.hilscher_raviv import value, value_with_audits
from structcoco.papers import read_data
from structcoco.papers.hilscher_raviv import inputs


def rounded_first() -> Reconstruction:
    """How Table 4's last panel was made. The evidence is in the printed table alone."""
    printed = read_data(inputs.PAPER, "table-4").astype({"printed_percent": float})
    cells = printed.set_index(["panel", "asset_volatility", "leverage"])["printed_percent"]
    agree = np.isclose(cells["subordinated"] - cells["coco"] - cells["difference"], 0)
    part = "Table 4's differences are those of its two rounded panels."
    evidence = (
        f"In {agree.sum()} of {agree.size} cells, the printed difference is exactly that of the "
        "two printed probabilities."
    )
    return Reconstruction("rounded first", "repeated error", ((part, evidence),))


def table_5_search() -> pd.Series:
    """For each way to compute Table 5, the most cells that any threshold reproduces.

    A way is a leverage, a seizure gap, the audits a year (0 for continuous monitoring), and
    whether the swing is the caption's "range" or the text's change between the "ends".
    """
    cells = read_data(inputs.PAPER, "table-5")
    contracts = inputs.bank().replace(
        asset_volatility=inputs.VOLATILITIES[:, None],
        conversion_ratio=cells["conversion_ratio"].astype(float),
        conversion_buffer=cells["conversion_buffer"].astype(float),
    )
    counts = {}
    ways = itertools.product((0.91, 0.93, 0.95), (0, 0.01, 0.03, 0.05, 1), (0, 12, 52, 250))
    for leverage, gap, audits in ways:
        banks = contracts.at_leverage(leverage).replace(seizure_gap=gap)
        equity = np.asarray((value_with_audits(banks, audits) if audits else value(banks)).equity)
        side = np.where(equity[-1] > equity[0], "Max", "Min")
        swings = {"range": np.ptp(equity, axis=0), "ends": abs(equity[-1] - equity[0])}
        for measure, swing in swings.items():
            # Each cell's own swing is tried as the threshold.
            choices = np.where(swing <= swing[:, None], "Indifferent", side)
            agree = choices == cells["printed"].to_numpy()
            counts[leverage, gap, audits, measure] = agree.sum(axis=1).max()
    return pd.Series(counts)
