"""Figures of outside data, which are pixels only: a vector file would hold the series."""

import io
from collections.abc import Callable

from matplotlib.figure import Figure
from matplotlib.image import BboxImage, imread

from structcoco import outside
from structcoco.display.digest import figure_digest

_DPI = 150  # That of `Page.figure`, which then passes the pixels through unchanged.


def picture(paper: str, name: str, draw: Callable[[], Figure], *, digits: int = 4) -> Figure:
    """A figure for `Page.figure`: drawn if the paper's files are here, or else as last stored.

    `digits` is how many digits of the drawn data are the same on every machine.
    """
    if outside.present(paper):
        drawn, buffer = draw(), io.BytesIO()
        digest = figure_digest(drawn, digits)
        drawn.savefig(buffer, format="png", dpi=_DPI, metadata={"Software": None})
        png = buffer.getvalue()
        outside.keep(paper, name, png=png, digest=digest)
    else:
        digest = outside.load(paper, name)["digest"]
        png = outside.stored_path(paper, f"{name}.png").read_bytes()
    pixels = imread(io.BytesIO(png))
    figure = Figure(figsize=(pixels.shape[1] / _DPI, pixels.shape[0] / _DPI))
    image = BboxImage(figure.bbox, interpolation="antialiased")
    image.set_data(pixels)
    figure.add_artist(image)
    # Unseen, but part of this figure's digest: nbval compares the drawn data by either route.
    figure.add_subplot(visible=False).text(0, 0, digest)
    return figure
