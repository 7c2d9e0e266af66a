"""The files that a page writes for each exhibit, in the folder ``STRUCTCOCO_EXHIBITS``."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from structcoco.display.csv import write_csv


def path(file_name: str) -> Path | None:
    """Where the file goes, or None if no exports are wanted."""
    if not (folder := os.environ.get("STRUCTCOCO_EXHIBITS")):
        return None
    Path(folder).mkdir(parents=True, exist_ok=True)
    return Path(folder, file_name)


def with_units(frame: pd.DataFrame, units: Mapping[str, str]) -> pd.DataFrame:
    """The frame with headers such as "coupon (%)"."""
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in units.items() if unit})


def without_units(frame: pd.DataFrame, units: Mapping[str, str]) -> list[str]:
    """The columns of numbers whose unit is not declared, in the header, or in a column "unit"."""
    if {"unit", "Unit"} & set(frame.columns):
        return []
    numbers = [str(name) for name in frame.select_dtypes("float") if name not in units]
    return [name for name in numbers if not any(mark in name for mark in ("(", "%", ", "))]


def write_numbers(name: str, frame: pd.DataFrame, units: Mapping[str, str], warning: str) -> None:
    """Every digit of a tidy frame, with any warning in a column of its own."""
    if target := path(f"{name}.csv"):
        frame = with_units(frame, units)
        with target.open("wb") as file:
            write_csv(frame.assign(warning=warning) if warning else frame, file)
