"""The inputs of Schmitt's thesis: its examples, and its case study on HSBC's prices or on yours."""

from structcoco.papers.schmitt.inputs.case_study import Study, Terms
from structcoco.papers.schmitt.inputs.examples import bank, coco
from structcoco.papers.schmitt.inputs.hsbc import hsbc_history, hsbc_study, outside_table
from structcoco.papers.schmitt.inputs.prices import History, join_prices, read_series

__all__ = [
    "History",
    "Study",
    "Terms",
    "bank",
    "coco",
    "hsbc_history",
    "hsbc_study",
    "join_prices",
    "outside_table",
    "read_series",
]
