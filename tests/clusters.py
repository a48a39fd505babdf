"""Multi-node Ray clusters for tests, on loopback.

with ray_cluster(head=0, nodes=[1, 1]) as cluster:
    subprocess.run(["distprox", ..., "--ray", cluster.address], env=cluster.environment)
    with cluster.driver():  # or use it from this process
        cluster.kill_node(cluster.nodes[-1])
"""

import ipaddress
import os
from contextlib import contextmanager, suppress

import psutil

from distprox.runtime.backends.ray.driver import ray_driver
from distprox.runtime.backends.ray.local_cluster import LocalCluster

# A killed node refuses each check at once, so it is given up after four periods. A node that is only busy gets the
# whole timeout for each.
QUICK_HEALTH_CHECKS = {
    "health_check_initial_delay_ms": 0,
    "health_check_period_ms": 500,
    "health_check_timeout_ms": 5000,
    "health_check_failure_threshold": 4,
}


class Cluster(LocalCluster):
    """`nodes[0]` is the head; `add_node(cpus)` starts another node and returns it."""

    @property
    def environment(self):
        """For a driver in a subprocess. With it, `--ray auto` means this cluster, whichever others are running."""
        return {**os.environ, **self.variables, "RAY_ADDRESS": self.address}

    def driver(self):
        """A context manager that connects this process, as a caller who initialises Ray would."""
        return ray_driver(self.address, self.variables)

    def kill_node(self, node):
        node.kill()


@contextmanager
def ray_cluster(head=0, nodes=()):
    """A head with `head` CPUs, and a node for each number of CPUs in `nodes`."""
    with Cluster(QUICK_HEALTH_CHECKS) as cluster:
        for cpus in (head, *nodes):
            cluster.add_node(cpus)
        yield cluster


def all_on_loopback(processes):
    """Whether they have sockets, and both ends of each are on loopback."""
    hosts = set()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            # The older name is that of the lowest psutil.
            sockets = (getattr(process, "net_connections", None) or process.connections)()
            hosts |= {end.ip.removeprefix("::ffff:") for each in sockets for end in (each.laddr, each.raddr) if end}
    return bool(hosts) and all(ipaddress.ip_address(host).is_loopback for host in hosts)
