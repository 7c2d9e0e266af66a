"""The one way in which hot loops are compiled, and cached so that they cannot go stale.

numba's "Notes on Caching" give two limits: it misses edits to kernels in other files, and it keeps
the old values of global constants. So the cache folder (numba's ``CACHE_DIR`` setting) is named by
a hash of all the source that a kernel can reach, as it stands when the first kernel is imported.
"""

import functools
import gc
import hashlib
import multiprocessing
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_LAYERS = [_PACKAGE / name for name in ("numerics", "passage", "models")]
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_settings: Any = numba.config
_lock = threading.Lock()
_was_collecting: list[bool] = []  # At the start of each compilation that is under way.


def kernel(function: Function) -> Function:
    """Compile with numba on first use, without the GIL and without ``fastmath``.

    The kernels of `numerics`, `passage` and `models` are cached on disk. Division by zero follows
    NumPy, so callers check that results are finite. For a quick first use, write ``x**2.0`` and let
    the caller allocate: numba would first compile its integer power, and its allocator.
    """
    source = Path(function.__code__.co_filename)
    with _lock:
        folder = _cache_folder() if any(map(source.is_relative_to, _LAYERS)) else None
        usual = _settings.CACHE_DIR
        _settings.CACHE_DIR = folder or usual
        try:
            compiled = numba.njit(**_OPTIONS)(function)
            if folder:
                compiled._cache = _Cache(function)
            return cast(Function, compiled)
        finally:
            _settings.CACHE_DIR = usual


class _Cache(FunctionCache):
    """numba's own first imports its whole compiler, and SciPy: a third of a short command's time.

    Machine code needs only the runtime that counts references.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Subroutine(CPUDispatcher):
    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)


def subroutine(function: Function) -> Function:
    """Compile into the kernels that call it. Called from Python, it runs as plain Python.

    It needs no entry from Python and no cache of its own, which spares a tenth of the compiling.
    """
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True}
    return cast(Function, _Subroutine(function, targetoptions=options))


@functools.cache
def _cache_folder() -> str | None:
    """The first that can be written: the user's choice, the package's, or the user's cache."""
    modules = "[!.]*.py"  # An editor's lock files start with a dot.
    files = [*_PACKAGE.glob(modules), *(file for layer in _LAYERS for file in layer.rglob(modules))]
    digest = hashlib.sha256(b"\0".join(file.read_bytes() for file in sorted(files))).hexdigest()
    user = platformdirs.user_cache_dir("numba", appauthor=False)
    for root in filter(None, (_settings.CACHE_DIR, _PACKAGE / "__pycache__", user)):
        folder = Path(root, digest[:12]).absolute()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    # A worker's parent has said it, and a notebook's outputs must not depend on the machine.
    if multiprocessing.parent_process() is None and "ipykernel" not in sys.modules:
        _say(
            "no cache folder can be written, so models are compiled in every run. "
            "Set NUMBA_CACHE_DIR to a writable folder to keep them."
        )
    return None


class _PausedCollector(event.Listener):
    """Stops the garbage collector while numba compiles, where it takes a tenth of the time."""

    def on_start(self, _: event.Event) -> None:
        _was_collecting.append(gc.isenabled())
        gc.disable()

    def on_end(self, _: event.Event) -> None:
        if _was_collecting.pop():
            gc.enable()


event.register("numba:compile", _PausedCollector())


def _say(text: str) -> None:
    """Print on stderr. It is no warning, which a caller might turn into an error."""
    if sys.stderr is not None:
        print(f"Note: {text}", file=sys.stderr, flush=True)


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            self.said = True
            _say("compiling the model for its first use, which takes some seconds.")

    def on_end(self, _: event.Event) -> None:
        pass


def announce_compiling() -> AbstractContextManager[Any]:
    """Within this context, say once on stderr if anything is compiled and not read from a cache."""
    return cast(AbstractContextManager[Any], event.install_listener("numba:compile", _Announcer()))
