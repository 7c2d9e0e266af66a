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
DEFAULT_CALIBRATION = "meng"
COMPARISON = "compare"
"""The table that puts one bank through the models. It is a study, which `load` finds by name."""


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
        Whether `evaluate` takes whole columns at once, and gives every output as numbers. If not,
        it gets one case at a time.
    together
        Inputs in which rows must agree to be evaluated together. `evaluate` then takes a tuple of
        cases, and gives a list for each result, with None where it does not apply.
    long
        Whether each result is a list, whose items become rows of the table.
    sparse
        Whether a result that applies to no case is left out even where there is a note.
    translates
        Whether the results are another table's inputs, and so take the place of the given ones.
    headline
        The results that the terminal shows, if not all.
    known
        Columns that a related table holds, which are no misspelt inputs.
    title
        The model's name in the book.
    options
        What a caller may ask for, by keyword or by flag, each declared like a field. A `text`
        option lists inputs by name, and arrives with commas between them.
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
    translates: bool = False
    headline: tuple[str, ...] = ()
    known: tuple[str, ...] = ()
    title: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    with_options: Callable[..., "Model"] | None = None
    calibration: "Model | None" = None


def load(name: str, **options: Any) -> Model:
    """The model of that name.

    Parameters
    ----------
    name
        One of `MODEL_NAMES`, or `COMPARISON`.
    **options
        Any of the model's own `Model.options`.
    """
    if name == COMPARISON:
        study = importlib.import_module("structcoco.studies.comparison.cases")
        return _with_options(study.MODEL, options, load)
    if name not in _MODELS:
        raise InputError("model", f"{name!r} is unknown; choose from {', '.join(MODEL_NAMES)}")
    module, attribute = _MODELS[name].split(":")
    model = getattr(importlib.import_module(f"{__name__}.{module}"), attribute)
    return _with_options(model, options, load)


def load_calibration(name: str, **options: Any) -> Model:
    """The calibration of the model of that name. The arguments are as for `load`."""
    if (calibration := load(name).calibration) is None:
        others = ", ".join(other for other in MODEL_NAMES if load(other).calibration)
        raise InputError("model", f"must be one of {others}, got {name!r}")
    return _with_options(calibration, options, lambda other: load(other).calibration)


def _with_options(
    model: Model, options: Mapping[str, Any], peer: Callable[[str], Model | None]
) -> Model:
    """An option that is None, False or () is not given, nor is another model's at its default."""
    from structcoco.fields import check

    given = {}
    for name, value in options.items():
        if value is None or value is False or value == ():
            continue
        if name not in model.options:
            _refuse_unless_default(name, value, {other: peer(other) for other in MODEL_NAMES})
        else:
            if model.options[name].metadata["spec"].kind == "text":
                names = value if isinstance(value, list | tuple) else [value]
                value = ",".join(map(str, names)).replace("-", "_")
            given[name] = check(name, value, model.options[name])
    return model.with_options(**given) if given and model.with_options else model


def _refuse_unless_default(option: str, value: Any, peers: Mapping[str, Model | None]) -> None:
    owners = {name: model for name, model in peers.items() if model and option in model.options}
    if not owners:
        raise InputError(option, "is not an option of any model")
    if all(value != model.options[option].default for model in owners.values()):
        raise InputError(option, f"applies only to the model {', '.join(owners)}")
