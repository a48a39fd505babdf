#!/usr/bin/env python3
"""`ray` on a test machine, where Ray is told not to look for the machine's outward address.

Every command but one goes to the real `ray`, and `start --head` is told the address. `start --address` refuses to run
under that setting, so its arguments and token are checked here, and the node is started as a `LocalCluster`'s are.
"""

import os
import signal
import socket
import sys


def join(arguments: list[str], ip: str) -> None:
    from ray.scripts.scripts import start

    from distprox.runtime.backends.ray import internals
    from distprox.runtime.backends.ray.node import OBJECT_STORE_BYTES

    given = start.make_context("start", arguments).params
    if os.environ.get("RAY_AUTH_MODE") != "token":
        sys.exit("token authentication is off")
    host, _, port = given["address"].rpartition(":")
    head = f"{socket.gethostbyname(host)}:{port}"
    joined, tell = os.pipe()
    if not given["block"] and os.fork():
        os.close(tell)
        sys.exit(0 if os.read(joined, 1) else 1)
    internals.Head(head)  # it raises unless the head accepts the token
    internals.start_node(
        head, {}, node_ip_address=ip, num_cpus=given["num_cpus"], object_store_memory=OBJECT_STORE_BYTES
    )
    os.write(tell, b".")
    while True:
        signal.pause()


def main(arguments: list[str]) -> None:
    ip = socket.gethostbyname(socket.gethostname())
    if arguments[:1] == ["start"]:
        if "--head" not in arguments:
            join(arguments[1:], ip)
        arguments.append(f"--node-ip-address={ip}")
    os.execv(sys.executable, [sys.executable, "-m", "ray.scripts.scripts", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
