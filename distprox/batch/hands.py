"""The forms in which graphs travel to the workers."""

import contextlib
import itertools
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from distprox.formats.graph import Graph
from distprox.formats.readers.graph6 import DecodedGraphs, Graph6Lines, decode
from distprox.formats.source import prefix_errors
from distprox.formats.streams import Stream
from distprox.inputs.sources import with_named
from distprox.inputs.subject import Subject
from distprox.inputs.weights import wanted
from distprox.options import Options
from distprox.problems.custom import modules_of

GATHERING_SECONDS = 0.005  # of the driver's time for one hand, so that the first graphs need not wait for later ones
MOST_ITEMS = 256


@dataclass(frozen=True)
class Task:
    """What is asked of each graph of one input."""

    options: Options
    listing: bool = False
    tallied: bool = False
    typed: bool = True  # the filters name their elements as text
    tag: Any = None  # for whoever asked

    def options_for(self, subject: Subject) -> Options:
        return with_named(subject, self.options) if self.typed else self.options


class Item(NamedTuple):
    """One graph."""

    task: Task
    number: int  # in its input, from 1
    source: Subject | Callable[[], Subject]

    def subject(self) -> Subject:
        return self.source if isinstance(self.source, Subject) else self.source()


@dataclass(frozen=True)
class Items:
    items: list[Item]

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, part: slice) -> "Items":
        return Items(self.items[part])

    @property
    def modules(self) -> tuple[str, ...]:
        problems = (item.source.custom for item in self.items if isinstance(item.source, Subject))
        return tuple({module for problem in problems if problem for module in modules_of(problem)})

    def head(self) -> Item:
        return self.items[0]


@dataclass(frozen=True)
class Coded:
    """Lines of the graph6 family, for a built-in problem."""

    task: Task
    name: str  # of the input
    make: Callable[[Graph], Subject]
    first: int  # the number of the first graph
    lines: Graph6Lines
    modules: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, part: slice) -> "Coded":
        return replace(self, first=self.first + (part.start or 0), lines=self.lines[part])

    def head(self) -> Item:
        return Item(self.task, self.first, lambda: self.subject(next(self.decoded()), 0))

    def decoded(self) -> Iterator[DecodedGraphs]:
        with prefix_errors(self.name):
            yield from decode(self.lines)

    def subject(self, graphs: DecodedGraphs, at: int) -> Subject:
        options = self.task.options
        with prefix_errors(self.name):
            graph = graphs.graph(at, wanted(options), options["directed"])
        return self.make(graph)


AnyHand = Coded | Items


def coded(task: Task, name: str, make: Callable[[Graph], Subject], stream: Stream) -> Generator[Coded, None, None]:
    """It never waits for the stream, so a hand may be empty."""
    first = 1
    with prefix_errors(name), contextlib.closing(stream.eager_lines()) as batches:
        for lines in batches:
            yield Coded(task, name, make, first, lines)
            first += len(lines)


def gathered(items: Iterable[Item]) -> Generator[Items, None, None]:
    """In hands that grow from one item on. An error comes after the items before it."""
    items, size = iter(items), 1
    while True:
        hand, deadline = [], time.monotonic() + GATHERING_SECONDS
        try:
            for item in itertools.islice(items, size):
                hand.append(item)
                if time.monotonic() > deadline:
                    break
        except Exception:
            yield Items(hand)
            raise
        if not hand:
            return
        yield Items(hand)
        size = min(2 * size, MOST_ITEMS)
