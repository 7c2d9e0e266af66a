"""The manual's examples run, and print what it shows."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from structcoco.cli.notebooks import assign, select

ROOT = Path(__file__).parents[2]


@pytest.fixture(params=["your-own-bank", "at1", "compare"])
def page(request):
    return (ROOT / "book" / "guide" / f"{request.param}.md").read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        encoding="utf-8",
        capture_output=True,
    )


def test_examples_at_the_command_line(page, tmp_path):
    for block in blocks(page, r"\{code-block\} text"):
        caption, _, content = block.partition("\n\n")
        (tmp_path / caption.removeprefix(":caption: ")).write_text(content, encoding="utf-8")
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M)
    assert len(steps) == page.count("\n$ ")
    for command, expected in steps:
        done = shell(command, tmp_path)
        assert done.returncode == (2 if expected.startswith("Error") else 0), done.stderr
        shown = [line for line in (done.stdout + done.stderr).splitlines() if line]
        shown = [line for line in shown if "%|" not in line and "Note: compiling" not in line]
        assert shown == expected.splitlines(), command


def test_examples_in_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "", "", 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted) == (0, page.count(">>>"))


def test_every_rerun_command_in_the_book_names_real_notebooks_and_parameters():
    texts = [path.read_text(encoding="utf-8") for path in (ROOT / "book").glob("guide/*.md")]
    texts += [(ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "book/index.md")]
    texts += ["".join(cell["source"]) for notebook in select(None) for cell in notebook.cells]
    commands = re.findall(
        r"structcoco reproduce ([a-z][^`#\n]*)", "\n".join(texts).replace("\\\n", "")
    )
    assert len(commands) > 2
    for command in commands:
        target, *words = shlex.split(command)
        given = [(words[i + 1], words[i + 2]) for i, word in enumerate(words) if word == "-p"]
        assert assign(select(target), given), command
