"""Curves that move with a parameter: as a still figure, as a frame, and for the site's slider."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from structcoco.display.style import COLOURS, legend_below, panels


@dataclass(frozen=True)
class Slider:
    """The arguments of `structcoco.display.page.Page.slider`."""

    x: ArrayLike
    frames: Mapping[str, Mapping[str, ArrayLike]]
    parameter: str
    start: str
    x_label: str
    y_label: str

    @property
    def curves(self) -> list[str]:
        return list(self.frames[self.start])

    def figure(self) -> Figure:
        """The curves at `start`, with the others faint behind them."""
        figure, axes = panels()
        for curve, colour in zip(self.curves, COLOURS, strict=False):
            others = np.unique([frame[curve] for frame in self.frames.values()], axis=0)
            axes.plot(self.x, others.T, color=colour, linewidth=0.7, alpha=0.25)
            axes.plot(self.x, self.frames[self.start][curve], color=colour, lw=2.2, label=curve)
        title = f"{self.parameter}: {self.start} (others faint)"
        axes.set(xlabel=self.x_label, ylabel=self.y_label, title=title)
        legend_below(figure, columns=min(len(self.curves), 3))
        return figure

    def frame(self) -> pd.DataFrame:
        """A row for each point."""
        columns = [self.parameter, "Curve", self.x_label, self.y_label]
        points = [
            (position, curve, x, y)
            for position, frame in self.frames.items()
            for curve in self.curves
            for x, y in np.column_stack([self.x, frame[curve]])
        ]
        return pd.DataFrame(points, columns=columns)

    def for_site(self, digits: int) -> dict[str, Any]:
        """What the site's script draws."""

        def rounded(values: ArrayLike) -> list[float | None]:
            numbers = np.asarray(values, float)
            return [float(f"{v:.{min(digits, 5)}g}") if np.isfinite(v) else None for v in numbers]

        return {
            "x": rounded(self.x),
            "y": [[rounded(frame[name]) for name in self.curves] for frame in self.frames.values()],
            "positions": list(self.frames),
            "start": list(self.frames).index(self.start),
            "curves": self.curves,
            "colours": COLOURS[: len(self.curves)],
            "labels": {"parameter": self.parameter, "x": self.x_label, "y": self.y_label},
        }
