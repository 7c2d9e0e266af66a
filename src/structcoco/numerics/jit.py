"""The one way in which hot loops are compiled, and cached so that they cannot go stale.

numba's "Notes on Caching" give two limits: it misses edits to kernels in other files, and it keeps
the old values of global constants. So each kernel gets a cache folder (numba's ``CACHE_DIR``
setting) that is named by a hash of both. An edit recompiles only the modules that can see it.
"""

import enum
import functools
import hashlib
import multiprocessing
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles its own versions of these modules' functions, and checks its own version.
_BUILT_IN = sys.stdlib_module_names | {"numba", "numpy", "scipy"}
_settings: Any = numba.config
_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile with numba on first use: cached on disk, without the GIL and without ``fastmath``.

    Division by zero follows NumPy, so callers check that results are finite. Define a constant
    above the kernels that read it, so that its value is known when they are hashed.
    """
    with _lock:
        folder, usual = _cache_folder(function), _settings.CACHE_DIR
        _settings.CACHE_DIR = folder or usual
        try:
            compiled = numba.njit(
                cache=bool(folder), nogil=True, error_model="numpy", no_cfunc_wrapper=True
            )(function)
        finally:
            _settings.CACHE_DIR = usual
    return cast(Function, compiled)


def _cache_folder(function: Callable[..., Any]) -> str | None:
    """The first folder that can be written, of the three that numba itself would try."""
    source = Path(function.__code__.co_filename)
    if not source.is_file():
        return None
    digest = hashlib.sha256(b"\0".join(_module_parts(function.__globals__, set()))).hexdigest()
    user = platformdirs.user_cache_dir("numba", appauthor=False)
    for root in filter(None, (_settings.CACHE_DIR, source.parent / "__pycache__", user)):
        folder = Path(root, digest[:12]).absolute()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    _say_that_nothing_is_cached()
    return None


def _module_parts(names: Mapping[str, Any], seen: set[int]) -> Iterator[bytes]:
    """A module's source, and everything in it that numba could build into a kernel."""
    if id(names) in seen:
        return
    seen.add(id(names))
    if (source := Path(names.get("__file__") or "")).is_file():
        yield source.read_bytes()
    for name, value in list(names.items()):
        if not name.startswith("__"):
            yield from _value_parts(value, seen)


def _value_parts(value: Any, seen: set[int]) -> Iterator[bytes]:
    if is_jitted(value):
        yield from _module_parts(value.py_func.__globals__, seen)
    elif isinstance(value, ModuleType):
        # What a package holds depends on which of its modules happen to have been imported.
        if value.__name__.partition(".")[0] not in _BUILT_IN and not hasattr(value, "__path__"):
            yield from _module_parts(vars(value), seen)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None))).encode()
        for item in value:
            yield from _value_parts(item, seen)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum | None):
        yield repr(value).encode()
    elif isinstance(value, enum.EnumMeta):
        yield repr(list(value)).encode()
    elif isinstance(value, type) and issubclass(value, tuple):
        yield repr(getattr(value, "_fields", None)).encode()


def _say(text: str) -> None:
    """Print on stderr. It is no warning, which a caller might turn into an error."""
    if sys.stderr is not None:
        print(f"Note: {text}", file=sys.stderr, flush=True)


@functools.cache
def _say_that_nothing_is_cached() -> None:
    # A worker's parent has said it, and a notebook's outputs must not depend on the machine.
    if multiprocessing.parent_process() is None and "ipykernel" not in sys.modules:
        _say(
            "no cache folder can be written, so models are compiled in every run. "
            "Set NUMBA_CACHE_DIR to a writable folder to keep them."
        )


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
