"""One bank and its CoCo, stated in seven models, with the same results from each."""

from structcoco.studies.comparison.bank import Bank
from structcoco.studies.comparison.chapter import dated_spread, load_banks, survey
from structcoco.studies.comparison.limits import limits
from structcoco.studies.comparison.results import MODELS, Values, model_inputs, value

__all__ = [
    "MODELS",
    "Bank",
    "Values",
    "dated_spread",
    "limits",
    "load_banks",
    "model_inputs",
    "survey",
    "value",
]
