"""The forms in which graphs travel to the workers: as subjects, or as lines of graph6 that the workers decode."""

import contextlib
import itertools
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from distprox.formats.readers.graph6 import DecodedGraphs, Graph6Lines, decode
from distprox.formats.source import prefix_errors, source_name
from distprox.inputs.opening import GraphStream, Input, SubjectBuilder
from distprox.inputs.subject import Subject
from distprox.inputs.weights import attribute_names
from distprox.options import Options, declared, is_given
from distprox.problems.custom import modules_of
from distprox.runs.run import Run, Watch

GATHERING_SECONDS = 0.005  # A chunk is sent after this long, so that its first graphs need not wait for later ones.
MOST_TASKS = 256  # A chunk of subjects holds at most this many.


@dataclass(frozen=True)
class Request:
    """What is asked of each graph of one input."""

    options: Options
    listing: bool = False
    tallied: bool = False  # Whether the frequency of each element is wanted.
    typed: bool = True  # Whether the filters name their elements as text, as they do in the command.
    tag: Any = None  # This is for the caller's own use.

    @cached_property
    def given(self) -> frozenset[str]:
        """The names of the options that differ from their defaults."""
        return frozenset(name for name in declared() if is_given(self.options, name))

    def options_for(self, subject: Subject) -> Options:
        return subject.with_typed_filters(self.options) if self.typed else self.options

    def start(self, subject: Subject, watch: Watch | None = None) -> Run:
        return Run.start(subject, self.options_for(subject), self.listing, tallied=self.tallied, watch=watch)


class GraphTask(NamedTuple):
    """A request for one graph."""

    request: Request
    number: int  # This is the graph's position in its input, from 1.
    source: Subject | Callable[[], Subject]

    def subject(self) -> Subject:
        return self.source if isinstance(self.source, Subject) else self.source()


@dataclass(frozen=True)
class TaskChunk:
    tasks: list[GraphTask]

    def __len__(self) -> int:
        return len(self.tasks)

    def __getitem__(self, part: slice) -> "TaskChunk":
        return TaskChunk(self.tasks[part])

    @property
    def modules(self) -> tuple[str, ...]:
        problems = (task.source.custom for task in self.tasks if isinstance(task.source, Subject))
        return tuple({module for problem in problems if problem for module in modules_of(problem)})

    def first_task(self) -> GraphTask:
        return self.tasks[0]


@dataclass(frozen=True)
class Graph6Chunk:
    """Lines of the graph6 family, for a built-in problem."""

    request: Request
    name: str  # Messages call the input by this name.
    builder: SubjectBuilder
    first: int  # This is the number of the first graph.
    lines: Graph6Lines
    modules: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, part: slice) -> "Graph6Chunk":
        return replace(self, first=self.first + (part.start or 0), lines=self.lines[part])

    def first_task(self) -> GraphTask:
        return GraphTask(self.request, self.first, lambda: self.subject(next(self.decoded()), 0))

    def decoded(self) -> Iterator[DecodedGraphs]:
        """Yield the graphs, in groups of consecutive ones that have the same format and number of vertices."""
        with prefix_errors(self.name):
            yield from decode(self.lines)

    def subject(self, graphs: DecodedGraphs, index: int) -> Subject:
        options = self.request.options
        with prefix_errors(self.name):
            graph = graphs.graph(index, attribute_names(options), options["directed"])
        return self.builder.from_graph(graph)


AnyChunk = Graph6Chunk | TaskChunk
Chunks = Generator[AnyChunk, None, None]


def chunks_of(opened: Input, request: Request) -> Chunks:
    """Cut an input into chunks. The subjects of the user's own problem are made here, where its module is."""
    if opened.stream and opened.stream.builder.spec:
        return _graph6_chunks(opened.stream, request)
    return task_chunks(GraphTask(request, number or 1, subject) for number, subject in opened.numbered())


def task_chunks(tasks: Iterable[GraphTask]) -> Chunks:
    """Gather tasks into chunks that grow from one task on. An error is raised after the tasks before it."""
    tasks = iter(tasks)
    size = 1
    while True:
        gathered = []
        deadline = time.monotonic() + GATHERING_SECONDS
        try:
            for task in itertools.islice(tasks, size):
                gathered.append(task)
                if time.monotonic() > deadline:
                    break
        except Exception:
            yield TaskChunk(gathered)
            raise
        if not gathered:
            return
        yield TaskChunk(gathered)
        size = min(2 * size, MOST_TASKS)


def _graph6_chunks(stream: GraphStream, request: Request) -> Chunks:
    """This never waits for the stream, so a chunk may be empty."""
    name = source_name(stream.source)
    first = 1
    with prefix_errors(name), contextlib.closing(stream.lines.eager_lines()) as batches:
        for lines in batches:
            yield Graph6Chunk(request, name, stream.builder, first, lines)
            first += len(lines)
