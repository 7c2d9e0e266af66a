"""The speed page's tables and plot, from the measurements that ``make bench`` left."""

import io
import json
import textwrap
from itertools import groupby
from pathlib import Path
from typing import Any

from extension.markup import table, write_if_changed
from structcoco.display.escape import markdown

Record = dict[str, Any]


def _time(seconds: float) -> str:
    for unit, size in (("h", 3600), ("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{float(f'{seconds / size:.3g}'):,g}\xa0{unit}"
    return f"{seconds * 1e6:.0f}\xa0µs"


def _megabytes(timing: Record) -> str:
    return f"{float(format(timing['peak_megabytes'], '.2g')):,g}\xa0MB"


def _ratio(record: Record) -> str:
    ratio = record["scale"] * record["peer"]["seconds"] / record["ours"]["seconds"]
    return f"{float(f'{ratio:.3g}'):,.10g}×"


def _comparisons(records: list[Record]) -> str:
    rows = [
        (markdown(r["work"]), markdown(r["beside"]), _time(r["ours"]["seconds"]), _ratio(r))
        for r in records
        if r["peer"]
    ]
    return table(["Work", "Beside", "Ours", "Ratio"], rows, "40 36 12 12", "speed")


def _times(works: list[tuple[str, float]], header: str) -> str:
    # Outside code, Sphinx would make a dash of an option's two hyphens.
    rows = [(f"`{w}`" if w.startswith("structcoco ") else markdown(w), _time(s)) for w, s in works]
    return table([header, "Time"], rows, "82 18", "speed")


def _waits(records: list[Record], *, notebooks: bool) -> str:
    def wait(record: Record, when: str) -> str:
        return f"{_time(record[when])} ({record[when] / record['unit']:.1f})"

    rows = [
        (f"`{r['work'].split(' reproduce ')[-1]}`", wait(r, "first"), wait(r, "later"))
        for r in records
        if (" reproduce " in r["work"]) == notebooks
    ]
    return table(["Notebook" if notebooks else "Command", "First", "Later"], rows, "52 24 24")


def _details(records: list[Record]) -> str:
    details = []
    for r in records:
        ours, peer = r["ours"], r["peer"]
        text = (
            f"Ours took {_time(ours['seconds'])} on {ours['threads']} "
            f"thread{'s' * (ours['threads'] > 1)}, with a peak of {_megabytes(ours)}. The first "
            f"call, with any compilation, took {_time(ours['first_call_seconds'])}."
        )
        if peer:
            scaled = f", scaled by {r['scale']:,.4g} to the same work" * (r["scale"] != 1)
            text += f" The peer took {_time(peer['seconds'])} and {_megabytes(peer)}{scaled}."
        notes = [
            markdown(x[0].upper() + x[1:].rstrip(".")) + "."
            for x in (r["agreement"], r["remark"])
            if x
        ]
        details.append(f"{markdown(r['work'])}\n: {' '.join([text, *notes])}\n")
    return "\n".join(details)


def _growth(records: list[Record]) -> str:
    rows = [
        (
            markdown(r["work"]),
            markdown(f"{r['usual_size']} → {r['larger_size']}"),
            f"{_time(r['usual']['seconds'])} → {_time(r['larger']['seconds'])}",
            f"{_megabytes(r['usual'])} → {_megabytes(r['larger'])}",
        )
        for r in records
    ]
    return table(["Work", "Size", "Time", "Peak memory"], rows, "30 28 21 21")


def _plot(points: list[Record]) -> bytes:
    from structcoco.display.style import panels

    problems = [(name, list(group)) for name, group in groupby(points, lambda p: p["problem"])]
    rows = max(-(-len(problems) // 2), 1)
    figure, axes = panels(rows, 2, height=3.6 * rows, squeeze=False)
    for panel, (problem, group) in zip(axes.flat, problems, strict=False):
        for method in dict.fromkeys(point["method"] for point in group):
            pairs = [(p["seconds"], p["error"]) for p in group if p["method"] == method]
            panel.loglog(*zip(*pairs, strict=True), "o-", markersize=4, label=method)
        panel.set(xlabel="Seconds", ylabel="Error")
        panel.set_title(textwrap.fill(problem, 40))
        panel.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.22))
    for panel in axes.flat[len(problems) :]:
        panel.set_visible(False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    return png.getvalue()


def write_all(book: Path) -> None:
    """Write the page's parts."""
    measured = json.loads((book / "guide" / "speed.json").read_text(encoding="utf-8"))
    records = [record for group in measured["benchmarks"].values() for record in group]

    def of(kind: str) -> list[Record]:
        return [record for record in records if record["kind"] == kind]

    alone = [(r["work"], r["ours"]["seconds"]) for r in of("Comparison") if not r["peer"]]
    parts = {
        "speed-machine.md": f"Measured {measured['date']}, on {markdown(measured['machine'])}.\n",
        "speed-commands.md": _waits(of("Wait"), notebooks=False),
        "speed-notebooks.md": _waits(of("Wait"), notebooks=True),
        "speed-peers.md": _comparisons(of("Comparison")),
        "speed-alone.md": _times(alone, "Work"),
        "speed-details.md": _details(of("Comparison")),
        "speed-growth.md": _growth(of("Growth")),
        "speed-product.md": _times([(r["work"], r["seconds"]) for r in of("Budget")], "Command"),
        "speed-error.png": _plot(sorted(of("Tradeoff"), key=lambda point: point["problem"])),
    }
    for name, content in parts.items():
        write_if_changed(book / "generated" / name, content)
