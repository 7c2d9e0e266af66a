"""A file of finished rows, from which an interrupted batch resumes.

Format 1 is JSON lines. The first line is ``{"structcoco_checkpoint": 1}``. Each other line holds a
row's ``key``, its ``results``, and the ``version`` of structcoco that computed them. The key is a
hash of the task and of the inputs, so rows may be reordered, added or edited between runs. A line
that was cut short is ignored. Rows that are fitted together share one line, whose results are
lists. Another version's lines stay in the file and are not used, as it may have been wrong.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from structcoco import __version__
from structcoco.batch.cluster import Stopped
from structcoco.errors import InputError
from structcoco.inputs.table import note

_FIRST_LINE = b'{"structcoco_checkpoint": 1}\n'


def _plain(item: Any) -> Any:
    """An array, a model's inputs or a date, as JSON can hold it."""
    return (
        item.tolist() if hasattr(item, "tolist") else getattr(item, "__dict__", None) or str(item)
    )


class Checkpoint:
    """Finished rows of one task, such as a calibration. Each is written as it arrives.

    A disk that is full stops the batch, unless the checkpoint is `optional`.
    """

    def __init__(self, path: Any, task: str, optional: bool) -> None:
        self.path = path = Path(path)
        self._task, self._optional = task, optional
        self._writable = True
        self._rows: dict[str, Any] = {}
        data = b""
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            data = path.read_bytes() if path.exists() else b""
            if not _FIRST_LINE.startswith(data[: len(_FIRST_LINE)]):
                raise InputError("checkpoint", f"{path} is another kind of file; choose a new name")
            # Complete whatever line an interruption cut short.
            self._append(_FIRST_LINE[len(data) :] or (b"" if data.endswith(b"\n") else b"\n"))
        except OSError as error:
            self._give_up(InputError("checkpoint", f"cannot use {path}: {error.strerror}"))
        other = None
        for line in data.splitlines()[1:]:
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if entry["version"] == __version__:
                    self._rows[entry["key"]] = entry["results"]
                else:
                    other = entry["version"]
        if other:
            note(f"{path} holds rows from structcoco {other}, which are computed afresh")

    def get(self, inputs: Any) -> dict[str, Any] | None:
        """The stored results for these inputs, if any."""
        return self._rows.get(self._key(inputs))

    def put(self, inputs: Any, results: Mapping[str, Any]) -> None:
        """Store a finished row."""
        entry = {"key": self._key(inputs), "results": results, "version": __version__}
        try:
            if self._writable:
                self._append(json.dumps(entry, default=_plain).encode() + b"\n")
        except OSError as error:
            self._give_up(Stopped(f"cannot write {self.path}: {error.strerror}"))

    def _give_up(self, error: Exception) -> None:
        if not self._optional:
            raise error from None
        self._writable = False
        note(f"{error}; the run goes on, but could not resume from here")

    def _append(self, data: bytes) -> None:
        with self.path.open("ab") as file:
            file.write(data)

    def _key(self, inputs: Any) -> str:
        return hashlib.sha256(json.dumps([self._task, inputs], default=_plain).encode()).hexdigest()
