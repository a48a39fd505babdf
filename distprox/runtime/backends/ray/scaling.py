"""How many actors a run asks Ray for, where, and whether they reserve their CPUs."""

import threading
from collections import Counter
from collections.abc import Collection
from typing import Any

import ray
from ray.autoscaler.sdk import request_resources
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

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
        """A place for each actor to start, given those of the actors so far."""
        return [""] * ((self._wanted or max(cluster_cpus(), self._demanded)) - len(places))

    def options(self, place: str) -> dict[str, Any]:
        return {"num_cpus": 1, "scheduling_strategy": "SPREAD"}

    def strained(self, workers: int, seconds: float) -> None:
        """Note that the run has waited for its workers, which all had work. If that goes on, ask for twice as many."""
        self._strain += seconds
        if self._strain >= GROW_SECONDS:
            self._demanded, self._strain = max(self._demanded, min(2 * workers, MOST_DEMANDED)), 0.0

    def close(self) -> None:
        pass


class Requests:
    """Ray keeps one request for CPUs, which each call replaces. Borrowers share their CPUs, so it gets the largest."""

    def __init__(self) -> None:
        self._cpus: dict[object, int] = {}
        self._lock = threading.RLock()  # the garbage collector may close an iterator at any moment

    def ask(self, who: object, cpus: int) -> None:
        with self._lock:
            if who not in self._cpus:
                self._cpus[who] = cpus
                self._send()

    def withdraw(self, who: object) -> None:
        with self._lock:
            if self._cpus.pop(who, None):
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

    def close(self) -> None:
        _REQUESTS.withdraw(self)


def cluster_cpus() -> int:
    return int(ray.cluster_resources().get("CPU", 0))
