"""One outcome for each table, figure or section of a paper, however many rows it has."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from structcoco.ledger.rows import AGREEING, Kind, Row
from structcoco.locations import DATA

AS_PRINTED = "reproduced as printed"
RECONSTRUCTED: dict[Kind, str] = {
    "repeated error": "reproduced by repeating an error",
    "corrected formula": "reproduced with a corrected formula",
    "assumed inputs": "reproduced with assumed inputs",
}
NOT_REPRODUCED = "not reproduced"
UNTESTABLE = "cannot be tested"
OUTCOMES = (AS_PRINTED, *RECONSTRUCTED.values(), NOT_REPRODUCED, UNTESTABLE)

# One share for every paper. Below one, so that a stray misprint does not sink a large table.
_ENOUGH = 0.75
_PLACE = re.compile(r"(Table|Figure|Section|Appendix) ([A-Z]?[\d.]*\d|[A-Z]\b)")
_ORDER = ("Table", "Figure", "Section", "Appendix")


@dataclass(frozen=True)
class Count:
    """How many rows agree with the paper and how many differ. The rest cannot be tested."""

    agree: int
    differ: int
    rows: int

    @classmethod
    def of(cls, verdicts: Sequence[str]) -> "Count":
        agree = sum(verdict in AGREEING for verdict in verdicts)
        return cls(agree, verdicts.count("differs"), len(verdicts))

    @property
    def reproduces(self) -> bool:
        return self.agree >= _ENOUGH * self.rows

    @property
    def fails(self) -> bool:
        """Whether too few would agree even if every row that cannot be tested did."""
        return self.rows - self.differ < _ENOUGH * self.rows

    def __str__(self) -> str:
        return f"{self.agree} of {self.rows}" if self.agree or self.differ else "–"


@dataclass(frozen=True)
class Exhibit:
    """A table, figure or section, with the rows that decide its outcome."""

    name: str
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, name: str, rows: Sequence[Row]) -> "Exhibit":
        """Arithmetic on printed numbers tests no model, so it counts only where it stands alone."""
        return cls(name, tuple([row for row in rows if row.basis != "arithmetic"] or rows))

    @property
    def as_printed(self) -> Count:
        """The count on the paper's own inputs and formulas."""
        return Count.of([_as_printed(row) for row in self.rows])

    @property
    def reconstructed(self) -> Count:
        """The count with our reconstructions and assumed inputs."""
        return Count.of([row.reconstructed_verdict or row.verdict for row in self.rows])

    @property
    def outcome(self) -> str:
        if self.as_printed.reproduces:
            return AS_PRINTED
        if not self.reconstructed.reproduces:
            return NOT_REPRODUCED if self.reconstructed.fails else UNTESTABLE
        changes = [
            "assumed inputs" if row.verdict in AGREEING else row.reconstruction_kind
            for row in self.rows
            if _as_printed(row) not in AGREEING
            and (row.reconstructed_verdict or row.verdict) in AGREEING
        ]
        # Of several changes, the one that departs furthest from the paper names the outcome.
        return next(RECONSTRUCTED[kind] for kind in reversed(RECONSTRUCTED) if kind in changes)

    @property
    def link(self) -> str:
        """Where the book shows it."""
        anchor = "-" + re.sub(r"[ .]", "-", self.name.lower())
        links = [row.link for row in self.rows]
        return next((link for link in links if link.endswith(anchor)), links[0])

    @property
    def title(self) -> str:
        """Its name and what it is about, from the chapter's ``subjects.csv``."""
        listing = DATA / self.link.partition("/")[0] / "subjects.csv"
        _, *lines = listing.read_text(encoding="utf-8").splitlines()
        return f"{self.name}: {dict(csv.reader(lines))[self.name]}"


def _as_printed(row: Row) -> str:
    return "no-data" if row.basis == "stand-in" else row.verdict


def place(row: Row) -> str:
    """The first table, figure or section that a row names."""
    named = _PLACE.search(row.where)
    return named[0] if named else row.where


def position(row: Row) -> tuple[int, list[str]]:
    """A key that sorts rows by their place: tables, figures, sections, and then the rest."""
    kind, *numbers = re.split(r"[ .]", place(row))
    return (*_ORDER, kind).index(kind), [part.zfill(4) for part in (kind, *numbers)]


def exhibits(rows: Sequence[Row]) -> list[Exhibit]:
    """The rows grouped by their place."""
    groups: dict[str, list[Row]] = {}
    for row in sorted(rows, key=position):
        groups.setdefault(place(row), []).append(row)
    return [Exhibit.of(name, group) for name, group in groups.items()]
