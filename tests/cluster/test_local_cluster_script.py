import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import ray

from distprox.runtime.backends.ray.session import ray_session

SCRIPT = Path(__file__).parents[2] / "cluster" / "local-cluster"


@pytest.mark.slow
def test_serves_a_cluster_until_ctrl_c(monkeypatch):
    command = [sys.executable, SCRIPT, "--nodes", "2", "--cpus", "3"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        try:
            export, *assignments = script.stdout.readline().split()
            assert export == "export"
            for assignment in assignments:
                monkeypatch.setenv(*assignment.split("="))
            with ray_session("auto"):
                assert [node["Resources"]["CPU"] for node in ray.nodes()] == [3, 3]
            leaders = psutil.Process(script.pid).children()
        finally:
            script.send_signal(signal.SIGINT)
    assert script.returncode == 130
    assert [leader.is_running() for leader in leaders] == [False, False]
