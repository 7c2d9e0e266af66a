"""The models, one package each, and the description by which tables of cases reach them."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from structcoco.errors import InputError

# Each model's name, and where its `Model` stands. Nothing is imported until it is asked for.
_MODELS = {
    "hilscher-raviv": "hilscher_raviv.cases:MODEL",
    "meng": "meng.cases:MODEL",
    "credit-derivative": "derivative.cases:CREDIT",
    "equity-derivative": "derivative.cases:EQUITY",
    "pennacchi": "pennacchi.cases:MODEL",
    "le-courtois-su": "le_courtois_su.cases:MODEL",
    "boursicot": "boursicot.cases:MODEL",
    "at1": "at1.cases:MODEL",
}
MODEL_NAMES = tuple(_MODELS)
PROCESSES = ("gbm", "jump")
CALIBRATED = ("meng", "at1")
IMPLIED = ("trigger_price", "failure_intensity")
"""The inputs of at1 that one bond's market price can imply."""


@dataclass(frozen=True)
class Model:
    """How to turn a row of a table into results.

    Attributes
    ----------
    inputs
        A subclass of `structcoco.fields.Inputs`. Its fields are the table's columns.
    outputs
        Each result's name and meaning, in order.
    evaluate
        A picklable function from the inputs to the results by name. It leaves out a result that
        does not apply to the case. It may add ``"note"``, a sentence on why one does not exist.
    example
        A few valid cases, each with a ``name``.
    vectorised
        Whether `evaluate` takes whole columns at once. If not, it gets one case at a time.
    together
        Inputs in which rows must agree to be evaluated together. `evaluate` then takes a tuple of
        cases, and gives a list for each result, with None where it does not apply.
    long
        Whether each result is a list, whose items become rows of the table.
    sparse
        Whether a result that applies to no case is left out even where there is a note.
    headline
        The results that the terminal shows, if not all.
    known
        Columns that a related table holds, which are no misspelt inputs.
    title
        The model's name in the book.
    options
        What a caller may ask for, by keyword or by flag, each declared like a field.
    with_options
        From some of those options, as keywords, to the model that obeys them.
    calibration
        The model's fit to market quotes, which is a table with inputs and options of its own.
    """

    inputs: type[Any]
    outputs: Mapping[str, str]
    evaluate: Callable[[Any], Mapping[str, Any]]
    example: Sequence[Mapping[str, Any]]
    vectorised: bool = False
    together: tuple[str, ...] = ()
    long: bool = False
    sparse: bool = False
    headline: tuple[str, ...] = ()
    known: tuple[str, ...] = ()
    title: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    with_options: Callable[..., "Model"] | None = None
    calibration: "Model | None" = None


def load(name: str, **options: Any) -> Model:
    """The model of that name. Only at1 has `options`: see `structcoco.value`."""
    if name not in _MODELS:
        raise InputError("model", f"{name!r} is unknown; choose from {', '.join(MODEL_NAMES)}")
    if options and name != "at1":
        raise InputError(next(iter(options)), "applies only to the model at1")
    if options:
        return importlib.import_module(f"{__name__}.at1.cases").valuation(**options)
    module, attribute = _MODELS[name].split(":")
    return getattr(importlib.import_module(f"{__name__}.{module}"), attribute)


def load_calibration(process: str, fit: Sequence[str] | None = None) -> Model:
    """Meng's calibration for the process "gbm" or "jump"; or that of "at1", which takes `fit`."""
    if process == "at1":
        return importlib.import_module(f"{__name__}.at1.cases").calibration(fit)
    if process not in PROCESSES:
        raise InputError("process", f"must be one of {', '.join(PROCESSES)}, got {process!r}")
    return importlib.import_module(f"{__name__}.meng.cases").calibration(process)
