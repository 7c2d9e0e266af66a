"""A pool of local processes that end with their parent, at once and in silence."""

import multiprocessing.resource_tracker
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from structcoco.numerics.blas import THREAD_SETTINGS


@contextmanager
def local_pool(jobs: int | None, tasks: int) -> Iterator[tuple[Executor, int]]:
    """loky's pool, which needs no ``if __name__ == "__main__"`` in the user's script, and its size.

    Each worker ends when a pipe closes, as it does here and also when this process is killed.
    """
    from joblib.externals import loky

    def start() -> None:
        if os.name == "posix":  # The workers inherit this, so Ctrl-C spares them as they start.
            multiprocessing.resource_tracker.ensure_running()  # Later, it would undo the mask.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        pool.submit(int)

    workers = min(jobs or loky.cpu_count(), tasks)
    reader, writer = multiprocessing.Pipe(duplex=False)
    environment = dict.fromkeys(THREAD_SETTINGS, "1")
    pool = loky.ProcessPoolExecutor(workers, initializer=_watch, initargs=[reader], env=environment)
    with pool, writer:
        with ThreadPoolExecutor() as thread:  # Only the main thread can be interrupted.
            thread.submit(start).result()
        yield pool, workers


def _watch(pipe: Any) -> None:
    def end_when_closed() -> None:
        try:
            pipe.poll(None)
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_when_closed, daemon=True).start()
