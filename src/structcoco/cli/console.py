"""Output that survives any console: a narrow encoding, a closed stream, a full disk."""

import io
import os
import sys


def prepare() -> None:
    """Have both streams escape what their encoding lacks. Our JSON is ASCII, so it is safe."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # Closed by the caller, or never opened, as under pythonw.
            setattr(sys, name, stream := open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def flush() -> None:
    """Write what is pending. If that fails, drop it, or Python would complain again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise
