"""Declared inputs: one statement of a field's meaning and range serves the API, files and docs."""

import copy
import dataclasses
import datetime
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass
from typing import Any, ClassVar, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from structcoco.errors import InputError, Problem

Array = NDArray[np.float64]
Real = float | Array
"""A number, or an array of numbers that broadcasts against the other inputs."""

Rule = tuple[Any, str, str]
"""Where a rule is broken (a bool or a mask), the field to blame, and the cause."""

CONVERSIONS = {
    ("years", "years"): 1,
    ("years", "months"): 12,
    ("months", "years"): 1 / 12,
    ("months", "months"): 1,
    ("%", "points"): 100,
}
"""The factor from a unit that is typed to the unit of a field."""

_ABBREVIATIONS = {
    "conversion": ("conv",),
    "coupon": ("cpn",),
    "date": ("dt",),
    "dividend": ("div", "dvd"),
    "first": ("1st",),
    "frequency": ("freq",),
    "market": ("mkt",),
    "next": ("nxt",),
    "payment": ("pay", "pmt"),
    "price": ("px",),
    "volatility": ("vol",),
    "yield": ("yld",),
}
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0"), False)
_NOT_APPLICABLE = ("n/a", "none", "not applicable", "#N/A Field Not Applicable", "-", "–", "—")
_Unit = Literal[
    "", "bond price", "face", "points", "share price", "exchange rate", "years", "months"
]


@dataclass(frozen=True)
class Spec:
    """What one field means and accepts, and how people type it in a table.

    Attributes
    ----------
    headers
        Other headers that mean this field, such as "margin". Case and punctuation are ignored,
        and so are a desk's abbreviations, such as "px".
    keywords
        Words that mark a header as probably meant for this field. A table that has such a column
        unread, and lacks this field, is refused.
    words
        Words that a cell may hold, each with its value: ``{"annual": 1}``. None is a blank.
    unit
        A "bond price" may be in percent of the field whose unit is "face", or else of 100. A "share
        price" is no percentage, and may be in pence. A row's share prices are in one currency,
        unless it gives an "exchange rate". "years" and "months" may be a tenor, such as 5y or 3M.
        "points" are per 100 of face, so 5% is 5.
    share_currency
        Whether a "share price" is in the share's currency even where there is an exchange rate.
    advice
        What to add when a word is refused.
    optional
        Whether the default is None, for which a cell may say "n/a".
    """

    doc: str
    kind: Literal["number", "decimal", "integer", "choice", "flag", "date", "text"] = "number"
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    options: tuple[str, ...] = ()
    ndim: int = 0
    headers: tuple[str, ...] = ()
    words: Mapping[str, Any] = dataclasses.field(default_factory=dict, hash=False)
    keywords: tuple[str, ...] = ()
    unit: _Unit = ""
    share_currency: bool = False
    advice: str = ""
    optional: bool = False

    @property
    def vocabulary(self) -> dict[str, Any]:
        """Every word that a cell may hold, with its value."""
        usual = _FLAGS if self.kind == "flag" else {option: option for option in self.options}
        return {**usual, **self.words, **dict.fromkeys(_NOT_APPLICABLE if self.optional else ())}

    def titles(self, name: str) -> Iterator[str]:
        """Every header that means the field of this name, in full and abbreviated."""
        for header in (name.replace("_", " "), *self.headers):
            forms = [(word, *_ABBREVIATIONS.get(word, ())) for word in header.split()]
            yield from map(" ".join, itertools.product(*forms))

    def has_keyword(self, title: str) -> bool:
        """Whether a header, written like a field's name, holds one of the keywords."""
        return any(f" {word} " in f" {title.replace('_', ' ')} " for word in self.keywords)

    @property
    def numeric(self) -> bool:
        """Whether the field holds numbers."""
        return self.kind in ("number", "decimal", "integer")

    def describe_range(self) -> str:
        """The accepted values in words, such as "above 0 and at most 1"."""
        if self.kind == "choice":
            return "one of " + ", ".join(self.options)
        if self.kind == "flag":
            return "true or false"
        if self.kind in ("date", "text"):
            return "a date, such as 2027-06-23" if self.kind == "date" else "any text"
        bounds = {
            "above": self.above,
            "at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        words = " and ".join(f"{k} {v:,.10g}" for k, v in bounds.items() if v is not None)
        return f"a whole number {words}".strip() if self.kind == "integer" else words or "finite"

    def accepts(self, values: Any) -> Any:
        """Which of the numbers are valid."""
        good: Any = math.isfinite(values) if isinstance(values, float) else np.isfinite(values)
        if self.above is not None:
            good &= values > self.above
        if self.at_least is not None:
            good &= values >= self.at_least
        if self.below is not None:
            good &= values < self.below
        if self.at_most is not None:
            good &= values <= self.at_most
        if self.kind == "integer":
            good &= values == np.floor(values)
        return good

    def accepts_all(self, values: Array) -> bool:
        """Whether every number is valid. For a range, the two extremes decide."""
        if self.kind != "integer" and values.size > 1000:
            values = np.array([values.min(), values.max()])
        return bool(self.accepts(values).all())

    def objection(self, value: float) -> str:
        """Why a number is refused."""
        if not np.isfinite(value):
            return f"must be a finite number, got {value}"
        cause = f"must be {self.describe_range()}, got {value:.10g}"
        if self.kind == "decimal" and abs(value) >= 1 and self.accepts(value / 100):
            cause += f"; this is a decimal, so write {value:.10g}% as {value / 100:.10g}"
        # No rate or margin is typed as 25% or more, but many are 25 basis points or more.
        if self.kind == "decimal" and abs(value) >= 25 and self.accepts(value / 10_000):
            cause += f"; for basis points, write {value:.10g}bp or {value / 10_000:.10g}"
        return cause

    def clean(self, name: str, value: Any, *, broadcasts: bool = False) -> Any:
        """The value in its stored form, or an `InputError` that lists every bad element."""
        if isinstance(value, float) and self.numeric and not self.ndim and self.accepts(value):
            return int(value) if self.kind == "integer" else float(value)
        if not self.numeric:
            if self.kind == "flag" and isinstance(value, bool | np.bool_):
                return bool(value)
            if isinstance(value, str) and (self.kind == "text" or value in self.options):
                return value
            if self.kind == "date" and (day := _as_date(value)):
                return day
            cause = f"must be {self.describe_range()}, got {value!r}"
            raise InputError(name, f"{cause}; {self.advice}" if self.advice else cause)
        shape = ("a number", "a list of numbers", "a list of equally long lists of numbers")
        try:
            numbers = np.asarray(value)
            if numbers.dtype.kind not in "iuf":
                raise TypeError
        except (TypeError, ValueError):
            raise InputError(name, f"must be {shape[self.ndim]}, got {value!r:.80}") from None
        elementwise = broadcasts and self.ndim == 0
        if not elementwise and numbers.ndim != self.ndim:
            raise InputError(name, f"must be {shape[self.ndim]}, got {value!r:.80}")
        numbers = numbers.astype(np.float64)
        if not self.accepts_all(numbers):
            indexed = elementwise and numbers.ndim > 0
            raise InputError(
                Problem(name, self.objection(numbers.flat[i]), int(i) if indexed else None)
                for i in np.flatnonzero(~self.accepts(numbers))
            )
        if numbers.ndim == 0:
            return int(numbers) if self.kind == "integer" else float(numbers)
        numbers.flags.writeable = False
        return numbers


def _as_date(value: Any) -> datetime.date | None:
    """A date, a timestamp's day, or ISO text. Tables take other spellings too."""
    try:
        if isinstance(value, datetime.date | np.datetime64):
            value = str(value)[:10]
        return datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        return None


def _declare(spec: Spec, default: Any) -> Any:
    spec = dataclasses.replace(spec, optional=default is None)
    return dataclasses.field(default=default, metadata={"spec": spec})


def number(doc: str, *, default: Any = MISSING, **spec: Any) -> Any:
    """A real field. `spec` takes the limits ``above``, ``at_least``, ``below`` and ``at_most``,
    ``ndim`` for a list, and the attributes of `Spec`."""
    return _declare(Spec(doc, "number", **spec), default)


def decimal(doc: str, *, default: Any = MISSING, **spec: Any) -> Any:
    """A rate, volatility or share, which users may mistype as a percentage. Give it a ceiling."""
    return _declare(Spec(doc, "decimal", **spec), default)


def integer(doc: str, *, default: Any = MISSING, **spec: Any) -> Any:
    """A whole-number field."""
    return _declare(Spec(doc, "integer", **spec), default)


def choice(doc: str, *options: str, default: Any = MISSING, **spec: Any) -> Any:
    """A field that takes one of a few words."""
    return _declare(Spec(doc, "choice", options=options, **spec), default)


def date(doc: str, *, default: Any = MISSING, **spec: Any) -> Any:
    """A calendar day."""
    return _declare(Spec(doc, "date", **spec), default)


def text(doc: str, *, default: Any = MISSING, **spec: Any) -> Any:
    """A label."""
    return _declare(Spec(doc, "text", **spec), default)


def flag(doc: str, *, default: bool | None = False, **spec: Any) -> Any:
    """A true-or-false field."""
    return _declare(Spec(doc, "flag", **spec), default)


def check(name: str, value: Any, field: Any, *, broadcasts: bool = False) -> Any:
    """Validate a function's argument: ``check("paths", paths, integer("", at_least=2))``."""
    return field.metadata["spec"].clean(name, value, broadcasts=broadcasts)


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Base of every model's inputs: frozen, and valid from the moment it exists.

    Subclasses declare fields with `number`, `decimal`, `integer`, `choice`, `flag`, `date` and
    `text`, and state conditions between fields in `rules`. A default of None makes a field
    optional.
    """

    broadcasts: ClassVar[bool] = False
    """Whether numeric fields may be arrays."""
    refused: ClassVar[Mapping[str, str]] = {}
    """Headers that plainly mean an input and cannot be read as one, each with what to do."""

    def __post_init__(self) -> None:
        problems: list[Problem] = []
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is None and field.default is None:
                continue
            try:
                value = check(field.name, value, field, broadcasts=self.broadcasts)
            except InputError as error:
                problems += error.problems
            object.__setattr__(self, field.name, value)
        if problems:
            raise InputError(problems)
        self._check_rules()

    def _check_rules(self) -> None:
        problems, shape = [], self.shape
        for broken, name, cause in self.rules():
            if broken is not False and np.any(broken):
                rows = np.flatnonzero(np.broadcast_to(broken, shape)).tolist() if shape else [None]
                problems += [Problem(name, cause, row) for row in rows]
        if problems:
            raise InputError(problems)

    def rules(self) -> Iterator[Rule]:
        """Conditions between fields, tested once each field is valid on its own."""
        yield from ()

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that the fields broadcast to: () for a single case."""
        if not self.broadcasts:
            return ()
        shapes = {name: getattr(value, "shape", ()) for name, value in self.as_dict().items()}
        try:
            return np.broadcast_shapes(*set(shapes.values()))
        except ValueError:
            arrays = {name: shape for name, shape in shapes.items() if shape}
            cause = f"array shapes do not broadcast: {list(arrays.values())}"
            raise InputError(", ".join(arrays), cause) from None

    def as_dict(self) -> dict[str, Any]:
        """The fields by name."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return dataclasses.replace(self, **changes)


_Inputs = TypeVar("_Inputs", bound=Inputs)


def unchecked(inputs: _Inputs, **changes: Any) -> _Inputs:
    """Like ``inputs.replace``, but without validation, for a model's own inner loops."""
    changed = copy.copy(inputs)
    vars(changed).update(changes)
    return changed
