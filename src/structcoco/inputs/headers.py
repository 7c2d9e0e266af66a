"""Which column of a table is which input, and which must not be passed over in silence."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import MISSING, Field

from structcoco.errors import InputError, Problem
from structcoco.inputs.table import Locator, key, note, squeezed

Fields = Mapping[str, Field]

HEADER_UNIT = re.compile(r"[ _(\[]*(?:\bin )?(%|(?<=[ _(\[])bps?)[)\]]?$", re.IGNORECASE)
# A bond's call or reset. The strike and maturity of a call option on the share are neither.
_CALL_OR_RESET = re.compile(r"(^|_)(call(?!_(strike|maturity|option|price_error))|reset|noncall)")
# A table with this many results' names is one that we wrote.
_RESULTS_OF_A_RUN = 5


def _meanings(fields: Fields) -> dict[str, str]:
    """The input that each header means."""
    others = {
        squeezed(header): name
        for name, field in fields.items()
        for header in field.metadata["spec"].titles(name)
    }
    return others | {squeezed(name): name for name in fields}


def _bare(title: str) -> str:
    """A title less any unit, as in "Coupon (%)"."""
    return squeezed(HEADER_UNIT.sub("", title))


def header_locator(fields: Fields) -> Locator:
    """The header is the first of the rows that name the most inputs."""
    meanings = _meanings(fields)

    def locate(rows: Sequence) -> tuple[int, int]:
        scores = [len(meanings.keys() & map(squeezed, row)) for row in rows] or [0]
        return max(scores), scores.index(max(scores)) + 1

    return locate


def match_columns(
    header: Sequence[str], fields: Fields, refused: Mapping[str, str], results: Collection[str]
) -> tuple[dict[str, int], list[Problem]]:
    """Each input's column, and what is wrong with the header.

    Parameters
    ----------
    refused
        Headers that mean an input which cannot be read, each with what to do.
    results
        The names of results, which an earlier run may have left in the table.
    """
    meanings = _meanings(fields)
    advice = {squeezed(title): what_to_do for title, what_to_do in refused.items()}
    own_names = {*map(squeezed, fields)} & {*map(_bare, header)}
    is_output = len(set(results) & set(header)) >= _RESULTS_OF_A_RUN
    places: dict[str, int] = {}
    problems, unread = [], []
    for place, title in enumerate(header):
        name = meanings.get(squeezed(title)) or meanings.get(_bare(title))
        is_result = re.sub("^(given_)+", "", key(title)) in results
        # Another header yields to the input's own name, and is no input where it is our result.
        if name and _bare(title) != squeezed(name):
            if squeezed(name) in own_names or (is_result and is_output):
                continue
            if is_result:
                note(f"the column {title!r} is read as {name}")
        if name in places:
            cause = f"has two columns: {header[places[name]]!r} and {title!r}"
            problems.append(Problem(name, cause))
        elif name:
            places[name] = place
        elif _bare(title) in advice and not (is_result and is_output):
            problems.append(Problem(title, advice[_bare(title)]))
        elif not is_result:
            unread.append(title)
    required = [name for name in fields if fields[name].default is MISSING]
    if not places:
        seen = ", ".join(header)[:200]
        raise InputError("", f"no header names the inputs {', '.join(required)}; found {seen!r}")
    ignored = [title for title in unread if _CALL_OR_RESET.search(key(title))]
    if ignored and "first_call_date" not in fields:
        note(
            f"this model has no issuer's call and no coupon reset, so it ignores "
            f"{', '.join(ignored)}; the model at1 prices them"
        )
    for name in (name for name in fields if name not in places):
        spec = fields[name].metadata["spec"]
        suspects = [t for t in unread if _resembles(key(t), name) or spec.has_keyword(key(t))]
        if name in required:
            hint = f"; is {suspects[0]!r} meant for it?" if suspects else ""
            problems.append(Problem(name, f"this required column is missing{hint}"))
        else:
            cause = (
                f"looks like a misspelling of {name}, which would take its default. If it is that "
                "input, give it that name; if not, rename it or add the input, even blank"
            )
            problems += [Problem(title, cause) for title in suspects]
    return places, problems


def _resembles(title: str, name: str) -> bool:
    """A slip of the finger, an abbreviation such as div_yield, or the name with more words."""
    ours, theirs = name.split("_"), title.split("_")
    # One wrong letter in a short word leaves it less alike.
    least = 0.75 if len(title) == len(name) <= 5 else 0.82
    typo = difflib.SequenceMatcher(None, title, name).ratio() >= least
    abbreviated = len(title) > 2 and re.match(
        r"[^_]*_".join(w.removesuffix("s") for w in theirs), name
    )
    return bool(typo or abbreviated or set(ours) < set(theirs))
