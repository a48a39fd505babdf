"""macOS is played by a mock."""

import errno
import fcntl
import os
from unittest import mock

import networkx as nx
import pytest

import distprox


@pytest.fixture
def syncs(monkeypatch, tmp_path):
    """Count into a file, with F_FULLFSYNC failing as given, and return how often it and fsync were called."""

    def count(failure):
        full, plain = mock.Mock(side_effect=failure and OSError(failure, os.strerror(failure))), mock.Mock()
        monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
        monkeypatch.setattr(fcntl, "fcntl", full)
        monkeypatch.setattr(os, "fsync", plain)
        distprox.count(nx.cycle_graph(4), "forest", output=tmp_path / "r.msgpack")
        assert {call.args[1] for call in full.call_args_list} == {51}
        return full.call_count, plain.call_count

    return count


def test_a_checkpoint_is_flushed_from_the_drives_cache(syncs):
    full, plain = syncs(None)
    assert (full >= 2, plain) == (True, 0)


def test_a_file_system_that_cannot_do_that_gets_fsync(syncs):
    full, plain = syncs(errno.ENOTSUP)
    assert full == plain >= 2


def test_a_failing_drive_is_an_error(syncs):
    with pytest.raises(distprox.DistproxError, match="Cannot write"):
        syncs(errno.EIO)
