from typing import NamedTuple

import pytest

from distprox.cli.main import run
from distprox.runtime.contract.pace import Pace


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. The exit status must be `status`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def call(*arguments, status=0):
        outcome = Outcome(run([str(argument) for argument in arguments]), *capfd.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return call


@pytest.fixture
def tiny_slices(monkeypatch):
    """Each slice makes one step."""
    monkeypatch.setattr(Pace, "seconds", lambda *_: 0.0)
