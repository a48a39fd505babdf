"""The fast path: it counts or lists small graphs as they are, because planning a run would take longer than the search.

It serves only the options in `SERVED_OPTIONS`. Any other option sends a graph to an ordinary run, and so does a search
that uses up its steps. The fast path therefore gives only complete answers, and decides nothing about limits, weights
or samples.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from distprox.batch.chunks import Request
from distprox.batch.fast_kernel import FastKernel, FoundSolutions, SearchLimits
from distprox.bits import set_of
from distprox.bits.batches import Packed
from distprox.formats.readers.graph6 import DecodedGraphs
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.outputs.decoding import Decoder
from distprox.problems.loaders import loader_for
from distprox.problems.planning import all_valid_alone
from distprox.runs.methods import first_search, notes_on_space, searches
from distprox.runs.question import Question
from distprox.runs.summary import Summary
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.methods import COMPONENTS
from distprox.search.sink import Filter
from distprox.search.small_graphs import SMALL

SERVED_FILTERS = frozenset({"min_size", "max_size", "max_left_out", "containing", "avoiding"})
SERVED_OPTIONS = SERVED_FILTERS | {
    # These have done their work once the subject is made.
    *("format", "columns", "directed", "loops", "label", "k", "forbid"),
    # These do not change the answer.
    *("workers", "ray", "memory_limit", "force"),
    # These are applied below.
    *("complement", "method", "space", "kernel", "time_limit"),
}

STEPS = 1 << 20  # A graph that needs more steps goes to a run. They take about twenty times as long as planning does.
# From this many vertices on, a run that skips solutions may be far quicker, so the search gets about a millisecond.
SKIPPING_ORDER = 25
FEW_STEPS = 1 << 14
SHARE_OF_TIME_LIMIT = 0.1  # At most this share of a time limit is lost here.
FOREVER = 1 << 62


class FastSearch(NamedTuple):
    """How a question is searched on the fast path. It may serve other graphs with the same vertices too."""

    question: Question
    kernel: FastKernel
    limits: SearchLimits

    def serves_group(self, request: Request, graphs: DecodedGraphs) -> bool:
        """Return whether this search of one of the graphs serves all that are not `misfits`."""
        subject = self.question.subject
        filters_edges = subject.pairs and bool(request.given & SERVED_FILTERS)  # Each graph has other edges.
        return subject.directed == graphs.directed and not filters_edges

    def misfits(self, graphs: DecodedGraphs) -> list[int]:
        """Return the indices of the graphs that the kernel cannot load as they are, in order."""
        misfits = set(graphs.irregular())
        if self.question.subject.pairs:
            edges = np.diff(graphs.starts)
            misfits.update(np.flatnonzero((edges == 0) | (edges > SMALL)).tolist())
        return sorted(misfits)


class FastAnswers(NamedTuple):
    """All the solutions of consecutive graphs. The question is that of one graph with the same vertices."""

    question: Question
    found: FoundSolutions
    method: str

    @property
    def notes(self) -> list[str]:
        return [*self.question.subject.notes, *self.question.notes]

    @property
    def counts(self) -> list[int]:
        counts: list[int] = np.diff(self.found.firsts).tolist()
        return counts

    @property
    def decoder(self) -> Decoder:
        subject = self.question.subject
        return Decoder(subject.elements, [], range(len(subject.elements)), self.question.complement, subject.pairs)

    @property
    def rows(self) -> Packed:
        """The solutions of all the graphs. Bit i stands for element i."""
        row_bytes = -(-len(self.question.subject.elements) // 8)
        return self.found.rows.view(np.uint8).reshape(-1, 8)[:, :row_bytes]

    def summaries(self) -> Iterator[Summary]:
        """Yield the summary of each graph. The work is done for all of them at once, in NumPy."""
        size = len(self.question.subject.elements)
        counts = self.counts
        graph_of_row = np.repeat(np.arange(len(counts)), counts)
        row_sizes = np.bitwise_count(self.found.rows).astype(np.int64)

        largest_sizes = np.zeros(len(counts), np.int64)
        np.maximum.at(largest_sizes, graph_of_row, row_sizes)
        largest_rows = np.flatnonzero(row_sizes == largest_sizes[graph_of_row])
        is_first_of_graph = np.diff(graph_of_row[largest_rows], prepend=-1) > 0
        examples = self.decoder.sets(self.rows[largest_rows[is_first_of_graph]])

        shown_sizes = size - row_sizes if self.question.complement else row_sizes
        cells = graph_of_row * (size + 1) + shown_sizes
        histograms = np.bincount(cells, minlength=len(counts) * (size + 1)).reshape(len(counts), -1)
        seconds = (self.found.nanoseconds / 1e9).tolist()
        for count, histogram, took in zip(counts, histograms.tolist(), seconds, strict=True):
            sizes = dict(itertools.compress(enumerate(histogram), histogram))
            example = next(examples) if count else None
            yield Summary(count, True, sizes, example, took, self.method, workers=1, nodes=1)


class FastPath:
    """Holds one worker's kernels."""

    def __init__(self, shows_solutions: bool) -> None:
        self.kernels: dict[Any, FastKernel] = {}
        self._shows_solutions = shows_solutions
        self._too_slow: set[FastKernel] = set()  # A run was quicker for their last graph, so it may be for the next.

    def search_for(self, request: Request, subject: Subject) -> FastSearch | None:
        """Return None if the graph needs an ordinary run."""
        if not (_serves_request(request) and _serves_subject(subject)):
            return None
        options = request.options_for(subject)
        question = Question.ask(subject, options, request.listing)
        question = replace(question, notes=[*question.notes, *notes_on_space(subject, options)])
        kernel = self._kernel(subject, options)
        limits = _limits(question, options["time_limit"], kernel.job.method)
        # Earlier graphs have a say only where the output cannot show it.
        if kernel in self._too_slow and not (self._shows_solutions or request.listing):
            limits = limits._replace(steps=FEW_STEPS)
        return FastSearch(question, kernel, limits)

    def learn(self, search: FastSearch, given_up: FoundSolutions, run_seconds: float) -> None:
        """Note how long the run took for a graph that this search gave up on."""
        seconds_for_all_steps = given_up.nanoseconds[0] / 1e9 * STEPS / search.limits.steps
        if run_seconds > seconds_for_all_steps:
            self._too_slow.add(search.kernel)
        else:
            self._too_slow.discard(search.kernel)

    def _kernel(self, subject: Subject, options: Options) -> FastKernel:
        instance, problem = subject.instance, subject.spec.kernel
        key = problem, instance.k, *instance.patterns, options["method"], options["space"], options["kernel"]
        if key not in self.kernels:
            method = first_search(searches(subject, options, best=False))
            loader_class = loader_for(problem)
            assert loader_class
            loader = loader_class(instance)
            job = Job(functools.partial(loader.make_problem, problem), SMALL, method, kernel=options["kernel"])
            self.kernels[key] = FastKernel(job, loader)
        return self.kernels[key]


def _serves_request(request: Request) -> bool:
    if request.tallied or not request.given <= SERVED_OPTIONS:
        return False
    return request.options["method"] != COMPONENTS.name and request.options["time_limit"] != 0


def _serves_subject(subject: Subject) -> bool:
    if subject.custom or subject.spec.input not in ("graph", "digraph"):
        return False
    loader = loader_for(subject.spec.kernel)
    if not loader or subject.instance.order > loader.most_vertices:
        return False
    return 0 < len(subject.elements) <= SMALL and all_valid_alone(subject.spec, subject.instance)


def _limits(question: Question, time_limit: float | None, method: Method) -> SearchLimits:
    subject = question.subject
    max_size = question.max_size if question.sized else SMALL  # Another graph may have more edges than this one.
    wanted = Filter(question.min_size, max_size, set_of(question.containing), set_of(question.avoiding))
    may_count_by_components = not question.listing and COMPONENTS.serves(subject.spec.kernel)
    run_may_skip = (question.min_size or may_count_by_components) and not method.is_proximity
    steps = FEW_STEPS if run_may_skip and subject.instance.order >= SKIPPING_ORDER else STEPS
    nanoseconds = FOREVER if time_limit is None else int(min(1e9 * SHARE_OF_TIME_LIMIT * time_limit, FOREVER))
    return SearchLimits(wanted, steps, nanoseconds)
