"""One BLAS thread for work on small matrices."""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

THREAD_SETTINGS = "NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"
"""The variables by which a new process is given its share of the cores."""

_lock = threading.Lock()
_holders: set[object] = set()
_limit = ExitStack()


@functools.cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  SciPy's own BLAS must be loaded to be found.

    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS until the last caller leaves, since the limit holds for the whole process.

    On a busy machine, BLAS threads that wait for one another make a small product hundreds of
    times slower.
    """
    holder = object()
    with _lock:
        if not _holders:
            for library in _libraries():
                if (threads := library.num_threads) not in (1, None):
                    library.set_num_threads(1)
                    _limit.callback(library.set_num_threads, threads)
        _holders.add(holder)
    try:
        yield
    finally:
        with _lock:
            _holders.remove(holder)
            if not _holders:
                _limit.close()
