"""Every command survives any console."""

import json
import os
import subprocess
import sys

import pytest

# The real command, on a ledger of one row that takes no time to compute.
PROGRAM = """
from structcoco import papers
from structcoco.cli.main import main
from structcoco.ledger import number
row = number("a", "Table 1", "√dt, σ, x₀, −1, 銀", "1.0", 1.0)
papers.ledger = lambda paper: [row]
main()
"""


def command(*arguments, encoding="utf-8", stdout=subprocess.PIPE):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM, *arguments],
        env=os.environ | {"PYTHONIOENCODING": encoding, "PYTHONUNBUFFERED": ""},
        stdout=stdout,
        stderr=subprocess.PIPE,
    )


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("cp1252", r"\u221adt, \u03c3, x\u2080, \u22121, \u9280"), ("utf-8", "√dt, σ, x₀, −1, 銀")],
)
def test_text_is_escaped_only_where_the_encoding_needs_it(encoding, shown):
    done = command("ledger", "meng", encoding=encoding)
    assert done.returncode == 0, done.stderr
    assert shown in done.stdout.decode(encoding)


def test_json_stays_exact():
    done = command("ledger", "schmitt", "--json", encoding="cp1252")
    assert json.loads(done.stdout)[0]["what"] == "√dt, σ, x₀, −1, 銀"


@pytest.mark.parametrize("arguments", [("--help",), ("ledger", "meng")])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        done = command(*arguments, stdout=closed)
    assert done.stderr == b""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_gets_a_message():
    with open("/dev/full", "wb") as full:
        done = command("--help", stdout=full)
    assert (done.returncode, done.stderr) == (1, b"Error: No space left on device\n")
