"""The dealer, through random orders of reports, pauses and deaths. A graph is a number, and so is its result."""

import itertools
import random

import pytest

from distprox.batch.dealing.dealer import MOST_DEATHS, WINDOW, Dealer
from distprox.batch.dealing.messages import Deadly, Long, Pause, Played, Results
from distprox.runtime.contract.messages import Done, Joined, Lost
from distprox.runtime.contract.pace import Pace


class Table:
    """Graph g needs `sittings[g]` of them, and a `deadly` one kills its worker."""

    def __init__(self, seed, graphs, workers, ordered=True, sittings=None, deadly=(), mortality=0.0):
        self.chance, self.dealer, self.names = random.Random(seed), Dealer(Pace(), ordered), itertools.count(workers)
        self.input, self.sittings, self.deadly, self.mortality = range(graphs), sittings or {}, deadly, mortality
        self.playing, self.alive, self.outcomes = {}, set(range(workers)), []
        self.join(self.alive)

    def join(self, workers):
        for worker in workers:
            self.dealer.handle(Joined(worker))

    def turn(self):
        while self.input and self.dealer.hungry:
            size = self.chance.randint(1, 200)
            self.dealer.add(self.input[:size])
            self.input = self.input[size:]
        for worker, request in self.dealer.deal():
            assert worker in self.alive - self.playing.keys()
            self.playing[worker] = request
        if (outcome := self.dealer.release()) is not None:
            self.outcomes.append(outcome)
            if isinstance(outcome, Long):
                assert not self.playing
                self.join(self.alive)
        return outcome

    def answer(self, worker):
        hand, _, progress = self.playing.pop(worker)
        begun = hand[: self.chance.choice([0, 1, len(hand), len(hand), len(hand)])]
        if self.chance.random() < self.mortality or any(graph in self.deadly for graph in begun):
            self.dealer.handle(Lost(worker))
            self.alive ^= {worker, name := next(self.names)}
            self.join([name])
            return
        sittings = (progress or 0) + 1
        done = list(itertools.takewhile(lambda graph: self.sittings.get(graph, 1) <= sittings, begun))
        pause = Pause(sittings, alone=begun[len(done)] % 5 > 0) if len(done) < len(begun) else None
        self.dealer.handle(Done(worker, Played(len(done), done, 1e-3 * len(done) + 0.25 * bool(pause), pause)))

    def play(self):
        while self.input or not self.dealer.finished:
            if self.turn() is None:
                self.answer(self.chance.choice(list(self.playing)))
        return [graph for outcome in self.outcomes for graph in outcome[0]]

    def of_kind(self, kind):
        return [graph for outcome in self.outcomes if isinstance(outcome, kind) for graph in outcome[0]]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("ordered", [True, False])
def test_each_graph_has_one_outcome(seed, ordered):
    chance = random.Random(seed)
    sittings = {graph: chance.randint(2, 9) for graph in chance.sample(range(600), 30)}
    graphs = Table(seed, 600, 1 + seed % 7, ordered, sittings, mortality=0.05).play()
    assert (graphs if ordered else sorted(graphs)) == list(range(600))


@pytest.mark.parametrize("seed", range(5))
def test_a_graph_that_kills_its_workers_fails_alone(seed):
    table = Table(seed, 2000, 4, deadly={1234})
    assert table.play() == list(range(2000))
    assert [outcome for outcome in table.outcomes if not isinstance(outcome, Results)] == [
        Deadly(range(1234, 1235), MOST_DEATHS)
    ]


@pytest.mark.parametrize("ordered", [True, False])
def test_one_hard_graph_is_shared_with_its_progress(ordered):
    table = Table(1, 3000, 4, ordered, sittings={7: 10**9})
    table.play()
    (long,) = (outcome for outcome in table.outcomes if isinstance(outcome, Long))
    assert (list(long.hand), long.progress > 1) == ([7], True)


def test_long_graphs_stay_on_one_worker_while_there_are_enough_for_all():
    table = Table(1, 500, 4, ordered=False, sittings={graph: 3 for graph in range(500) if graph % 5})
    table.play()
    assert min(table.of_kind(Long), default=500) > 480


def test_a_stalled_worker_does_not_let_results_pile_up():
    table = Table(1, 10**6, 3)
    table.turn()
    (stalled,) = (worker for worker, request in table.playing.items() if request.hand[0] == 0)
    while others := table.playing.keys() - {stalled}:
        table.answer(others.pop())
        table.turn()
    assert not table.outcomes
    assert len(table.dealer.ready) <= 2 * WINDOW * 3
