"""The examples of the draft and of the finished thesis."""

from typing import Any

from structcoco.errors import InputError, Problem
from structcoco.models.derivative import CoCo
from structcoco.models.pennacchi import Bank
from structcoco.papers.common import read_inputs

PAPER = "schmitt"


def coco(version: str = "thesis", **changes: Any) -> CoCo:
    """The contract that the two derivative approaches price.

    Parameters
    ----------
    version
        "thesis" for its Tables 3.2 and 3.4, or "draft" for the example of listings B and C.
    changes
        Other values for any fields.

    Returns
    -------
    CoCo
    """
    return CoCo(**read_inputs(PAPER, "derivative-inputs", version) | changes)


def bank(version: str = "thesis", **changes: Any) -> Bank:
    """The bank that the structural approach prices.

    Parameters
    ----------
    version
        "thesis" for its Table 3.6, or "draft" for the example of listing D.
    changes
        Other values for any fields.

    Returns
    -------
    Bank
    """
    return Bank(**read_inputs(PAPER, "structural-inputs", version) | changes)


def refuse(cause: str, **wrong: object) -> None:
    """Refuse each of a page's parameters that has a true value here."""
    if problems := [Problem(name, cause) for name in wrong if wrong[name]]:
        raise InputError(problems)
