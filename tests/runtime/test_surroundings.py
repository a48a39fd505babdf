"""Runs where Ray or the compiler is not to be had."""

import importlib.util
import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.common import COMMAND, PETERSEN

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("system", "machine", "has_wheels"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("darwin", "arm64", True),
        ("darwin", "x86_64", False),
        ("linux", "ppc64le", False),
    ],
)
def test_ray_is_required_where_it_has_wheels(system, machine, has_wheels):
    (ray,) = (each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "ray")
    assert ray.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == has_wheels


def test_without_ray_threads_work_and_the_flag_explains(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    assert importlib.util.find_spec("ray") is None
    answer = json.loads(cli("count", "tree", PETERSEN, "--json", "--workers", 1).out)
    assert (answer["count"], answer["workers"], answer["nodes"]) == (35, 1, 1)
    assert "Ray is not installed" in cli("count", "tree", PETERSEN, "--ray", "local", status=1).err


def test_if_a_private_part_of_numba_has_moved_it_warns_and_runs_interpreted():
    source = "import numba.core.runtime as part; del part.rtsys; from distprox.cli.main import main; main()"
    command = [sys.executable, "-c", source, "count", "tree", PETERSEN, "--kernel", "compiled", "--workers", "2"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "35\n"), run.stderr
    assert run.stderr.count("so it runs interpreted") == 1
    assert "Numba 0.61 to" in run.stderr


@pytest.mark.parametrize("space", ["polynomial", "exponential"])
def test_with_numba_disabled_it_runs_interpreted(space):
    command = [*COMMAND, "count", "tree", PETERSEN, "--kernel", "compiled", "--space", space]
    run = subprocess.run(command, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "35\n"), run.stderr
