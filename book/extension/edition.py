"""What a build knows of itself: its commit and, on GitHub, its repository and site."""

import functools
import os
import re
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from structcoco import __version__

BRANCH = "launch"
_GITHUB = "https://github.com"
_COLAB, _BINDER = "https://colab.research.google.com", "https://mybinder.org"


def commit() -> str:
    """The commit that is being built. A download of the source has none."""
    return os.environ.get("GITHUB_SHA") or _checked_out()


@functools.cache
def _checked_out() -> str:
    top = Path(__file__).parents[2]
    describe = ["git", "describe", "--always", "--abbrev=40", "--exclude=*", "--dirty=-modified"]
    with suppress(OSError, subprocess.CalledProcessError):
        if (top / ".git").exists():
            return subprocess.check_output(describe, cwd=top, text=True).strip()
    return ""


def description() -> str:
    """Such as "0.3.0, commit 1a2b3c4"."""
    short = re.sub(r"^(\w{7})\w*", r"\1", commit())
    return f"{__version__}, commit {short}" if short else __version__


@dataclass(frozen=True)
class Repository:
    """Where the book's source is, as GitHub Actions tells a build."""

    server: str
    name: str
    commit: str

    @classmethod
    def from_environment(cls) -> Self | None:
        """None if the environment names no repository."""
        if not (name := os.environ.get("GITHUB_REPOSITORY")):
            return None
        if not re.fullmatch(r"[\w.-]+/[\w.-]+", name):
            raise ValueError(f"GITHUB_REPOSITORY must be OWNER/NAME, got {name!r}")
        server = os.environ.get("GITHUB_SERVER_URL") or _GITHUB
        return cls(server.rstrip("/"), name, commit().removesuffix("-modified") or "HEAD")

    @property
    def address(self) -> str:
        return f"{self.server}/{self.name}"

    @property
    def site(self) -> str | None:
        """``STRUCTCOCO_SITE``, or else where GitHub Pages serves this repository."""
        if given := os.environ.get("STRUCTCOCO_SITE"):
            return given.rstrip("/")
        if self.server != _GITHUB:
            return None
        owner, project = self.name.split("/")
        host = f"{owner.lower()}.github.io"
        return f"https://{host}" if project.lower() == host else f"https://{host}/{project}"

    @property
    def requirement(self) -> str:
        return f"structcoco[notebooks] @ {self.address}/archive/{self.commit}.zip"

    def launchers(self, page: str) -> dict[str, str]:
        """The addresses that open a page's notebook. Neither service reaches a private server.

        Colab opens only what is in a repository, so the workflow copies the site's downloads to a
        branch of their own.
        """
        if self.server != _GITHUB:
            return {}
        return {
            "Colab": f"{_COLAB}/github/{self.name}/blob/{BRANCH}/{page}.ipynb",
            "Binder": f"{_BINDER}/v2/gh/{self.name}/{BRANCH}?urlpath=lab/tree/{page}.ipynb",
        }

    def theme_options(self) -> dict[str, Any]:
        """The same two, and the repository, as buttons at the top of a page."""
        if not self.launchers(""):
            return {}
        buttons = {"colab_url": _COLAB, "binderhub_url": _BINDER}
        return {
            "repository_url": self.address,
            "repository_branch": BRANCH,
            "use_repository_button": True,
            "launch_buttons": buttons | {"notebook_interface": "jupyterlab"},
        }
