"""Parts of pages that come from the code, the data and the last run, written to ``generated/``."""

import json
import platform
from importlib.metadata import version
from pathlib import Path

from extension.edition import Repository, description
from extension.markup import table, write_if_changed
from structcoco import __version__, papers
from structcoco.cli.notebooks import select
from structcoco.display.escape import markdown
from structcoco.locations import DATA

_STACK = ("numpy", "scipy", "pandas", "numba", "matplotlib", "papermill", "nbval", "jupyter-book")


def exhibit_map() -> str:
    """Every table and figure of every paper, linked to ours."""
    parts = []
    for name, paper in papers.PAPERS.items():
        rows = [
            (f"[{markdown(row.exhibit)}](#{name}-{row.name})", f"`{name}/{row.notebook}`", row.name)
            for row in papers.read_data(name, "exhibits").itertuples()
        ]
        parts += [f"## {paper.authors}\n", table(["Exhibit", "Notebook", "File name"], rows)]
    return "\n".join(parts)


def data_files() -> str:
    """Each data file with the source that its opening lines give."""
    rows = []
    for path in sorted(DATA.rglob("*.csv")):
        if path.stem not in ("verdicts", "exhibits", "subjects"):
            lines = path.read_text(encoding="utf-8").splitlines()
            source = " ".join(line.lstrip("# ") for line in lines if line.startswith("#"))
            rows.append(f"`{path.relative_to(DATA).as_posix()}`\n: {markdown(source)}\n")
    return "\n".join(rows)


def last_run(book: Path) -> str:
    """Versions, and each notebook's seed and time."""
    runs = json.loads((book / "chapters" / "runs.json").read_text())
    stack = ", ".join(f"{name} {version(name)}" for name in _STACK)
    rows = [
        (
            f"[{notebook.name}](/chapters/{notebook.name}.ipynb)",
            notebook.defaults.get("seed", "–"),
            f"{runs[notebook.name]['seconds']:.0f}",
        )
        for notebook in sorted(select(None), key=lambda notebook: notebook.name)
        if notebook.name in runs
    ]
    return (
        f"This copy was built by structcoco {__version__} on Python {platform.python_version()} "
        f"({platform.system()}, {markdown(platform.machine())}), with {stack}.\n\n"
        + table(["Notebook", "Parameter `seed`", "Seconds"], rows)
    )


def book_bibtex(repository: Repository | None) -> str:
    """The book's own entry, with its address if the build knows it."""
    fields = {
        "author": "{The structcoco developers}",
        "title": "structcoco: contingent convertible bonds, reproduced",
        "year": "2027",
        "version": __version__,
        "note": f"Version {description()}",
    }
    if repository:
        fields["url"] = repository.site or repository.address
    lines = ",\n".join(f"  {name:7} = {{{text}}}" for name, text in fields.items())
    return f"```bibtex\n@misc{{structcoco,\n{lines}\n}}\n```\n"


def tracker(repository: Repository | None) -> str:
    """Where to dispute a row: a link only if the build knows the address."""
    if repository is None:
        return "Open an issue in the tracker of the repository that holds this book's source.\n"
    form = f"{repository.address}/issues/new?template=dispute-a-row.yml"
    return f"[Open an issue]({form}) in the tracker of `{repository.name}`.\n"


def write_all(book: Path) -> None:
    """Write every part."""
    repository = Repository.from_environment()
    parts = {
        "exhibits": exhibit_map(),
        "tracker": tracker(repository),
        "data": data_files(),
        "run": last_run(book),
        "bibtex": book_bibtex(repository),
    }
    for name, text in parts.items():
        write_if_changed(book / "generated" / f"{name}.md", text)
