"""A batch that is stopped from outside ends at once, says why, and keeps its finished rows."""

import errno
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from click.testing import CliRunner

import structcoco
from structcoco import StructCocoError, StructCocoWarning
from structcoco.batch import api, checkpoint, running
from structcoco.cli.main import main
from tests.batch import toy

COMMAND = "from structcoco.cli.main import main; main()"


@pytest.fixture(autouse=True)
def toys(monkeypatch):
    monkeypatch.setattr(api, "load", lambda name, **options: toy.model())
    toy.calls.clear()


def varied(example, row):
    cases = structcoco.example(example).iloc[[row] * 3000]
    return cases.assign(rate=cases["rate"] * np.linspace(1, 1.01, 3000))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups to signal")
@pytest.mark.parametrize(
    ("program", "arguments", "cases", "rows", "number"),
    [
        (COMMAND, ["value", "meng"], lambda: varied("meng", -1), 10, "SIGINT"),
        (COMMAND, ["calibrate", "--process=gbm"], lambda: varied("calibrate", 0), 3, "SIGINT"),
        # While the workers start, and while each is in the middle of a long case.
        (toy.COMMAND, ["value", "meng"], lambda: pd.DataFrame({"x": range(3000)}), 1, "SIGINT"),
        (toy.COMMAND, ["value", "meng"], lambda: pd.DataFrame({"x": toy.STALLS}), 3, "SIGTERM"),
    ],
    ids=["value", "calibrate", "starting", "terminated"],
)
def test_ctrl_c_stops_a_pool(tmp_path, monkeypatch, program, arguments, cases, rows, number):
    monkeypatch.undo()
    cases().to_csv(tmp_path / "cases.csv", index=False)
    kept, number = tmp_path / "out.csv.partial", getattr(signal, number)
    options = [tmp_path / "cases.csv", "--jobs", "3", "--out", tmp_path / "out.csv"]
    with psutil.Popen(
        [sys.executable, "-c", program, *arguments, *options],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            while len(command.children()) < 3 or kept.read_bytes().count(b"\n") <= rows:
                assert command.poll() is None, command.stderr.read()
                time.sleep(0.01)
            (os.killpg if number == signal.SIGINT else os.kill)(command.pid, number)
            # Workers share the pipe, so it closes only when the last has gone.
            lines = toy.without_progress(command.communicate(timeout=8)[1])
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(command.pid, signal.SIGKILL)
    assert lines == [f"Interrupted. Finished rows are in {kept}; the same command resumes."]
    assert command.returncode == 128 + number
    assert kept.read_bytes().count(b"\n") > rows


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")
def test_workers_end_with_a_parent_that_is_killed(tmp_path):
    pd.DataFrame({"x": toy.STALLS}).to_csv(tmp_path / "cases.csv", index=False)
    kept = tmp_path / "rows"
    arguments = ["value", "meng", tmp_path / "cases.csv", "--jobs", "2", "--checkpoint", kept]
    with psutil.Popen(
        [sys.executable, "-c", toy.COMMAND, *arguments], stderr=subprocess.PIPE
    ) as command:
        while not kept.exists() or kept.read_bytes().count(b"\n") < 4:
            assert command.poll() is None, command.stderr.read()
            time.sleep(0.01)
        command.kill()
        # Each worker is in a case that takes a minute, and holds the pipe until it has gone.
        command.communicate(timeout=20)
    assert command.returncode == -signal.SIGKILL


def test_cases_that_a_worker_hands_back_are_done_once_each(monkeypatch):
    monkeypatch.setattr(running, "_TASK_SECONDS", 0)
    with ThreadPoolExecutor(2) as pool:
        monkeypatch.setattr(running, "local_pool", lambda *_: nullcontext((pool, 2)))
        table = structcoco.value("toy", pd.DataFrame({"x": range(50)}), jobs=2)
    assert (table["third"].tolist(), sorted(toy.calls)) == (
        [x / 3 for x in range(50)],
        [*range(50)],
    )


def test_a_worker_that_dies_leaves_the_finished_rows_in_the_error():
    with pytest.raises(StructCocoError, match="a worker process died") as caught:
        structcoco.value("toy", [{"x": 3}, {"x": toy.FATAL}, {"x": toy.FATAL}], jobs=2)
    table = caught.value.results
    assert (table["third"][0], table["error"].notna().tolist()) == (1, [False, True, True])


def test_any_executors_worker_must_have_our_version(monkeypatch):
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, work, version, *arguments):
            return super().submit(work, "9.9", *arguments)

    with Elsewhere() as executor, pytest.raises(StructCocoError, match=r"install version 9\.9"):
        structcoco.value("toy", [{"x": 3}], executor=executor)
    assert toy.calls == []


def test_where_no_pool_can_start_one_process_does_the_work(monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(running, "local_pool", refuse)
    with pytest.warns(StructCocoWarning, match="cannot start other processes"):
        table = structcoco.value("toy", pd.DataFrame({"x": [3, 6, 9, 12]}), jobs=2)
    assert table["third"].tolist() == [1, 2, 3, 4]


@pytest.fixture
def small_disk(tmp_path, monkeypatch):
    """Room for two rows and part of a third, until the limit is raised."""
    append, room = checkpoint.Checkpoint._append, [400]

    def until_full(self, data):
        free = room[0] - (self.path.stat().st_size if self.path.exists() else 0)
        append(self, data[:free])
        if len(data) > free:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checkpoint.Checkpoint, "_append", until_full)
    monkeypatch.setenv("STRUCTCOCO_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    Path("cases.csv").write_text("x\n3\n6\n9\n12\n")
    return room


def test_a_disk_that_fills_stops_the_batch_which_resumes(small_disk):
    command = ["value", "meng", "cases.csv", "--jobs", "1", "--out", "out.csv"]
    result = CliRunner().invoke(main, command)
    assert result.exit_code == 1
    assert result.stderr.startswith("Error: cannot write out.csv.partial: No space left on device.")
    small_disk[0] = 10_000
    assert CliRunner().invoke(main, command).exit_code == 0
    assert toy.calls == [3, 6, 9, 9, 12]
    assert pd.read_csv("out.csv")["third"].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("cache", ["cache", "cases.csv/cache"])
def test_a_cache_that_is_full_or_unwritable_costs_only_a_note(small_disk, monkeypatch, cache):
    monkeypatch.setenv("STRUCTCOCO_CACHE", cache)
    result = CliRunner().invoke(main, ["value", "meng", "cases.csv", "--jobs", "1"])
    assert (result.exit_code, toy.calls) == (0, [3, 6, 9, 12])
    assert result.stderr.count("\n") == result.stderr.count("could not resume") == 1
