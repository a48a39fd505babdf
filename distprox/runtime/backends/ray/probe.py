"""Finds out whether this machine can join a Ray cluster, before `ray.init` is let near it.

Given a bad address, `ray.init` retries for minutes, logs from C++ and cannot be interrupted. So the same questions are
first asked by this file run as a script, which can be killed.
"""

import json
import os
import platform
import socket
import subprocess
import sys
from contextlib import ExitStack

from distprox.errors import ClusterError
from distprox.runtime.backends.ray import internals
from distprox.runtime.backends.ray.local_cluster import python_path

# A healthy cluster answers in milliseconds; most of this is for importing Ray from a slow shared disk.
PROBE_SECONDS = 12
# A node that is still starting gets this long to appear.
NODE_SECONDS = 3


def probe(address: str) -> str:
    """Return the HOST:PORT that `address` stands for, or raise ClusterError if that cluster cannot be joined."""
    command = [sys.executable, "-P", __file__, address]
    env = {**os.environ, "PYTHONPATH": python_path()}
    try:
        done = subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True, timeout=PROBE_SECONDS)
    except subprocess.TimeoutExpired:
        answer = {"problem": f"There was no answer within {PROBE_SECONDS} s. Check the address and any firewall."}
    else:
        if done.returncode == 0:
            answer = json.loads(done.stdout.splitlines()[-1])
        else:
            answer = {"problem": done.stderr.decode(errors="replace").strip().rpartition("\n")[2]}
    if "problem" in answer:
        raise ClusterError(f"The Ray cluster at {address} cannot be used. {answer['problem']}")
    return answer["address"]


def _examine(address: str) -> dict[str, str]:
    import ray
    from ray.exceptions import AuthenticationError

    internals.tame_driver(ExitStack())
    if address == "auto":
        try:
            address = internals.auto_address()
        except ConnectionError:
            return {"problem": "No Ray runs on this machine, and RAY_ADDRESS is not set."}
    if "://" in address:
        return {"problem": "Ray Client and dashboard URLs will not do, so run on a node, with HOST:PORT."}
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        return {"problem": "The address must be local, auto or HOST:PORT."}

    try:
        socket.create_connection((host.strip("[]"), int(port))).close()
    except OSError as error:
        return {"problem": f"{address} is unreachable ({error.strerror}). Is the head running?"}

    try:
        head = internals.HeadClient(address)
    except AuthenticationError:
        return {
            "problem": "Token authentication failed. Put the cluster's token in RAY_AUTH_TOKEN or ~/.ray/auth_token, "
            "or set RAY_AUTH_MODE=disabled if the cluster has none."
        }

    if versions := head.other_versions():
        return {
            "problem": f"It runs Ray {versions[0]} on Python {versions[1]}, and this program runs Ray "
            f"{ray.__version__} on Python {platform.python_version()}. Install the same versions on both."
        }
    if not head.has_node_here(NODE_SECONDS):
        return {
            "problem": f"This machine is none of its nodes. Run on one, or join with: ray start --address {address}"
        }
    return {"address": address}


if __name__ == "__main__":
    print(json.dumps(_examine(sys.argv[1])))
