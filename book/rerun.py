"""Running the notebooks for the Makefile: into the book, or over their committed outputs."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import click

from structcoco import outside, papers
from structcoco.cli.main import Commands
from structcoco.cli.notebooks import Job, Notebook, select
from structcoco.cli.publishing import publish
from structcoco.cli.runner import running
from structcoco.cli.settings import check_environment
from structcoco.locations import DATA, NOTEBOOKS, fingerprint

CHAPTERS = NOTEBOOKS.parent / "book" / "chapters"


@click.group(cls=Commands)
def main() -> None:
    """Maintain the book."""
    check_environment()


@main.command()
@click.option("--out", type=click.Path(path_type=Path), default=CHAPTERS)
def run(out: Path) -> None:
    """Run every notebook whose cells, source or data have changed, into the book."""
    _say_which_data()
    out.mkdir(parents=True, exist_ok=True)
    record = out / "runs.json"
    runs = json.loads(record.read_text()) if record.exists() else {}
    source = fingerprint() + version("matplotlib") + outside.stamp(*outside.sources())
    stamps: dict[Notebook, str] = {}
    for notebook in select(None):
        summarised = [stamp for other, stamp in stamps.items() if notebook.summarises(other)]
        stamps[notebook] = _stamp(notebook, "".join([source, *summarised]))
    for name in runs.keys() - {notebook.name for notebook in stamps}:
        (out / f"{name}.ipynb").unlink(missing_ok=True)
        shutil.rmtree(out / name, ignore_errors=True)
        del runs[name]
    stale = [
        notebook
        for notebook, stamp in stamps.items()
        if runs.get(notebook.name, {}).get("stamp") != stamp
        or not (out / f"{notebook.name}.ipynb").exists()
    ]
    try:
        with running([Job(notebook) for notebook in stale], out.resolve()) as results:
            for result in results:
                publish([result], out)
                notebook = result.job.notebook
                runs[notebook.name] = {"stamp": stamps[notebook], "seconds": result.seconds}
    finally:
        record.write_text(json.dumps(runs, indent=1, sort_keys=True))


def _say_which_data() -> None:
    """This also refuses an altered file before any notebook runs."""
    for paper in outside.sources():
        click.echo(f"{paper}: {outside.note(paper)}", err=True)


@contextmanager
def _storing() -> Iterator[None]:
    """Collect what notebooks compute from outside data, and store it once all have succeeded."""
    with tempfile.TemporaryDirectory() as staging:
        os.environ[outside.STAGING] = staging
        try:
            yield
        finally:
            del os.environ[outside.STAGING]
        for folder in Path(staging).glob("*/stored"):
            shutil.copytree(folder, DATA / folder.relative_to(staging), dirs_exist_ok=True)


def _stamp(notebook: Notebook, source: str) -> str:
    cells = [(cell["cell_type"], cell["source"], cell["metadata"]) for cell in notebook.cells]
    return hashlib.sha256(json.dumps([source, cells]).encode()).hexdigest()


@main.command()
@click.argument("target", required=False)
@click.option("--out", type=click.Path(path_type=Path), help="Also write the exhibits here.")
def refresh(target: str | None, out: Path | None) -> None:
    """Rewrite the committed outputs of TARGET, and for a whole paper its pinned verdicts.

    Stored results on outside data are rewritten if the files are here, and otherwise kept.
    """
    jobs = [Job(notebook) for notebook in select(target)]
    _say_which_data()
    with _storing(), running(jobs) as results:
        for result in results:
            shutil.copyfile(result.executed, result.job.notebook.path)
            if out:
                publish([result], out)
    for paper in papers.PAPERS:
        if target in (None, paper):
            lines = ["# Our verdicts, pinned by `make refresh`. A test fails when one changes."]
            lines.append("id,verdict,basis,reconstructed_verdict")
            lines += [
                f"{row.id},{row.verdict},{row.basis},{row.reconstructed_verdict or ''}"
                for row in papers.ledger(paper)
            ]
            (DATA / paper / "verdicts.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
