"""A few lines of text that change when any plotted number does. nbval compares them.

A hash of rounded values would flip whenever rounding noise carried any one of thousands of points
over a boundary. So each set of values becomes a weighted sum, rounded once. The weights lie between
1 and 2 and differ by position: one point that moves by the resolution always changes the sum, and
so, in general, do two that swap.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from numpy.typing import ArrayLike


def checksum(values: ArrayLike, digits: int) -> str:
    """The count and weighted sum, resolved to `digits` digits of the largest value."""
    flat: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
    finite = np.isfinite(flat)
    weights = 1 + (np.arange(1, flat.size + 1) * 0.6180339887498949) % 1
    largest = np.abs(flat[finite]).max(initial=1e-9)
    # The odd factor keeps round values, such as 1 and 100, away from a change of scale.
    exponent = int(np.floor(np.log10(largest * 1.01234567))) + 1 - digits
    total = round(float(weights[finite] @ flat[finite]) / 10.0**exponent)
    gaps = "" if finite.all() else f" gaps {weights[~finite].sum():.3f}"
    return f"{flat.size}:{total}e{exponent}{gaps}"


def figure_digest(figure: Figure, digits: int) -> str:
    """One line for each kind of mark on each panel. Take it before the figure is drawn."""
    lines = []
    for number, axes in enumerate(figure.axes, start=1):
        if axes.get_label() == "<colorbar>":
            continue
        lines.append(f"panel {number}: {axes.get_title()}|{axes.get_xlabel()}|{axes.get_ylabel()}")
        groups: dict[str, list[Any]] = defaultdict(list)
        for kind, values in _marks(axes):
            groups[kind].append(np.ma.asarray(values, dtype=float).ravel())
        for kind, parts in groups.items():
            lines.append(f"  {kind} {checksum(np.ma.concatenate(parts), digits)}")
        words = [text.get_text() for text in axes.texts] + axes.get_legend_handles_labels()[1]
        if any(words):
            lines.append("  text " + "|".join(words))
    return "\n".join(lines)


def _marks(axes: Axes) -> Iterator[tuple[str, Any]]:
    def coordinates(kind: str, points: Any) -> Iterator[tuple[str, Any]]:
        points = np.ma.asarray(points, dtype=float)
        for index, name in enumerate("xyz"[: points.shape[-1]]):
            values = points[..., index]
            logarithmic = getattr(axes, f"get_{name}scale")() == "log"
            yield f"{kind} {name}", np.ma.log10(values) if logarithmic else values

    for line in axes.lines:
        solid = getattr(line, "get_data_3d", None)
        yield from coordinates("lines", np.transpose(solid()) if solid else line.get_xydata())
    for patch in axes.patches:
        corners = patch.get_patch_transform().transform(patch.get_path().vertices)
        yield from coordinates("patches", corners)
    for image in axes.images:
        yield "image", image.get_array()
        yield "image extent", image.get_extent()
    for collection in axes.collections:
        if collection.get_array() is not None:
            yield "colours", collection.get_array()
        solid = _solid_points(collection)
        if solid is not None:
            yield from coordinates("solids", solid)
        elif isinstance(collection, QuadMesh):
            yield from coordinates("mesh", collection.get_coordinates())
        elif isinstance(collection, PathCollection):
            yield from coordinates("points", collection.get_offsets())
        else:
            for path in collection.get_paths():
                yield from coordinates("shapes", path.vertices)


def _solid_points(collection: Any) -> Any:
    """The corners of a surface, which matplotlib keeps only privately."""
    if hasattr(collection, "_faces"):
        padding = np.broadcast_to(collection._invalid_vertices, collection._faces.shape[:2])
        return collection._faces[~padding]
    if hasattr(collection, "_vec"):  # The same, before matplotlib 3.11.
        return collection._vec[:3].T
    if type(collection).__name__.endswith("3DCollection"):
        raise TypeError(f"cannot read the data of a {type(collection).__name__}")
    return None
