"""nbval must notice a changed number, a changed point and a cleared output."""

import re
import subprocess
import sys

import nbformat
import numpy as np
import pytest

from structcoco.cli import runner
from structcoco.cli.notebooks import Job, Notebook, select
from structcoco.display.digest import figure_digest
from structcoco.display.style import panels

CELLS = [
    "import numpy as np, pandas as pd\nfrom structcoco.display.page import Page\n"
    "from structcoco.display.style import panels\npage, y = Page(), np.linspace(1, 2, 500)",
    *["a = y.copy()\npage.table('t', pd.DataFrame({'y': a}), 'A table.', formats='.4f')"] * 2,
    *["a = y.copy()\nf, ax = panels()\nax.plot(a)\npage.figure('f', f, 'A line.', alt='')"] * 2,
    *["page.text('Some prose.')"] * 2,
]


def test_nbval_fails_exactly_the_cells_that_drifted(tmp_path):
    path = tmp_path / "drift.ipynb"
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    book.metadata["kernelspec"] = {"name": "python3", "display_name": "", "language": "python"}
    nbformat.write(book, path)
    with runner.running([Job(Notebook(path))]) as results:
        book = nbformat.read(next(results).executed, as_version=4)
    for cell in book.cells[2], book.cells[4]:
        cell.source = cell.source.replace("y.copy()", "y.copy(); a[250] += 0.0001")
    book.cells[6].outputs = []
    nbformat.write(book, path)
    command = [sys.executable, "-m", "pytest", "-v", "--nbval", "--nbval-current-env", path.name]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    verdicts = re.findall(r"Cell \d+ (PASSED|FAILED)", report)
    assert verdicts == ["PASSED", *["PASSED", "FAILED"] * 3], report


# The one sentence that may differ: whether the outside data are on this machine.
WHICH_DATA = re.compile(r"""page\.\w+\(f"[^{\n]*\{outside\.note\('\w+'\)\}\*?"\)""")


def test_no_committed_cell_escapes_nbval():
    """nbval skips the comparison for a cell that was never run, or that is marked to be ignored."""
    for notebook in select(None):
        for cell in notebook.cells:
            if cell["cell_type"] == "code":
                assert cell["execution_count"], f"{notebook.name} has a cleared cell: make refresh"
                if "nbval" in str([cell["source"], cell["metadata"]]).lower():
                    assert WHICH_DATA.fullmatch("".join(cell["source"])), notebook.name
                for output in cell["outputs"]:
                    kind = output.get("name", output["output_type"])
                    assert kind in ("display_data", "execute_result", "stdout"), notebook.name


@pytest.mark.parametrize(
    "draw",
    [
        lambda axes, z: axes.plot(z),
        lambda axes, z: axes.bar(range(z.size), z.ravel()),
        lambda axes, z: axes.scatter(z[0], z[3]),
        lambda axes, z: axes.fill_between(range(6), z[3]),
        lambda axes, z: axes.pcolormesh(z),
        lambda axes, z: axes.imshow(z),
        lambda axes, z: axes.contour(z, levels=[z[3, 3].round(2) + 0.01]),
        lambda axes, z: axes.figure.add_subplot(projection="3d").plot_surface(
            *np.indices((6, 6)), z
        ),
    ],
)
def test_the_digest_sees_one_point_of_any_mark_but_not_rounding_noise(draw):
    def digest(shift):
        z = np.sqrt(np.arange(36.0)).reshape(6, 6)
        z[3, 3] += shift
        figure, axes = panels()
        draw(axes, z)
        return figure_digest(figure, 6)

    assert digest(0) == digest(1e-13) != digest(1e-4)
