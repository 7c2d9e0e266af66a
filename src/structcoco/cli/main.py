"""The ``structcoco`` command. Each command imports what it needs, so that help is instant."""

import atexit
import errno
import gc
import json
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from structcoco import __version__, papers
from structcoco.cli import cases, console
from structcoco.cli.extras import require
from structcoco.cli.settings import check_environment
from structcoco.errors import InputError, StructCocoError, StructCocoWarning


class Terminated(KeyboardInterrupt):
    """SIGTERM, with which job queues and containers ask a program to stop."""


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    def stop(*_: Any) -> None:
        raise Terminated

    usual = signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if ours := usual and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


class Commands(click.Group):
    """Turns our errors into a message and an exit status: 2 for bad input, otherwise 1."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """Help is printed before `invoke`, so the console is seen to here."""
        console.prepare()
        try:
            try:
                return super().main(*args, **kwargs)
            finally:
                console.flush()
        except OSError as error:
            # A reader such as `head` has all it wants. Windows reports that as EINVAL.
            closed = errno.EINVAL if sys.platform == "win32" else errno.EPIPE
            if error.errno not in (errno.EPIPE, closed):
                where = f" ({error.filename})" if error.filename else ""
                click.echo(f"Error: {error.strerror or error}{where}", err=True)
            sys.exit(1)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _sigterm_as_ctrl_c(), warnings.catch_warnings():
                warnings.simplefilter("always", StructCocoWarning)
                warnings.showwarning = lambda text, *_, **__: click.echo(f"Note: {text}", err=True)
                return super().invoke(ctx)
        except KeyboardInterrupt as error:
            notes = "".join(getattr(error, "__notes__", ()))
            click.echo("\n" * sys.stderr.isatty() + f"Interrupted.{notes}", err=True)
            ctx.exit(143 if isinstance(error, Terminated) else 130)
        except MemoryError:
            click.echo("Error: there is not enough memory; split the work", err=True)
            ctx.exit(1)
        except StructCocoError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="structcoco")
def main() -> None:
    """Structural models of contingent convertible bonds, checked against five papers."""
    check_environment()
    # Collecting garbage while numba and pandas load, and at exit, takes a third of a short run.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


@main.command()
@click.argument("target", metavar="[PAPER[/NOTEBOOK]]", required=False)
@click.option(
    "-p",
    "--parameter",
    "parameters",
    type=(str, str),
    multiple=True,
    metavar="NAME VALUE",
    help="Set a notebook parameter. Repeat for more.",
)
@click.option(
    "--sweep",
    type=(str, str),
    metavar="NAME VALUES",
    help="Run once for each value, as in 3,4,5, and stack each exhibit's numbers in one table.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    default="structcoco-results",
    show_default=True,
    help="The folder for the results.",
)
@click.option("--list", "listing", is_flag=True, help="List notebooks and parameters; run nothing.")
def reproduce(
    target: str | None,
    parameters: tuple[tuple[str, str], ...],
    sweep: tuple[str, str] | None,
    out: Path,
    listing: bool,
) -> None:
    """Run the notebooks of one paper, or of all.

    Writes the executed notebooks, every table as CSV and LaTeX, and every figure as CSV, PNG and
    PDF.
    """
    from structcoco.cli.notebooks import assign, select, swept

    notebooks = select(target)
    if listing:
        for notebook in sorted(notebooks, key=lambda notebook: notebook.name):
            click.echo(notebook.name)
            for name, default in notebook.defaults.items():
                click.echo(f"    {name} = {default!r}")
        return
    jobs = swept(notebooks, parameters, *sweep) if sweep else assign(notebooks, parameters)
    require("notebooks", "papermill", "ipykernel", "matplotlib")
    from structcoco.cli import publishing

    chosen = {job.notebook for job in jobs}
    if skipped := [notebook.name for notebook in notebooks if notebook not in chosen]:
        click.echo(f"Skipping what takes none of the parameters: {', '.join(skipped)}", err=True)
    click.echo(f"Notebooks to run: {len(jobs)}", err=True)
    publishing.reproduce(jobs, out, swept=sweep[0] if sweep else None)
    click.echo(f"Results are in {out}", err=True)


@main.command()
@click.argument("paper", metavar="[PAPER]", type=click.Choice(list(papers.PAPERS)), required=False)
@click.option("--json", "as_json", is_flag=True, help="Print a list of objects.")
def ledger(paper: str | None, as_json: bool) -> None:
    """Compare printed results with ours.

    Ours are those that the book's notebooks recorded. `structcoco reproduce` computes them again.
    """
    from structcoco.ledger.report import as_records, as_text

    ledgers = {name: papers.ledger(name) for name in ([paper] if paper else papers.PAPERS)}
    click.echo(json.dumps(as_records(ledgers), indent=1) if as_json else as_text(ledgers))


@main.command()
@click.argument("paper", metavar="[PAPER]", type=click.Choice(list(papers.PAPERS)), required=False)
def fetch(paper: str | None) -> None:
    """Download data that we may not pass on.

    The files come from their authors' repositories, and each is checked against its checksum. They
    go to $STRUCTCOCO_DATA, or else to your cache folder. No other command downloads anything.
    """
    from structcoco import outside

    if paper and not outside.files(paper):
        click.echo(f"{paper} needs no outside data", err=True)
        return
    for name in [paper] if paper else outside.sources():
        click.echo("\n".join(outside.fetch(name)), err=True)


for _command in (cases.example, cases.value, cases.calibrate, cases.compare):
    main.add_command(_command)
