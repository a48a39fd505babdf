"""`info` on a result file."""

import json
import subprocess
from pathlib import Path

import pytest

from distprox.errors import InputError
from distprox.outputs.result_file import tail
from distprox.outputs.result_file.reader import ResultFile
from tests.common import COMMAND, PETERSEN, wait_for


def state(cli):
    return json.loads(cli("info", "r.msgpack", "--json").out)


def test_a_stopped_and_a_finished_run(cli):
    stopped = cli("list", "forest", PETERSEN, "-o", "r.msgpack", "--limit", 10, "--workers", 2)
    assert "To go on: distprox resume r.msgpack --workers 2" in stopped.err
    assert [state(cli)[key] for key in ("running", "complete", "count", "workers")] == [False, False, 10, 2]
    assert "at least 10" in cli("info", "r.msgpack").out
    cli("resume", "r.msgpack")
    assert [state(cli)[key] for key in ("running", "complete", "count", "share")] == [False, True, 35, 1]
    assert "takes no --directed" in cli("info", "r.msgpack", "--directed", status=2).err
    assert "Cannot read" in cli("info", "absent.msgpack", status=2).err


@pytest.mark.slow
def test_a_live_run_is_reported_and_not_disturbed(cli):
    job = ["count", "independent-set", "nx:cycle_graph(90)", "--method", "branching", "--kernel", "python", "-q"]
    with subprocess.Popen([*COMMAND, *job, "--workers", "1", "-o", "r.msgpack"]) as process:
        try:
            wait_for(lambda: Path("r.msgpack").exists() and Path("r.msgpack").stat().st_size)
            facts = wait_for(lambda: (now := state(cli))["share"] and now)
            assert (facts["running"], facts["complete"], facts["workers"]) == (True, False, 1)
            assert min(facts["count"], facts["rate"], facts["seconds_left"]) > 0
            assert "left" in cli("info", "r.msgpack").out
            assert "still going on" in cli("show", "r.msgpack").err
            assert process.poll() is None
        finally:
            process.kill()
    assert state(cli)["running"] is False


@pytest.mark.parametrize("block", [7, 100, 1 << 18])
def test_the_end_of_a_file_says_what_all_of_it_does_wherever_it_is_cut(cli, block, monkeypatch):
    monkeypatch.setattr(tail, "BLOCK_BYTES", block)
    cli("list", "forest", PETERSEN, "-o", "r.msgpack", "--limit", 10)
    cli("resume", "r.msgpack", "--limit", 20)
    cli("resume", "r.msgpack")
    data = Path("r.msgpack").read_bytes()

    def read(only_ends):
        try:
            file = ResultFile("cut.msgpack", only_ends)
        except InputError as error:
            return str(error)
        return file.checkpoint, file.end, file.checksum

    for length in range(len(data), 0, -5):
        for zeros in (0, 300):
            Path("cut.msgpack").write_bytes(data[:length] + bytes(zeros))
            assert read(only_ends=True) == read(only_ends=False)


def test_only_the_ends_are_read_and_checked(cli):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack")
    data = Path("r.msgpack").read_bytes()

    def damage(position):
        Path("r.msgpack").write_bytes(data[:position] + bytes([data[position] ^ 1]) + data[position + 1 :])

    damage(data.index(b"\x95\xa1S\xcf") + 30)
    assert state(cli)["count"] == 35
    damage(len(data) - 20)
    assert "damaged" in cli("info", "r.msgpack", status=2).err


def test_files_of_released_versions(cli):
    paths = list((Path(__file__).parents[1] / "released").rglob("*.msgpack"))
    assert paths
    for path in paths:
        facts, file = json.loads(cli("info", path, "--json").out), ResultFile(path)
        assert (facts["count"], facts["complete"], facts["running"]) == (file.checkpoint["count"], file.complete, False)
