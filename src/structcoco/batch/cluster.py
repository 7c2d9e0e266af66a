"""Dask clusters: connecting to one, and noticing when it cannot do the work."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from structcoco import __version__
from structcoco.errors import InputError, StructCocoError

# In seconds. Workers started along with their scheduler need a few, and a restarted one needs more.
_FIRST_WORKER = 10.0
_NEXT_WORKER = 60.0
_ANSWER = 60.0


class Stopped(StructCocoError):
    """The batch cannot go on, through no fault of a row. ``results`` holds the finished rows."""

    results: Any = None


def check_version(where: str, theirs: str | None, ours: str = __version__) -> None:
    """Refuse a process that would not compute what this one does."""
    if theirs != ours:
        has = f"has structcoco {theirs}" if theirs else "cannot import structcoco"
        raise Stopped(f"{where} {has}; install version {ours} there")


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    """For the command: the executor of the cluster at this address."""
    from distributed import Client

    # Dask logs a traceback for each request that a lost scheduler leaves unanswered.
    for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("--scheduler", f"cannot connect: {error}") from None
    try:
        yield client.get_executor(pure=False)
    finally:
        with suppress(Exception):  # Closing raises whatever went wrong in trying to reconnect.
            client.close(timeout=1)


class Watch:
    """Checks the Dask cluster behind an executor. Any other executor passes.

    Before any work it waits for a worker, and compares every process's version with ours.
    """

    def __init__(self, executor: Executor) -> None:
        # A local function is pickled whole, so it runs where structcoco is missing.
        def version() -> str | None:
            try:
                return __import__("structcoco").__version__
            except ImportError:
                return None

        # Dask has no public way from an executor to its client.
        dask = "distributed." in str(type(executor))
        self._client: Any = vars(executor)["_client"] if dask else None
        self._staffed = time.monotonic()
        if self._client:
            check_version("the Dask scheduler", self._ask("run_on_scheduler", version))
            while not self.check(_FIRST_WORKER):
                time.sleep(0.2)
            for worker, theirs in self._ask("run", version, on_error="ignore").items():
                check_version(f"the Dask worker {worker}", theirs)

    def check(self, patience: float = _NEXT_WORKER) -> bool:
        """Whether there are workers, or some are due. Raises `Stopped` if the work cannot go on."""
        if not self._client:
            return True
        cluster = self._client.cluster
        if self._ask("nthreads") or getattr(cluster, "_adaptive", 0) or getattr(cluster, "plan", 0):
            self._staffed = time.monotonic()
            return True
        if time.monotonic() - self._staffed > patience:
            raise Stopped(
                f"the Dask cluster has had no workers for {patience:g} s; start one with "
                "`dask worker ADDRESS`"
            )
        return False

    def _ask(self, method: str, *args: Any, **options: Any) -> Any:
        if self._client.status == "running":
            with suppress(OSError):
                return getattr(self._client, method)(*args, callback_timeout=_ANSWER, **options)
        raise Stopped("the connection to the Dask scheduler was lost") from None
