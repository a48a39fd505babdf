"""The command as a process: signals, pipes, terminals and imports."""

import os
import pty
import re
import signal
import subprocess
import sys
import warnings

import pytest

import distprox
from distprox.runs import display
from distprox.runs.progress_text import COMPILING
from distprox.runtime.driver.loop import Status
from tests.common import COMMAND, is_every_independent_set, wait_for

ENDLESS = ["independent-set", "nx:cycle_graph(200)", "--kernel", "python", "--method", "branching"]


def committed(path):
    with warnings.catch_warnings(action="ignore"):
        try:
            return distprox.read_results(path).summary.count
        except distprox.InputError:
            return 0


@pytest.mark.parametrize(
    ("space", "stop"),
    [
        ("polynomial", signal.SIGINT),
        ("polynomial", signal.SIGKILL),
        ("exponential", signal.SIGTERM),
        ("exponential", signal.SIGKILL),
    ],
)
@pytest.mark.slow(except_for=["polynomial-2", "exponential-9"])
def test_a_driver_that_is_stopped_or_killed_resumes(space, stop, tmp_path):
    path = tmp_path / "r.msgpack"
    arguments = ["list", "independent-set", "nx:cycle_graph(48)", "--kernel", "python", "--space", space, "-o", path]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: committed(path))
        process.send_signal(stop)
        error = process.communicate()[1]
    assert process.returncode == (-stop if stop == signal.SIGKILL else 128 + stop)
    assert stop == signal.SIGKILL or ("distprox resume" in error and "Traceback" not in error)
    assert distprox.resume(path, workers=3, kernel="compiled").complete
    assert is_every_independent_set(path, 48)


def test_a_closed_pipe_ends_the_listing_quietly():
    with subprocess.Popen([*COMMAND, "list", *ENDLESS], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 128 + signal.SIGPIPE)


def test_ctrl_c_reaches_a_listing_whose_reader_has_stalled():
    with subprocess.Popen([*COMMAND, "list", *ENDLESS], stdout=subprocess.PIPE, pipesize=4096) as process:
        assert os.read(process.stdout.fileno(), 1)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 128 + signal.SIGINT


def test_standard_input():
    run = subprocess.run([*COMMAND, "count", "forest", "-"], input=b"1 2\n2 3\n3 1\n", capture_output=True)
    assert (run.stdout, run.returncode) == (b"3\n", 0)


LOGGING_PROBLEM = """
import distprox

log = open("log.txt", "w")
log.write("imported")

def make(graph):
    return distprox.Problem(list(graph), lambda chosen: len(chosen) < 2)
"""


def test_a_file_that_the_users_problem_leaves_open_is_written_out(tmp_path):
    """Python closes that file only in its last garbage collection, so the command must not skip it."""
    (tmp_path / "mine.py").write_text(LOGGING_PROBLEM)
    subprocess.run([*COMMAND, "count", "mine.py:make", "nx:path_graph(3)"], cwd=tmp_path, check=True)
    assert (tmp_path / "log.txt").read_text() == "imported"


def test_a_terminal_shows_progress():
    ours, theirs = pty.openpty()
    with subprocess.Popen([*COMMAND, "count", *ENDLESS], stderr=theirs, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(theirs)
        screen = b""
        while b" busy" not in screen:
            screen += os.read(ours, 4096)
        process.terminate()
    os.close(ours)
    assert b" solutions, " in screen
    assert b"/s, 0:00:" in screen


@pytest.mark.parametrize("quiet", [False, True])
def test_a_log_gets_plain_lines_unless_quiet(quiet, capsys, monkeypatch):
    monkeypatch.setattr(display, "FIRST_LINE_SECONDS", 0)
    monkeypatch.setattr(display, "MOST_LINE_SECONDS", 0)
    with display.ProgressDisplay(quiet) as shown:
        shown.update_status(Status(3000, 2.0, 1, 2, False))
        shown.update_status(Status(3000, 2.0, 0, 2, True))
    expected = rf"\w+ \d\d \d\d:\d\d:\d\d 3,000 solutions, 1,500/s, 0:00:00, 1/2 busy\n{COMPILING}\.\n"
    assert re.fullmatch("" if quiet else expected, capsys.readouterr().err)


@pytest.mark.parametrize("argument", ["--help", "problems"])
def test_help_and_problems_load_neither_numba_nor_ray(argument):
    run = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], argument], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numba", "ray"}
    assert "bipartite" in run.stdout
