"""The driver's side: it reads an input into hands, and passes on the results and the long graphs."""

import contextlib
import functools
import itertools
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple

from distprox.batch import planned
from distprox.batch.answers import Teller
from distprox.batch.dealing.loop import Standing, dealt
from distprox.batch.dealing.messages import Deadly, Long
from distprox.batch.hands import AnyHand, Item, Task, coded, gathered
from distprox.batch.player import Player
from distprox.errors import PoisonError
from distprox.formats.source import source_name
from distprox.formats.streams import Stream, opened
from distprox.inputs.sources import subject_maker, subjects
from distprox.inputs.subject import Subject
from distprox.problems.registry import built_in
from distprox.runs.run import Run
from distprox.runtime.backends.pool import Pool

Hands = Generator[AnyHand, None, None]


class Shared(NamedTuple):
    """A long graph, which the consumer is to run on the pool before it asks for more."""

    item: Item
    run: Run


def hands_of(problem: Any, source: str, task: Task) -> Subject | Hands:
    """The subject of an input that has just one."""
    options, spec = task.options, built_in(problem) if isinstance(problem, str) else None
    codable = spec and spec.input in ("graph", "digraph") and not (options["columns"] or str(source).startswith("nx:"))
    content = opened(source, options["format"]) if codable else source
    if isinstance(content, Stream):
        with contextlib.ExitStack() as stack:
            stack.callback(content.close)
            make = subject_maker(problem, source, options)
            stack.pop_all()
        return coded(task, source_name(source), make, content)
    found = subjects(problem, os.fspath(content), options)
    first = next(found)
    try:
        second = [next(found)]
    except StopIteration:
        return first
    except Exception as error:
        second, found = [], _raising(error)
    return numbered(task, itertools.chain([first], second, found))


def numbered(task: Task, found: Iterable[Subject]) -> Hands:
    return gathered(Item(task, number, subject) for number, subject in enumerate(found, 1))


def _raising(error: Exception) -> Iterator[Subject]:
    raise error
    yield


def results(
    hands: Hands,
    pool: Pool,
    teller: Callable[[], Teller],
    ordered: bool = True,
    watch: Callable[[Standing], None] | None = None,
) -> Generator[Any, None, None]:
    """All that the workers' tellers make, and a `Shared` for each long graph."""
    outcomes = dealt(hands, pool, functools.partial(Player, teller), ordered, watch)
    with contextlib.closing(hands), contextlib.closing(outcomes):
        for outcome in outcomes:
            if isinstance(outcome, Long):
                item = outcome.hand.head()
                subject = outcome.progress.subject or item.subject()
                yield Shared(item, planned.run_of(item, subject, outcome.progress))
            elif isinstance(outcome, Deadly):
                item, own = outcome.hand.head(), teller()
                cause = "the problem crashes them, or memory is short"
                own.failed(item, PoisonError(f"{outcome.deaths} workers died in a row on graph {item.number}: {cause}"))
                yield from own.results()
            else:
                yield from outcome.results
