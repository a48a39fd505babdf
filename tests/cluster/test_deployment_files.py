"""What can be checked without Slurm, Kubernetes or Docker. Stand-ins on the PATH record the commands that would run."""

import json
import os
import re
import shlex
import shutil
import subprocess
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


@pytest.fixture
def run(tmp_path):
    """Run a script of cluster/ in an empty folder, and return the arguments that each stand-in got."""
    stand_ins = [tmp_path / name for name in ("distprox", "ray", "srun")]
    for path in stand_ins:
        path.write_text('#!/bin/sh\nprintf "%s\\n" "$@" >"$0.arguments"\necho "$RAY_AUTH_TOKEN" >"$0.token"\n')
        path.chmod(0o755)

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
    def across(self, run, nodes):
        allocation = {"SLURM_JOB_NUM_NODES": str(nodes), "SLURM_CPUS_ON_NODE": "16", "SLURMD_NODENAME": "first"}
        return run("slurm-ray.sbatch", "r.msgpack", "tree", "graph.txt", **allocation)

    def test_ray_spans_the_allocation_with_one_token(self, run, tmp_path):
        calls = self.across(run, 4)
        assert {"--head", "--num-cpus=15"} <= set(calls["ray"])
        assert {"--nodes=3", "--exclude=first", "--block"} <= set(calls["srun"])
        assert shlex.join(calls["distprox"]) == "count tree graph.txt --ray auto -o r.msgpack --resume"
        (token,) = {(tmp_path / f"{name}.token").read_text() for name in calls}
        assert re.fullmatch(r"[0-9a-f]{64}\n", token)

    def test_one_node_needs_no_srun(self, run):
        assert set(self.across(run, 1)) == {"ray", "distprox"}

    def test_an_array_task_counts_its_part(self, run, tmp_path):
        calls = run("slurm-array.sbatch", "out", "64", "tree", "graph.txt", SLURM_ARRAY_TASK_ID="7")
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
