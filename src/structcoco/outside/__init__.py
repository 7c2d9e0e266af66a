"""Data that are public but not ours to pass on: fetching them, and storing what we compute.

``data/<paper>/outside.csv`` gives each file's path, checksum and address. With all of a paper's
files in the data folder, results are computed from them. Without, they are read from
``data/<paper>/stored/``, which ``make refresh`` writes. Only `fetch` uses the network.
"""

import csv
import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from structcoco.errors import InputError, StructCocoError
from structcoco.locations import DATA, outside_folder

STAGING = "STRUCTCOCO_STORE"
"""The variable by which ``make refresh`` names the folder that collects results to be stored."""

_TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class File:
    """One outside file, at a fixed commit of its repository."""

    paper: str
    path: str
    sha256: str
    address: str

    @property
    def local(self) -> Path:
        return outside_folder() / self.paper / self.path

    def checksum(self) -> str | None:
        """The checksum of the copy in the data folder, or None if there is none."""
        try:
            return hashlib.sha256(self.local.read_bytes()).hexdigest()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError("", f"cannot read {self.local}: {error.strerror}") from None


def sources() -> list[str]:
    """The papers that have outside data."""
    return sorted(path.parent.name for path in DATA.glob("*/outside.csv"))


def files(paper: str) -> list[File]:
    """A paper's outside files. Most papers have none."""
    listing = DATA / paper / "outside.csv"
    lines = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    return [File(paper, **row) for row in csv.DictReader(x for x in lines if x[:1] != "#")]


def present(paper: str) -> bool:
    """Whether all of a paper's files are in the data folder. An altered one is an error."""
    checksums = {file: file.checksum() for file in files(paper)}
    for file, checksum in checksums.items():
        if checksum not in (None, file.sha256):
            raise InputError(
                "",
                f"{file.local} is not the file that the book used: its SHA-256 checksum differs. "
                "Run `structcoco fetch` to replace it, or remove it to see the stored results",
            )
    return None not in checksums.values()


def path(paper: str, name: str) -> Path:
    """Where a checked file is. `name` is its path in the paper's repository."""
    file = {file.path: file for file in files(paper)}[name]
    if not present(paper):
        cause = f"the outside data of {paper} are not all in {outside_folder()}"
        raise InputError("", f"{cause}: run `structcoco fetch`")
    return file.local


def note(paper: str) -> str:
    """Whether results on a paper's outside data are computed or stored, or "" if it has none."""
    if not files(paper):
        return ""
    if present(paper):
        return "Results on outside data are computed from the files, whose checksums agree."
    return (
        "Some data are public, but not ours to pass on, so the results on them are ones that we "
        "stored. `structcoco fetch` downloads those data, to compute the results again."
    )


def stamp(*papers: str) -> str:
    """A hash that changes with the papers' files, and without them with the stored results."""
    digest = hashlib.sha256()
    for paper in papers:
        checksums = [file.checksum() for file in files(paper)]
        digest.update("".join(map(str, checksums)).encode())
        for kept in sorted((DATA / paper).glob("stored/*")) if None in checksums else ():
            digest.update(kept.name.encode() + kept.read_bytes())
    return digest.hexdigest()[:12]


def fetch(paper: str) -> list[str]:
    """Download the files that are absent or altered, each whole. Returns what there is to say."""
    import pooch

    wanted = [file for file in files(paper) if file.checksum() != file.sha256]
    folder = outside_folder() / paper
    if not wanted:
        return [f"{paper}: all {len(files(paper))} files are already in {folder}"]
    addresses = {file.path: file.address for file in wanted}
    store = pooch.create(folder, "", registry=_checksums(paper), urls=addresses)
    pooch.get_logger().setLevel("WARNING")
    for file in wanted:
        try:
            store.fetch(file.path, downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS))
        except (OSError, ValueError) as error:  # Of the network, the disk or the checksum.
            raise StructCocoError(
                f"cannot fetch {file.address} to {folder}, which STRUCTCOCO_DATA sets: {error}"
            ) from None
    return [f"{paper}: downloaded {len(wanted)} of {len(files(paper))} files to {folder}"]


def load(paper: str, name: str) -> dict[str, Any]:
    """A stored record. It must have been made from the files that the project lists."""
    record = stored_path(paper, f"{name}.json")
    with suppress(OSError, ValueError, KeyError):
        content = json.loads(record.read_text(encoding="utf-8"))
        if content["checksums"] == _checksums(paper):
            return dict(content)
    cause = f"{record} is missing, damaged, or was made from other files"
    raise StructCocoError(f"{cause}: run `structcoco fetch`, and in a checkout `make refresh`")


def stored_path(paper: str, name: str) -> Path:
    """Where a stored file is."""
    return DATA / paper / "stored" / name


def keep(paper: str, name: str, *, png: bytes | None = None, **record: Any) -> None:
    """Under ``make refresh``, hand over a record and any picture to be stored. Otherwise, no-op."""
    if not (staging := os.environ.get(STAGING)):
        return
    folder = Path(staging, paper, "stored")
    folder.mkdir(parents=True, exist_ok=True)
    text = json.dumps(record | {"checksums": _checksums(paper)}, indent=1, allow_nan=False)
    (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8", newline="\n")
    if png:
        (folder / f"{name}.png").write_bytes(png)


def _checksums(paper: str) -> dict[str, str]:
    return {file.path: file.sha256 for file in files(paper)}
