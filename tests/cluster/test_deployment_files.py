"""What can be checked without Slurm, Kubernetes or Docker. Stand-ins on the PATH record the commands that would run."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
CLUSTER = ROOT / "cluster"
LAUNCHER = yaml.safe_load((CLUSTER / "launcher.yaml").read_text())
CLAIM, RAYJOB = yaml.safe_load_all((CLUSTER / "rayjob.yaml").read_text())
DOCKERFILE = (CLUSTER / "Dockerfile").read_text()


RECORD = 'printf "%s\\n" "$@" >"$0.arguments"; echo "$RAY_AUTH_TOKEN" >"$0.token"'
STAND_INS = {
    # It sends the warning of a time limit, once the script listens for it, and then waits to be stopped.
    "distprox": """[ -z "$WARNED" ] || { until ((0x$(awk '/SigCgt/ {print $2}' /proc/$PPID/status) & 512)); do :; done
        kill -USR1 $PPID; exec sleep 60; }""",
    "ray": "",
    "scontrol": "",
    "srun": 'printf "${JOINS-0\\n0\\n0\\n}"',
}


@pytest.fixture
def run(tmp_path):
    """Run a script of cluster/ in an empty folder, and return the arguments that each stand-in got."""
    for name, rest in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{RECORD}\n{rest}\n")
        (tmp_path / name).chmod(0o755)

    def run(script, *arguments, **variables):
        environment = {"PATH": f"{tmp_path}:{os.defpath}", **variables}
        # Capturing also waits for commands in the background, which hold the pipes.
        subprocess.run([CLUSTER / script, *arguments], env=environment, cwd=tmp_path, check=True, capture_output=True)
        return {path.stem: path.read_text().splitlines() for path in tmp_path.glob("*.arguments")}

    return run


@pytest.mark.parametrize("script", ["slurm-ray.sbatch", "slurm-array.sbatch"])
def test_too_few_arguments(run, script):
    with pytest.raises(subprocess.CalledProcessError) as caught:
        run(script, "r.msgpack")
    assert (caught.value.returncode, caught.value.stderr[:6]) == (2, b"usage:")


class TestSlurm:
    def across(self, run, nodes, **more):
        allocation = {"SLURM_JOB_NUM_NODES": str(nodes), "SLURM_CPUS_ON_NODE": "16", "SLURMD_NODENAME": "first"}
        return run("slurm-ray.sbatch", "r.msgpack", "tree", "graph.txt", SLURM_JOB_ID="5", **allocation | more)

    def part(self, run, **more):
        task = {"SLURM_ARRAY_JOB_ID": "5", "SLURM_ARRAY_TASK_ID": "7"}
        return run("slurm-array.sbatch", "out", "64", "tree", "graph.txt", **task, **more)

    def test_ray_spans_the_allocation_with_one_token(self, run, tmp_path):
        calls = self.across(run, 4)
        assert {"--head", "--num-cpus=15"} <= set(calls["ray"])
        assert {"--nodes=3", "--exclude=first", "--export=ALL"} <= set(calls["srun"])
        assert shlex.join(calls["distprox"]) == "count tree graph.txt --ray auto -o r.msgpack --resume"
        (token,) = {(tmp_path / f"{name}.token").read_text() for name in calls}
        assert re.fullmatch(r"[0-9a-f]{64}\n", token)

    def test_one_node_needs_no_srun(self, run):
        assert set(self.across(run, 1)) == {"ray", "distprox"}

    def test_a_lone_core_is_the_workers(self, run):
        assert "--num-cpus=1" in self.across(run, 1, SLURM_CPUS_ON_NODE="1")["ray"]

    @pytest.mark.parametrize("joins", ["", "0\n0\n", "0\n1\n0\n"])
    def test_a_node_that_does_not_join_fails_the_job(self, run, tmp_path, joins):
        with pytest.raises(subprocess.CalledProcessError) as caught:
            self.across(run, 4, JOINS=joins)
        assert b"did not join" in caught.value.stderr
        assert not (tmp_path / "distprox.arguments").exists()

    @pytest.mark.skipif(sys.platform != "linux", reason="the stand-in reads /proc")
    def test_the_time_limit_requeues_but_not_for_ever(self, run):
        assert self.across(run, 1, WARNED="1")["scontrol"] == ["requeue", "5"]
        assert self.part(run, WARNED="1", SLURM_RESTART_COUNT="8")["scontrol"] == ["requeue", "5_7"]
        with pytest.raises(subprocess.CalledProcessError):
            self.part(run, WARNED="1", SLURM_RESTART_COUNT="9")

    def test_a_first_argument_asks_for_a_compressed_listing(self, run):
        task = {"SLURM_ARRAY_JOB_ID": "4", "SLURM_ARRAY_TASK_ID": "7"}
        calls = run("slurm-array.sbatch", "list", "out", "64", "tree", "graph.txt", **task)
        assert shlex.join(calls["distprox"]).startswith("list --compress tree graph.txt --part 7/64 -o out/part-7")

    def test_an_array_task_counts_its_part(self, run, tmp_path):
        calls = self.part(run)
        assert shlex.join(calls["distprox"]) == "count tree graph.txt --part 7/64 -o out/part-7.msgpack --resume"
        assert (tmp_path / "out").is_dir()


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="shellcheck is not installed")
def test_shell_scripts_pass_shellcheck():
    scripts = list(CLUSTER.glob("*.sbatch"))
    done = subprocess.run(["shellcheck", *scripts], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


def test_launcher_file_fits_rays_schema():
    schema = json.loads((files("ray") / "autoscaler" / "ray-schema.json").read_text())
    assert [error.message for error in jsonschema.Draft7Validator(schema).iter_errors(LAUNCHER)] == []


def test_the_launcher_gives_the_head_a_key_and_the_token():
    assert "ssh_private_key" in LAUNCHER["auth"]
    assert "~/.ray/auth_token" in LAUNCHER["file_mounts"]


def test_rayjob_keeps_its_result_on_the_claimed_volume():
    head = RAYJOB["spec"]["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]
    (volume,), (mount,) = head["volumes"], head["containers"][0]["volumeMounts"]
    assert volume["persistentVolumeClaim"]["claimName"] == CLAIM["metadata"]["name"]
    assert volume["name"] == mount["name"]
    command = shlex.split(RAYJOB["spec"]["entrypoint"])
    assert command[-3:] == ["-o", f"{mount['mountPath']}/result.msgpack", "--resume"]


def test_dockerfile_copies_files_that_exist():
    sources = [source for line in re.findall(r"^COPY (.*)", DOCKERFILE, re.M) for source in line.split()[:-1]]
    assert "distprox" in sources
    assert [source for source in sources if not (ROOT / source).exists()] == []


def test_all_files_pin_one_ray_that_the_package_accepts():
    (version,) = {
        RAYJOB["spec"]["rayClusterSpec"]["rayVersion"],
        re.search(r"RAY_VERSION=(\S+)", DOCKERFILE)[1],
        re.search(r"ray\[default\]==([\d.]+)", str(LAUNCHER["setup_commands"]))[1],
    }
    dependencies = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    assert version in next(each for each in dependencies if each.name == "ray").specifier
