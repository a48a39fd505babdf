"""The coordinator, through random orders of reports, pauses and deaths. A graph is a number, and so is its result."""

import itertools
import random

import pytest

from distprox.batch.coordinator import MOST_DEATHS, WINDOW, BatchCoordinator
from distprox.batch.messages import Answered, ChunkReport, FatalGraph, LongGraph, Pause
from distprox.runtime.contract.messages import Done, Joined, Lost
from distprox.runtime.contract.pace import Pace


class FakePool:
    """Graph g needs `slices[g]` time slices, and a `deadly` one kills its worker."""

    def __init__(self, seed, graphs, workers, ordered=True, slices=None, deadly=(), mortality=0.0):
        self.chance, self.coordinator, self.names = (
            random.Random(seed),
            BatchCoordinator(Pace(), ordered),
            itertools.count(workers),
        )
        self.input, self.slices, self.deadly, self.mortality = range(graphs), slices or {}, deadly, mortality
        self.working, self.alive, self.outcomes = {}, set(range(workers)), []
        self.join(self.alive)

    def join(self, workers):
        for worker in workers:
            self.coordinator.handle(Joined(worker))

    def turn(self):
        while self.input and self.coordinator.wants_more:
            size = self.chance.randint(1, 200)
            self.coordinator.add(self.input[:size])
            self.input = self.input[size:]
        for worker, request in self.coordinator.assign():
            assert worker in self.alive - self.working.keys()
            self.working[worker] = request
        if (outcome := self.coordinator.release()) is not None:
            self.outcomes.append(outcome)
            if isinstance(outcome, LongGraph):
                assert not self.working
                self.join(self.alive)
        return outcome

    def answer(self, worker):
        chunk, _, state = self.working.pop(worker)
        begun = chunk[: self.chance.choice([0, 1, len(chunk), len(chunk), len(chunk)])]
        if self.chance.random() < self.mortality or any(graph in self.deadly for graph in begun):
            self.coordinator.handle(Lost(worker))
            self.alive ^= {worker, name := next(self.names)}
            self.join([name])
            return
        slices = (state or 0) + 1
        done = list(itertools.takewhile(lambda graph: self.slices.get(graph, 1) <= slices, begun))
        pause = Pause(slices, one_worker=begun[len(done)] % 5 > 0) if len(done) < len(begun) else None
        self.coordinator.handle(
            Done(worker, ChunkReport(len(done), done, 1e-3 * len(done) + 0.25 * bool(pause), pause))
        )

    def run(self):
        while self.input or not self.coordinator.finished:
            if self.turn() is None:
                self.answer(self.chance.choice(list(self.working)))
        return [graph for outcome in self.outcomes for graph in outcome[0]]

    def of_kind(self, kind):
        return [graph for outcome in self.outcomes if isinstance(outcome, kind) for graph in outcome[0]]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("ordered", [True, False])
def test_each_graph_has_one_outcome(seed, ordered):
    chance = random.Random(seed)
    slices = {graph: chance.randint(2, 9) for graph in chance.sample(range(600), 30)}
    graphs = FakePool(seed, 600, 1 + seed % 7, ordered, slices, mortality=0.05).run()
    assert (graphs if ordered else sorted(graphs)) == list(range(600))


@pytest.mark.parametrize("seed", range(5))
def test_a_graph_that_kills_its_workers_fails_alone(seed):
    pool = FakePool(seed, 2000, 4, deadly={1234})
    assert pool.run() == list(range(2000))
    assert [outcome for outcome in pool.outcomes if not isinstance(outcome, Answered)] == [
        FatalGraph(range(1234, 1235), MOST_DEATHS)
    ]


@pytest.mark.parametrize("ordered", [True, False])
def test_one_hard_graph_is_shared_with_its_progress(ordered):
    pool = FakePool(1, 3000, 4, ordered, slices={7: 10**9})
    pool.run()
    (long,) = (outcome for outcome in pool.outcomes if isinstance(outcome, LongGraph))
    assert (list(long.chunk), long.state > 1) == ([7], True)


def test_long_graphs_stay_on_one_worker_while_there_are_enough_for_all():
    pool = FakePool(1, 500, 4, ordered=False, slices={graph: 3 for graph in range(500) if graph % 5})
    pool.run()
    assert min(pool.of_kind(LongGraph), default=500) > 480


def test_a_stalled_worker_does_not_let_results_pile_up():
    pool = FakePool(1, 10**6, 3)
    pool.turn()
    (stalled,) = (worker for worker, request in pool.working.items() if request.chunk[0] == 0)
    while others := pool.working.keys() - {stalled}:
        pool.answer(others.pop())
        pool.turn()
    assert not pool.outcomes
    assert len(pool.coordinator.ready) <= 2 * WINDOW * 3
