"""Finds out whether this machine can join a Ray cluster, before `ray.init` is let near it.

Given a bad address, `ray.init` retries for minutes, logs from C++ and cannot be interrupted. So the same questions are
first asked by this file run as a script, which can be killed.
"""

import json
import subprocess
import sys

# A healthy cluster answers in milliseconds; most of this is for importing Ray from a slow shared disk.
PROBE_SECONDS = 12
# A node that is still starting gets this long to appear.
NODE_SECONDS = 3


def probe(address: str) -> str:
    """Return the HOST:PORT that `address` stands for, or raise ClusterError if that cluster cannot be joined."""
    from distprox.errors import ClusterError  # not at the top: the script has no use for the whole package

    command = [sys.executable, "-P", __file__, address]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=PROBE_SECONDS)
    except subprocess.TimeoutExpired:
        answer = {"problem": f"no answer within {PROBE_SECONDS} s; check the address and any firewall"}
    else:
        if done.returncode == 0:
            answer = json.loads(done.stdout.splitlines()[-1])
        else:
            answer = {"problem": done.stderr.decode(errors="replace").strip().rpartition("\n")[2]}
    if "problem" in answer:
        raise ClusterError(f"cannot use the Ray cluster at {address}: {answer['problem']}")
    return answer["address"]


def _examine(address: str) -> dict[str, str]:
    import socket

    from ray._common.usage.usage_lib import get_cluster_metadata
    from ray._private import ray_constants, services, utils
    from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
    from ray._raylet import GcsClient  # type: ignore[attr-defined]
    from ray.exceptions import AuthenticationError

    ray_constants.ENABLE_RAY_CLUSTER = False  # as in the driver: a loopback address stays one
    if address == "auto":
        try:
            address = services.get_ray_address_from_environment(address, None)
        except ConnectionError:
            return {"problem": "no Ray runs on this machine, and RAY_ADDRESS is not set"}
    if "://" in address:
        return {"problem": "Ray Client and dashboard URLs will not do; run on a node of the cluster, with HOST:PORT"}
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        return {"problem": "expected local, auto or HOST:PORT"}

    try:
        socket.create_connection((host.strip("[]"), int(port))).close()
    except OSError as error:
        return {"problem": f"{address} is unreachable ({error.strerror}); is the head running?"}

    try:
        ensure_token_if_auth_enabled(create_token_if_missing=False)
        head = GcsClient(address=address)
        versions = get_cluster_metadata(head)
    except AuthenticationError:
        return {
            "problem": "token authentication failed; put the cluster's token in RAY_AUTH_TOKEN or ~/.ray/auth_token, "
            "or set RAY_AUTH_MODE=disabled if the cluster has none"
        }

    try:
        if versions:
            utils.check_version_info(versions, "this machine")
    except RuntimeError:
        assert versions
        ray_here, python_here = utils.compute_version_info()  # type: ignore[no-untyped-call]
        return {
            "problem": f"it runs Ray {versions['ray_version']} on Python {versions['python_version']}, and this "
            f"program runs Ray {ray_here} on Python {python_here}; install the same versions on both"
        }

    try:
        services.get_node_to_connect_for_driver(head, timeout_seconds=NODE_SECONDS)
    except RuntimeError:
        return {
            "problem": f"this machine is none of its nodes; run on one, or join with: ray start --address {address}"
        }
    return {"address": address}


if __name__ == "__main__":
    print(json.dumps(_examine(sys.argv[1])))
