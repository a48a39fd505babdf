"""Decides how many actors a run asks Ray for, on which nodes, and whether they reserve their CPUs.

A run that the caller waits for reserves them. An iterator does not, since the caller's own tasks may need them.
"""

import threading
from collections import Counter
from collections.abc import Collection
from typing import Any

import ray
from ray.autoscaler.sdk import request_resources
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from distprox.runtime.backends.ray import internals

# A new node takes a minute or more to come, so a shorter job should not order one.
GROW_SECONDS = 30.0
# Nodes cost money. A larger cluster is used whole, but only --workers makes one grow further.
MOST_DEMANDED = 256


class ReservedCpus:
    """Each actor holds a CPU. Those that wait for one are the demand that an autoscaler sees.

    Unlike a request to the autoscaler, that demand ends with the driver, even if it is killed.
    """

    def __init__(self, workers: int | None) -> None:
        self._wanted, self._demanded, self._strain = workers, 1, 0.0

    def vacancies(self, places: Collection[str]) -> list[str]:
        """Return a place for each actor to start, given the places of the actors so far."""
        return [""] * ((self._wanted or max(cluster_cpus(), self._demanded)) - len(places))

    def options(self, place: str) -> dict[str, Any]:
        return {"num_cpus": 1, "scheduling_strategy": "SPREAD"}

    def strained(self, workers: int, seconds: float) -> None:
        """Note that the run has waited for its workers, which all had work. If that goes on, ask for twice as many."""
        self._strain += seconds
        if self._strain >= GROW_SECONDS:
            self._demanded = max(self._demanded, min(2 * workers, MOST_DEMANDED))
            self._strain = 0.0

    def close(self, connected: bool) -> None:
        pass


class Requests:
    """The CPUs that the open iterators want of the autoscaler.

    Ray keeps one request, which each call replaces. Iterators share their CPUs, so it is sent the largest. A request
    belongs to the connection on which it was made, and no later cluster hears of it.
    """

    def __init__(self) -> None:
        self._cpus: dict[object, int] = {}
        self._connection: Any = None
        self._lock = threading.RLock()  # The garbage collector may close an iterator at any moment.

    def ask(self, who: object, cpus: int) -> None:
        with self._lock:
            if (connection := internals.own_node()) is not self._connection:
                self._connection = connection
                self._cpus.clear()
            if who not in self._cpus:
                self._cpus[who] = cpus
                self._send()

    def withdraw(self, who: object, connected: bool) -> None:
        with self._lock:
            if self._cpus.pop(who, None) and connected:
                self._send()

    def _send(self) -> None:
        request_resources(num_cpus=max(self._cpus.values(), default=0))


_REQUESTS = Requests()


class SharedCpus:
    """Each node gets an actor for each CPU, but they hold none, so the caller's own tasks run as if alone.

    Such actors are no demand. The autoscaler is asked for more only if there is no CPU, or fewer than `workers`.
    """

    def __init__(self, workers: int | None) -> None:
        self._wanted = workers

    def vacancies(self, places: Collection[str]) -> list[str]:
        nodes = ray.nodes()  # type: ignore[no-untyped-call]
        cpus = {node["NodeID"]: int(node["Resources"].get("CPU", 0)) for node in nodes if node["Alive"]}
        if sum(cpus.values()) < (self._wanted or 1):
            _REQUESTS.ask(self, self._wanted or 1)
        taken = Counter(places)
        free = sorted((turn, node) for node in cpus for turn in range(taken[node], cpus[node]))
        return [node for _, node in free[: self._wanted and self._wanted - len(places)]]

    def options(self, place: str) -> dict[str, Any]:
        return {"num_cpus": 0, "scheduling_strategy": NodeAffinitySchedulingStrategy(place, soft=False)}

    def strained(self, workers: int, seconds: float) -> None:
        pass

    def close(self, connected: bool) -> None:
        """`connected` says whether the cluster that the run began on can still be told."""
        _REQUESTS.withdraw(self, connected)


def cluster_cpus() -> int:
    return int(ray.cluster_resources().get("CPU", 0))
