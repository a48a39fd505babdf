import os

from distprox.outputs.files import create_locked, is_being_written


def test_a_file_is_known_to_be_written_only_while_it_is_open(tmp_path):
    with create_locked(tmp_path / "r.msgpack", force=False):
        assert is_being_written(tmp_path / "r.msgpack") is True
    assert is_being_written(tmp_path / "r.msgpack") is False


def test_several_runs_may_write_to_one_device():
    with create_locked(os.devnull, force=False) as first, create_locked(os.devnull, force=False) as second:
        assert first.write(b"a") == second.write(b"b") == 1
