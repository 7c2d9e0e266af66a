"""The commands on tables of cases: ``example``, ``value``, ``calibrate`` and ``compare``."""

from pathlib import Path
from typing import Any

import click

from structcoco.models import COMPARISON, DEFAULT_CALIBRATION, MODEL_NAMES, load

_PATH = click.Path(path_type=Path, readable=False)
_SHARED = [
    click.Option(["--json", "as_json"], is_flag=True, help="Print a list of objects."),
    click.Option(["--out"], type=_PATH, help="Write .csv, .xlsx, .json, .parquet or .tex."),
    click.Option(["--decimal"], type=click.Choice(".,"), help="The file's decimal mark."),
    click.Option(["--encoding"], help="The file's encoding, such as cp1250."),
    click.Option(["--sheet"], help="The worksheet to read."),
    click.Option(
        ["--day-first/--month-first"],
        default=None,
        help="Whether 03/04/2027 is in April, where no other date settles it.",
    ),
    click.Option(["--jobs"], type=int, help="Processes. Default: every core."),
    click.Option(["--scheduler"], help="Run on the Dask cluster at this address."),
    click.Option(
        ["--checkpoint"],
        type=_PATH,
        help="Keep finished rows here, even after the run. Runs resume without it too.",
    ),
]


class TableCommand(click.Command):
    """A command that takes the shared options, and those that the models declare."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Import models, starting with the one that is named, only until every flag is known."""
        flags = {arg.partition("=")[0] for arg in args if arg.startswith(("--", "-h"))}
        for name in sorted(MODEL_NAMES, key=lambda name: name not in args):
            known = {flag for param in self.params for flag in param.opts + param.secondary_opts}
            if flags <= known:
                break
            model = load(name).calibration if self.name == "calibrate" else load(name)
            for option, field in model.options.items() if model else ():
                if (flag := "--" + option.replace("_", "-")) not in known:
                    self.params.append(_option(flag, field.metadata["spec"], name))
        return super().parse_args(ctx, args)


def _option(flag: str, spec: Any, model: str) -> click.Option:
    return click.Option(
        [flag],
        is_flag=spec.kind == "flag",
        multiple=spec.kind == "text",
        type=click.Choice(spec.options) if spec.options else None,
        help=f"{model}: {spec.doc}",
    )


@click.command()
@click.argument("model")
def example(model: str) -> None:
    """Print a small valid input file.

    MODEL is one that `value` takes; or "compare"; or, for `calibrate`, "calibrate" or
    "calibrate-MODEL". The file is CSV, or JSON if inputs are lists.
    """
    from structcoco.cli.tables import print_example

    print_example(model)


@click.command(
    cls=TableCommand,
    params=[*_SHARED],
    epilog="\b\nMODEL is one of:\n  " + "\n  ".join(MODEL_NAMES),
)
@click.argument("model", metavar="MODEL", type=click.Choice(MODEL_NAMES))
@click.argument("file", type=_PATH)
def value(model: str, **options: Any) -> None:
    """Value the cases in a file.

    FILE is CSV, TSV, xlsx, JSON, Parquet or Stata, with one case a row; "-" is standard input.
    `structcoco example MODEL` prints one to start from. The status is 2 for bad input, and 1 if a
    row's method failed.
    """
    from structcoco.cli import tables

    tables.run(model, **options)


@click.command(cls=TableCommand, params=[*_SHARED])
@click.option("--model", default=DEFAULT_CALIBRATION, show_default=True, help="The model to fit.")
@click.argument("file", type=_PATH)
def calibrate(model: str, **options: Any) -> None:
    """Fit a model to market quotes.

    `structcoco example calibrate-MODEL` prints a FILE to start from. A blank quote is left out of
    the fit. The status is 2 for bad input, and 1 if a row has no result. A fit that did not
    converge is written all the same, and a note says so.
    """
    from structcoco.cli import tables

    tables.run(model, calibrating=True, **options)


@click.command(params=[*_SHARED])
@click.option("--inputs", metavar="MODEL", help="Give this model's own inputs, ready for `value`.")
@click.argument("file", type=_PATH)
def compare(**options: Any) -> None:
    """Put each bank in a file through every model.

    A row of FILE states a bank and its CoCo, as an annual report and a term sheet do.
    `structcoco example compare` prints one to start from. Where a model cannot state a bank, a note
    says why, and the others go on.
    """
    from structcoco.cli import tables

    tables.run(COMPARISON, **options)
