"""Printed results against computed ones, and the verdicts."""

from structcoco.ledger.rows import (
    BASES,
    VERDICTS,
    Reconstruction,
    Row,
    Slip,
    claim,
    label,
    no_data,
    number,
)

__all__ = [
    "BASES",
    "VERDICTS",
    "Reconstruction",
    "Row",
    "Slip",
    "claim",
    "label",
    "no_data",
    "number",
]
