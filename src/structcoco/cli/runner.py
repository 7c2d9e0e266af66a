"""Running notebooks through papermill: side by side, on this interpreter."""

import logging
import os
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import joblib
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from tqdm import tqdm

from structcoco.cli.notebooks import Job, Notebook, is_folded
from structcoco.errors import InputError, StructCocoError
from structcoco.ledger.recorded import EXECUTED, descriptions
from structcoco.numerics.blas import THREAD_SETTINGS


@dataclass(frozen=True)
class Run:
    """An executed notebook and its exports, in a temporary folder."""

    job: Job
    executed: Path
    exports: Path
    seconds: float


@contextmanager
def running(jobs: Sequence[Job], earlier: Path | None = None) -> Iterator[Iterator[Run]]:
    """Yield the runs as they finish. Leaving the block stops the rest and removes their files.

    A page that summarises others waits for those that run with it. It finds the rest in the folder
    `earlier`, or else as committed.
    """
    cores = joblib.cpu_count()
    workers = max(1, min(cores, len(jobs), int(os.environ.get("STRUCTCOCO_JOBS", cores))))
    # Notebooks share the cores, unless the user has set the threads.
    environment = dict.fromkeys(THREAD_SETTINGS, str(cores // workers)) | os.environ
    kernels: list[AsyncKernelManager] = []
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with (
        tempfile.TemporaryDirectory(prefix="structcoco-") as staging,
        ThreadPoolExecutor(workers) as pool,
        tqdm(total=len(jobs), unit="notebook", disable=None, leave=False) as bar,
    ):
        environment[EXECUTED] = os.pathsep.join([staging, str(earlier or "")])

        def run(job: Job, folder: Path, sources: list[Future[Run]]) -> Run:
            for source in sources:
                source.result()
            return _execute(job, folder, environment, kernels)

        futures: dict[Future[Run], Job] = {}
        for number, job in enumerate(jobs):
            # A run on other parameters records no rows, so it stays out of the ledger's sight.
            folder = Path(staging, str(number)) if job.parameters else Path(staging)
            sources = [f for f, other in futures.items() if job.notebook.summarises(other.notebook)]
            futures[pool.submit(run, job, folder, sources)] = job

        def finished() -> Iterator[Run]:
            for count, future in enumerate(as_completed(futures), start=1):
                bar.write(f"[{count}/{len(jobs)}] {_report(future.result())}", file=sys.stderr)
                bar.update()
                yield future.result()

        try:
            yield finished()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for kernel in kernels:
                with suppress(AttributeError, OSError):
                    kernel.provisioner.process.kill()  # type: ignore[union-attr]


def _report(run: Run) -> str:
    """What ran, how long it took, and what its page warned of."""
    given = "".join(f", {name} = {value!r:.40}" for name, value in run.job.parameters.items())
    lines = [f"{run.job.notebook.name}{given} ({run.seconds:.1f} s)"]
    outputs = descriptions(Notebook(run.executed).cells)
    lines += [f"Note: {output['warning']}" for output in outputs if "warning" in output]
    return "\n".join(lines)


def _execute(
    job: Job, folder: Path, environment: Mapping[str, str], kernels: list[AsyncKernelManager]
) -> Run:
    notebook = job.notebook
    exhibits = folder / notebook.name
    exhibits.mkdir(parents=True)
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as sockets:

        class OwnKernel(AsyncKernelManager):
            """This interpreter's kernel, whatever kernels the user has registered."""

            def __init__(self, **options: Any) -> None:
                if os.name == "posix":  # Files, unlike ports, cannot clash between kernels.
                    options |= {"transport": "ipc", "ip": os.path.join(sockets, "kernel")}
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
                kernels.append(self)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                options["env"] = {**environment, "STRUCTCOCO_EXHIBITS": str(exhibits)}
                await super().start_kernel(**options)

        try:
            executed = papermill.execute_notebook(
                nbformat.read(notebook.path, as_version=4),
                None,
                parameters=job.parameters,
                kernel_name="python3",
                kernel_manager_class=OwnKernel,
                shutdown_kernel="immediate",
                coalesce_streams=True,  # Timing decides where a kernel splits printed text.
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                # Garbage is seldom collected, for the reason that `main` gives.
                extra_arguments=["--IPKernelApp.exec_lines=__import__('gc').set_threshold(500000)"],
            )
        except papermill.PapermillExecutionError as error:
            raise _explain(job, error) from None
        except DeadKernelError:
            raise StructCocoError(f"{notebook.name}: its kernel died; is memory short?") from None
    target = folder / f"{notebook.name}.ipynb"
    nbformat.write(_without_run_details(executed), target)
    return Run(job, target, exhibits, time.perf_counter() - start)


def _explain(job: Job, error: Any) -> StructCocoError:
    # Count cells as the source notebook does: papermill inserts one after the parameters.
    number = error.cell_index + (0 if job.parameters else 1)
    where = f"{job.notebook.name} failed in cell {number} ({error.source.strip().splitlines()[0]})"
    if error.ename == "InputError":
        return InputError("", f"{where}\n{error.evalue}")
    return StructCocoError(f"{where}\n{error.ename}: {error.evalue}")


def _without_run_details(executed: Any) -> Any:
    """Drop times, versions and random ids, so that a rerun is byte-identical."""
    executed.metadata = nbformat.from_dict(
        {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python", "pygments_lexer": "ipython3"},
        }
    )
    for number, cell in enumerate(executed.cells, start=1):
        cell.id = f"cell-{number}"
        tags = cell.metadata.get("tags")
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if "outputs" in cell and is_folded(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return executed
