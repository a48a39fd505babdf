from typing import NamedTuple

import pytest

from distprox.cli.main import run
from distprox.runtime.contract.pace import Pace


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Run the tests that are marked as slow, too.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--all"):
        return
    for item in items:
        marker = item.get_closest_marker("slow")
        case = item.callspec.id if hasattr(item, "callspec") else None
        if marker and case not in marker.kwargs.get("except_for", ()):
            item.add_marker(pytest.mark.skip(reason="Slow tests run only with --all."))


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
