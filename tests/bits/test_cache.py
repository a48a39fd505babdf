"""The cache of compiled kernels, as separate processes see it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import distprox

COUNT = (
    "import distprox, networkx as nx; "
    "print(distprox.count(nx.karate_club_graph(), 'clique', kernel='compiled', method='branching'))"
)
ROOT = Path(distprox.__file__).parents[1]


def count_with(cache, root=ROOT, **variables):
    """Count in a new process, with the package in `root`. Return whether the kernel came from the cache."""
    environment = {**os.environ, "DISTPROX_CACHE": str(cache), "NUMBA_DEBUG_CACHE": "1", **variables}
    done = subprocess.run([sys.executable, "-c", COUNT], cwd=root, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1:]) == (0, "", ["36"])
    return "data loaded" in done.stdout


def test_a_kernel_is_reused(tmp_path):
    assert not count_with(tmp_path)
    assert count_with(tmp_path)


@pytest.mark.slow
def test_a_damaged_kernel_is_compiled_again(tmp_path):
    count_with(tmp_path)
    [code] = tmp_path.rglob("*.nbc")
    with open(code, "r+b") as file:  # in the machine code, where unpickling notices nothing
        file.seek(512)
        file.write(bytes(4096))
    assert not count_with(tmp_path)
    assert count_with(tmp_path)
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:100])
    assert not count_with(tmp_path)


@pytest.mark.slow
def test_an_edit_to_any_kernel_source_is_noticed(tmp_path):
    shutil.copytree(ROOT / "distprox", tmp_path / "distprox")
    count_with(tmp_path / "cache", tmp_path)
    with open(tmp_path / "distprox/problems/pairwise.py", "a") as source:
        source.write("# edited\n")
    assert not count_with(tmp_path / "cache", tmp_path)


def test_nothing_is_cached_outside_our_folder(tmp_path):
    """There a kernel would outlive an upgrade of the source."""
    shutil.copytree(ROOT / "distprox", tmp_path / "distprox")
    assert not count_with(tmp_path / "cache", tmp_path, NUMBA_CACHE_LOCATOR_CLASSES="InTreeCacheLocator")
    assert not list((tmp_path / "distprox").rglob("*.nb[ci]"))


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()  # permissions would not stop the superuser
    assert not count_with(tmp_path / "file/cache")
