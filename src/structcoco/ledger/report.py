"""The ledgers of several papers, as records and as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from structcoco.ledger.exhibits import OUTCOMES, exhibits
from structcoco.ledger.rows import VERDICTS, WORDS, Row, decimals

_PLURAL = {"matches": "match", "close": "are close", "differs": "differ"}


def tally(rows: Sequence[Row]) -> str:
    """The counts of verdicts, as a phrase."""
    counts = Counter(row.verdict for row in rows)
    singular = WORDS | {"close": "is close"}
    plural = WORDS | _PLURAL
    *first, last = [
        f"{count} {plural[verdict] if count > 1 else singular[verdict]}"
        for verdict in VERDICTS
        if (count := counts[verdict])
    ] or ["no rows"]
    return f"{', '.join(first)} and {last}" if first else last


def as_record(row: Row) -> dict[str, Any]:
    """A flat record. A printed number is a number, with its precision in ``decimals``."""
    printed: float | str | None = row.printed
    places = None
    if row.kind == "number" and row.printed is not None:
        with suppress(ValueError):
            printed, places = float(row.printed), decimals(row.printed)
    return {
        "id": row.id,
        "where": row.where,
        "what": row.what,
        "kind": row.kind,
        "printed": printed,
        "decimals": places,
        "computed": row.computed,
        "verdict": row.verdict,
        "cause": row.cause,
        "basis": row.basis,
        "reading": row.reading,
        "reconstruction_kind": row.reconstruction_kind,
        "reconstructed": row.reconstructed,
        "reconstructed_verdict": row.reconstructed_verdict,
    }


def as_records(ledgers: Mapping[str, Sequence[Row]]) -> list[dict[str, Any]]:
    """One record a row, led by its paper."""
    return [{"paper": paper} | as_record(row) for paper, rows in ledgers.items() for row in rows]


def row_text(row: Row) -> str:
    """A row on one line, with any cause and reconstruction under it."""
    result = f"printed {row.printed or '?'}, computed {row.computed_text or 'nothing'}"
    if row.kind == "claim":
        result = row.computed_text or "not tested"
    if row.basis != "model":
        result += f" [{WORDS[row.basis]}]"
    lines = [f"{WORDS[row.verdict]}: {row.where}: {row.what.rstrip('.')}: {result} ({row.id})"]
    if row.cause:
        lines.append(row.cause)
    if row.reconstructed_verdict:
        lines.append(
            f'With the reconstruction "{row.reading}" ({row.reconstruction_kind}): '
            f"{row.reconstructed_text or 'nothing'} ({WORDS[row.reconstructed_verdict]})"
        )
    return "\n    ".join(lines)


def as_text(ledgers: Mapping[str, Sequence[Row]]) -> str:
    """Every row, and then each paper's counts and outcomes."""
    lines = []
    for paper, rows in ledgers.items():
        lines += [paper, *(f"  {row_text(row)}" for row in rows), ""]
    for paper, rows in ledgers.items():
        lines.append(f"{paper}: of {len(rows)} rows, {tally(rows)}")
        judged = exhibits(rows)
        for outcome in OUTCOMES:
            if names := [exhibit.name for exhibit in judged if exhibit.outcome == outcome]:
                lines.append(f"  {outcome.capitalize()}: {', '.join(names)}")
    return "\n".join(lines)
