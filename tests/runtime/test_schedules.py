"""The real coordinators, workers and collector, under seeded schedules with reordered messages and deaths."""

import functools
import itertools
import math
import operator
import random
from collections import Counter, deque

import networkx as nx
import pytest

import distprox
from distprox.errors import ClusterError
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.runs import plan as planner
from distprox.runs.budgets import StepBudgets
from distprox.runs.map_reduce import MappingEncoder, reduced_value
from distprox.runs.run import Run
from distprox.runs.stored import StoredRun
from distprox.runtime.backends.pool import Pool
from distprox.runtime.contract.job import StepBudget
from distprox.runtime.contract.messages import Done, Joined, Lost, Transport
from distprox.runtime.contract.pace import Pace
from distprox.runtime.driver.loop import Loop
from distprox.runtime.methods import BRANCHING, REVERSE, VISITED_SET
from distprox.runtime.sharding import coordinator as sharding
from distprox.runtime.stealing import coordinator as stealing
from distprox.runtime.stealing import stacks
from distprox.runtime.stealing.stacks import Search
from distprox.runtime.workers.worker import WorkerHost
from tests import oracle
from tests.common import exactly, sets_in

WAYS = [("proximity", "polynomial"), ("proximity", "exponential"), ("branching", "polynomial")]


def share_work_on_any_budget(monkeypatch):
    monkeypatch.setattr(stealing, "STEPS_TO_START", 1e-9)


class Chaos:
    """Workers act, and their replies arrive, in a random order. A death is noticed late, and takes batches with it."""

    def __init__(self, chance, seen):
        self.chance, self.seen, self.pace = chance, seen, Pace(0, 0, 0)
        self.workers, self.requests, self.replies = {}, {}, {}
        self.numbers, self.joins, self.deaths = itertools.count(), chance.randint(1, 7), chance.randint(0, 4)

    def share(self, job):
        return job

    def submit(self, worker, request):
        self.requests[worker].append(request)

    def fetch(self, batch_refs):
        if all(sender in self.workers for sender, _ in batch_refs):
            return [rows for _, rows in batch_refs]
        self.seen["lost batches"] += 1
        return None

    def poll(self, timeout):
        chance = self.chance
        if not self.workers or (self.joins > 0 and chance.random() < 0.3):
            self.joins, worker = self.joins - 1, next(self.numbers)
            self.workers[worker] = WorkerHost(Transport(lambda rows: (worker, rows), self.fetch))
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
    return open_single(graph, problem, checked({})), oracle.solutions(graph, problem)


@pytest.mark.parametrize(("method", "space"), WAYS)
def test_every_solution_once_under_any_schedule(method, space, monkeypatch, tmp_path):
    seen = Counter()
    monkeypatch.setattr("os.fsync", lambda _: None)
    for seed in range(400):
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
                found += run.decoder.sets(rows)
            if run.summary.complete:
                break
            assert len(found) == limit
            limit += chance.randint(1, 5)
            run = Run.resume(path, checked({"kernel": "python", "limit": limit}))
        assert exactly(found, expected), seed
        assert run.summary.sizes == Counter(map(len, expected)), seed
        if path:
            assert exactly((s for rows in StoredRun([path]).rows() for s in run.decoder.sets(rows)), expected), seed
    assert seen["deaths"] > 120
    assert space == "polynomial" or seen["lost batches"] > 10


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


@functools.cache
def case_of_two_methods(number):
    """Half of them hand over to reverse search, and half to the visited set."""
    problem = ("forest", "dag", "connected-bipartite", "degenerate", "chordal", "proper-interval")[number % 6]
    graph, k = nx.gnp_random_graph(7, 0.55, number, problem == "dag"), 1 if problem == "degenerate" else None
    return open_single(graph, problem, checked({"k": k})), oracle.solutions(graph, problem, k)


def stopping(chance, path, seen):
    """A watch that now and then interrupts the run, or kills it: the file is then as its last checkpoint left it."""

    def watch(_status):
        if chance.random() < 0.04:
            seen["file at the kill"] = path.read_bytes() if chance.random() < 0.5 else None
            raise KeyboardInterrupt

    return watch


def through_stops(run, path, chance, seen):
    """Finish a run that has a file, and note where on its route it was resumed."""
    while not run.summary.complete:
        try:
            run.finish(Pool(Chaos(chance, seen)), stopping(chance, path, seen))
        except KeyboardInterrupt:
            if killed := seen.pop("file at the kill"):
                path.write_bytes(killed)
            run = Run.resume(path, checked({"kernel": "python"}))
            if not run.ended:
                stage_state = run.collector.stage_state
                seen[stage_state.method, stage_state.spent] += 1
    return run


@pytest.fixture
def checkpoints(monkeypatch):
    """Makes them come after a seeded share of the events, with several workers busy even on a budget of a few steps."""
    monkeypatch.setattr("os.fsync", lambda _: None)
    share_work_on_any_budget(monkeypatch)
    chance, tick = random.Random(0), Loop._tick

    def ticking(loop):
        loop._next_checkpoint = 0 if chance.random() < 0.3 else math.inf
        tick(loop)

    monkeypatch.setattr(Loop, "_tick", ticking)


@pytest.mark.parametrize("listing", [True, False])
@pytest.mark.slow(except_for=["True"])
def test_every_solution_once_through_a_handover(listing, checkpoints, monkeypatch, tmp_path):
    seen = Counter()
    for seed in range(100):
        chance, (subject, expected) = random.Random(seed), case_of_two_methods(seed % 36)
        budget = chance.randint(1, 30), chance.choice([0, 0, 1])
        monkeypatch.setattr(StepBudgets, "search", lambda *_, budget=budget: StepBudget(*budget))
        path = tmp_path / f"{seed}.msgpack" if seed % 3 else None
        run = Run.start(subject, checked({"kernel": "python", "output": path}), listing)
        if path:
            run = through_stops(run, path, chance, seen)
            batches = StoredRun([path]).rows() if listing else ()
            assert StoredRun([path]).summary.method == run.summary.method
        else:
            batches = list(run.batches(Pool(Chaos(chance, seen))))
        assert not listing or exactly((s for rows in batches for s in run.decoder.sets(rows)), expected), seed
        assert run.summary.sizes == Counter(map(len, expected)), seed
        seen[run.summary.method] += 1
    assert seen["proximity"] > 40 and seen["branching"] > 5 and seen["deaths"] > 50
    before, during, after = [(BRANCHING, False)], [(BRANCHING, True)], [(REVERSE, False), (VISITED_SET, False)]
    assert all(seen[resumed] for resumed in before + during + after)


def test_many_workers_do_not_spend_the_budget_before_the_first_solution(monkeypatch):
    def method_with_many_workers():
        backend = Chaos(random.Random(0), Counter())
        backend.joins, backend.deaths = 64, 0
        subject = open_single(nx.gnm_random_graph(300, 900, seed=1), "forest", checked({}))
        run = Run.start(subject, checked({"kernel": "python", "limit": 2}), False)
        run.finish(Pool(backend))
        return run.summary.method

    assert method_with_many_workers() == "branching"
    share_work_on_any_budget(monkeypatch)
    assert method_with_many_workers() == "proximity"


def test_a_limit_stays_exact_through_a_handover(monkeypatch, tmp_path):
    share_work_on_any_budget(monkeypatch)
    monkeypatch.setattr("os.fsync", lambda _: None)
    for seed in range(60):
        chance, (subject, expected) = random.Random(seed), case_of_two_methods(seed % 36)
        steps, path, limit = chance.randint(1, 30), tmp_path / f"{seed}.msgpack", chance.randint(0, 3)
        monkeypatch.setattr(StepBudgets, "search", lambda *_, steps=steps: StepBudget(steps))
        run, found = Run.start(subject, checked({"kernel": "python", "output": path, "limit": limit}), True), []
        while True:
            found += (s for rows in run.batches(Pool(Chaos(chance, Counter()))) for s in run.decoder.sets(rows))
            if run.summary.complete:
                break
            assert len(found) == limit
            limit += chance.randint(1, 3)
            run = Run.resume(path, checked({"kernel": "python", "limit": limit}))
        assert exactly(found, expected), seed


def test_a_count_is_right_through_turns_of_any_length(checkpoints, monkeypatch, tmp_path):
    seen = Counter()
    monkeypatch.setattr(planner, "COUNTABLE", range(99))
    for seed in range(100):
        chance, (subject, expected) = (
            random.Random(seed),
            case_of_two_methods(seed % 6 * 6 + (0, 1, 4, 5)[seed // 6 % 4]),
        )
        work, solutions, steps = chance.randint(1, 3000), chance.randint(0, 4), chance.randint(1, 40)
        monkeypatch.setattr(StepBudgets, "count", lambda _, __, turn, ___, work=work: StepBudget(work * (turn + 1)))
        monkeypatch.setattr(StepBudgets, "solutions", lambda _, __, turn, ___, most=solutions: most * 3**turn)
        monkeypatch.setattr(StepBudgets, "search", lambda *_, steps=steps: StepBudget(steps))
        path = tmp_path / f"{seed}.msgpack" if seed % 2 else None
        run = Run.start(subject, checked({"kernel": "python", "output": path}), False, tallied=not path)
        if path:
            run = through_stops(run, path, chance, seen)
        else:
            run.finish(Pool(Chaos(chance, seen)))
            assert run.frequencies == [sum(v in solution for solution in expected) for v in subject.elements], seed
        assert run.summary.sizes == Counter(map(len, expected)), seed
        seen[run.summary.method] += 1
    assert min(seen["components"], seen["branching"], seen["proximity"]) > 5, seen


@pytest.mark.parametrize("kind", ["mapped", "compressed"])
@pytest.mark.slow(except_for=["compressed"])
def test_each_solution_is_in_one_piece_under_any_schedule(kind, checkpoints, monkeypatch, tmp_path):
    """Through deaths and kills, by every method, and through handovers."""
    seen, mapped = Counter(), kind == "mapped"
    for seed in range(60):
        chance, (subject, expected) = random.Random(seed), case_of_two_methods(seed % 36)
        monkeypatch.setattr(StepBudgets, "search", lambda *_, steps=chance.randint(1, 60): StepBudget(steps))  # noqa: B008
        path = tmp_path / f"{seed}.msgpack"
        options = checked({"kernel": "python", "output": path, "compress": not mapped})
        while not (run := Run.start(subject, options, True, resume=True, mapped=mapped)).ended:
            encoder = MappingEncoder(run.decoder, lambda *given: list(map(tuple, sets_in(*given))), operator.add)
            try:
                run.finish(Pool(Chaos(chance, seen)), stopping(chance, path, seen), encoder if mapped else None)
            except KeyboardInterrupt:
                if killed := seen.pop("file at the kill"):
                    path.write_bytes(killed)
                    seen["kills"] += 1
        found = map(frozenset, reduced_value(run, None, None, path, None)) if mapped else distprox.read_results(path)
        assert exactly(found, expected), seed
    assert seen["deaths"] > 50 and seen["kills"] > 30
