"""The real coordinators, workers and collector, under seeded schedules with reordered messages and deaths."""

import functools
import itertools
import random
from collections import Counter, deque

import networkx as nx
import pytest

from distprox.api.options import checked
from distprox.api.results import Archive
from distprox.api.run import Run
from distprox.api.subject import on_graph
from distprox.errors import ClusterError
from distprox.formats.graph import from_networkx
from distprox.problems.registry import find
from distprox.runtime.backends.pool import Pool
from distprox.runtime.contract.messages import Done, Joined, Lost, Post
from distprox.runtime.contract.pace import Pace
from distprox.runtime.sharding import coordinator as sharding
from distprox.runtime.stealing import stacks
from distprox.runtime.stealing.stacks import Search
from distprox.runtime.workers.worker import Seat
from tests import oracle
from tests.common import exactly

WAYS = [("proximity", "polynomial"), ("proximity", "exponential"), ("branching", "polynomial")]


class Chaos:
    """Workers act, and their replies arrive, in a random order. A death is noticed late, and takes parcels with it."""

    def __init__(self, chance, seen):
        self.chance, self.seen, self.pace = chance, seen, Pace(0, 0, 0)
        self.workers, self.requests, self.replies = {}, {}, {}
        self.numbers, self.joins, self.deaths = itertools.count(), chance.randint(1, 7), chance.randint(0, 4)

    def share(self, job):
        return job

    def submit(self, worker, request):
        self.requests[worker].append(request)

    def fetch(self, parcels):
        if all(sender in self.workers for sender, _ in parcels):
            return [rows for _, rows in parcels]
        self.seen["lost parcels"] += 1
        return None

    def poll(self, timeout):
        chance = self.chance
        if not self.workers or (self.joins > 0 and chance.random() < 0.3):
            self.joins, worker = self.joins - 1, next(self.numbers)
            self.workers[worker] = Seat(Post(lambda rows: (worker, rows), self.fetch))
            self.requests[worker], self.replies[worker] = deque(), deque()
            return Joined(worker, chance.choice("ab"))
        if self.deaths and chance.random() < 0.03:
            self.deaths, self.joins, worker = self.deaths - 1, self.joins + 1, chance.choice(list(self.workers))
            del self.workers[worker]
            arriving = list(self.replies[worker])[: chance.randint(0, 2)]
            self.replies[worker] = deque([*arriving, Lost(worker)])
            self.seen["deaths"] += 1
        acting = [(w, True) for w in self.workers if self.requests[w]]
        choices = acting + [(w, False) for w, replies in self.replies.items() if replies]
        assert choices, "the run waits for nothing"
        worker, acts = chance.choice(choices)
        if not acts:
            return self.replies[worker].popleft()
        self.replies[worker].append(Done(worker, self.workers[worker].answer(self.requests[worker].popleft())))
        return None


@functools.cache
def case(number):
    problem = ("bipartite", "connected-bipartite", "forest", "tree", "chordal", "independent-set")[number % 6]
    graph = nx.gnp_random_graph(7, 0.55, seed=number)
    return on_graph(find(problem), from_networkx(graph), None, from_file=False), oracle.solutions(graph, problem)


@pytest.mark.parametrize("first", [0, 300])
@pytest.mark.parametrize(("method", "space"), WAYS)
def test_every_solution_once_under_any_schedule(method, space, first, monkeypatch, tmp_path):
    seen = Counter()
    monkeypatch.setattr("os.fsync", lambda _: None)
    for seed in range(first, first + 300):
        chance, (subject, expected) = random.Random(seed), case(seed % 36)
        monkeypatch.setattr(sharding, "MOST_SHARDS", chance.choice([1, 2, 64]))
        monkeypatch.setattr(stacks, "capacity", lambda _, most=chance.choice([1, 3, 64]): most)  # noqa: B008
        # A quarter of the runs stop again and again, and go on from their file with other workers.
        path, limit = (tmp_path / f"{seed}.msgpack", chance.randint(0, 3)) if seed % 4 == 0 else (None, None)
        least = chance.choice([0, 0, 4, 5])
        options = {"method": method, "space": space, "kernel": "python", "output": path, "limit": limit}
        options = checked(options | {"min_size": least, "within": (within := chance.choice([None, None, None, 0, 1]))})
        run, found = Run.start(subject, options, True), []
        expected = {solution for solution in expected if len(solution) >= least}
        if within is not None:
            expected = {solution for solution in expected if len(solution) >= max(map(len, expected)) - within}
        while True:
            for rows in run.batches(Pool(Chaos(chance, seen))):
                found += run.question.sets(rows)
            if run.summary.complete:
                break
            assert len(found) == limit
            limit += chance.randint(1, 5)
            run = Run.resume(path, checked({"kernel": "python", "limit": limit}))
        assert exactly(found, expected), seed
        assert run.summary.sizes == Counter(map(len, expected)), seed
        if path:
            assert exactly((s for rows in Archive([path]).rows() for s in run.question.sets(rows)), expected), seed
    assert seen["deaths"] > 120
    assert space == "polynomial" or seen["lost parcels"] > 10


def test_a_task_that_kills_every_worker_ends_the_run():
    class Poisoned(Chaos):
        def submit(self, worker, request):
            if isinstance(request, Search):
                del self.workers[worker]
                self.replies[worker].append(Lost(worker))
            else:
                super().submit(worker, request)

    pool = Poisoned(random.Random(0), Counter())
    pool.deaths = 0
    with pytest.raises(ClusterError, match="died in a row"):
        Run.start(case(0)[0], checked({"kernel": "python", "method": "branching"}), False).finish(Pool(pool))


def test_every_cube_once_under_any_schedule(monkeypatch, tmp_path):
    """Counts by components stop again and again, and go on from their file, with other workers."""
    seen = Counter()
    monkeypatch.setattr("os.fsync", lambda _: None)
    for seed in range(300):
        chance, (subject, expected) = random.Random(seed), case(seed % 6 * 6 + (0, 2, 4, 5)[seed // 6 % 4])
        path = tmp_path / f"{seed}.msgpack" if seed % 2 else None
        if (within := chance.choice([None, None, 0, 1])) is not None:
            expected = {solution for solution in expected if len(solution) >= max(map(len, expected)) - within}
        options = {"method": "components", "kernel": "python", "output": path, "within": within}
        run = Run.start(subject, checked(options), False, tallied=not path)

        def interrupt(_status, chance=chance):
            if chance.random() < 0.03:
                raise KeyboardInterrupt

        while not run.summary.complete:
            try:
                run.finish(Pool(Chaos(chance, seen)), interrupt if path else None)
            except KeyboardInterrupt:
                seen["resumed"] += 1
                run = Run.resume(path, checked({"kernel": "python"}))
        assert run.summary.sizes == Counter(map(len, expected)), seed
        assert run.summary.largest in expected, seed
        assert path or run.frequencies == [sum(v in solution for solution in expected) for v in subject.elements], seed
    assert seen["deaths"] > 100 and seen["resumed"] > 50
