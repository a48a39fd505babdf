"""The loop that connects an input, a dealer and a pool. It turns in the consumer's thread, which so sets the pace."""

import functools
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from distprox.batch.dealing.dealer import Dealer
from distprox.batch.dealing.messages import Hand, Long, Outcome
from distprox.runtime.backends.pool import Pool
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Transport
from distprox.search.problem import Searchable

POLL_SECONDS = 0.1
INPUT_SECONDS = 0.02  # between two looks at an input that has nothing yet


class Standing(NamedTuple):
    graphs: int  # that are done
    busy: int
    workers: int
    compiling: bool


@dataclass
class Dealing(Method):
    """To the pool, all the graphs are one job, whose workers answer `Play` with `Played`."""

    player: Callable[[], Any]
    name = "dealing"

    def worker(self, job: Job, transport: Transport) -> Any:
        return self.player()


def dealt(
    hands: Iterator[Hand],
    pool: Pool,
    player: Callable[[], Any],
    ordered: bool,
    watch: Callable[[Standing], None] | None = None,
) -> Generator[Outcome, None, None]:
    """An outcome for each graph. An empty hand means that more may come. An error of the input is raised last."""
    job = Job(functools.partial(Searchable, 0), 0, Dealing(player))  # type: ignore[abstract]
    dealer, feed, begun = Dealer(pool.backend.pace.afresh(), ordered), _Feed(hands), False
    while not (feed.ended and dealer.finished):
        if not begun:
            for joined in pool.begin(job):
                dealer.handle(joined)
        feed.fill(dealer)
        for send in dealer.deal():
            pool.send(*send)
        outcome = dealer.release()
        begun = not isinstance(outcome, Long)
        if outcome:
            yield outcome
        elif not (feed.ended and dealer.finished) and (event := pool.poll(feed.patience)):
            dealer.handle(event)
        if watch:
            watch(Standing(dealer.released, pool.busy, len(pool.workers), pool.compiling))
    if feed.error:
        raise feed.error


class _Feed:
    def __init__(self, hands: Iterator[Hand]) -> None:
        self.hands, self.ended, self.patience = hands, False, POLL_SECONDS
        self.error: Exception | None = None

    def fill(self, dealer: Dealer) -> None:
        self.patience = POLL_SECONDS
        while not self.ended and dealer.hungry:
            try:
                hand = next(self.hands, None)
            except Exception as error:
                hand, self.error = None, error
            if hand is None:
                self.ended = True
            elif len(hand):
                dealer.add(hand)
            else:
                self.patience = INPUT_SECONDS
                return
