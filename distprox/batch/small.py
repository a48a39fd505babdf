"""Small graphs are searched as they are, with no plan: to make one would take far longer than the search.

Whether a graph is answered here depends on it and the options alone, but for a time limit. So its output is the same
in any company, interpreted or compiled. Only where mere numbers are told may the graphs before it have a say.
"""

import functools
import random
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.batch.answers import ALONE, Answer, packed, plain_decoder
from distprox.batch.dealing.series import Findings, SeriesWorker, Terms
from distprox.batch.hands import Task
from distprox.bits import set_of
from distprox.bits.batches import Packed
from distprox.formats.readers.graph6 import DecodedGraphs
from distprox.inputs.subject import Subject
from distprox.options import Filters, Options, declared
from distprox.outputs.decoding import Decoder
from distprox.problems.loaders import loader_for
from distprox.problems.planning import all_valid_alone
from distprox.runs.methods import searches
from distprox.runs.question import Question
from distprox.runs.summary import summarized
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.tally import to_bytes
from distprox.runtime.driver.sampling import Reservoir
from distprox.runtime.methods import BRANCHING, COMPONENTS
from distprox.search.sink import Filter
from distprox.search.small_graphs import FINISHED, MOST_SOLUTIONS, SMALL

# A graph that needs more steps gets a plan, and these are lost. They take some twenty times as long as planning.
STEPS = 1 << 20
# From so many vertices on, a plan that skips solutions may be far quicker, so the search gets about a millisecond.
SKIPPING_ORDER, FEW_STEPS = 25, 1 << 14
SHARE_OF_TIME_LIMIT = 0.1  # that may be lost here
FOREVER = 1 << 62


class Way(NamedTuple):
    """How a question is searched here."""

    question: Question
    decoder: Decoder
    options: Options
    worker: SeriesWorker
    terms: Terms

    @property
    def method(self) -> str:
        return self.worker.job.method.name

    def of(self, subject: Subject) -> "Way":
        """For another graph, which these terms serve too."""
        question = Question.ask(subject, self.options, self.question.listing, self.question.tallied)
        return self._replace(question=question, decoder=plain_decoder(question))

    def answer(self, found: Findings) -> Answer:
        """Of one graph, which was not given up."""
        question, decoder, size = self.question, self.decoder, len(self.decoder.elements)
        rows, complete, outcome = _chosen(question, found, self.options["limit"])
        histogram = np.bincount(np.bitwise_count(rows)).tolist()
        outcome |= {"count": len(rows), "sizes": [(held, number) for held, number in enumerate(histogram) if number]}
        summary = summarized(question, decoder, outcome, complete, int(found.took[0]) / 1e9, self.method)
        facts = (
            question,
            decoder,
            self.options,
            replace(summary, **ALONE),
            None if complete else "limit",
            question.notes,
        )
        if question.tallied:
            holding = dict(enumerate(_flags(rows, size).sum(axis=0).tolist()))
            return Answer(*facts, frequencies=decoder.frequencies(len(rows), holding))
        if question.sample is not None:
            return Answer(*facts, [_drawn(question, packed(rows, size))] if len(rows) and question.sample else [])
        return Answer(*facts, [packed(rows, size)] if question.listing else [])


class Small:
    """One worker's kernels."""

    def __init__(self, numbers_only: bool) -> None:
        self.workers: dict[Any, SeriesWorker] = {}
        self.numbers_only = numbers_only
        self._outgrown: set[SeriesWorker] = set()  # their last graph was too long, so the next is likely to be

    def way(self, task: Task, subject: Subject) -> Way | None:
        """None if it needs a plan."""
        if not (_fits(subject) and _admits(task.options)):
            return None
        options = task.options_for(subject)
        question = Question.ask(subject, options, task.listing, task.tallied)
        worker = self._worker(subject, options, question.best is not None)
        terms = _terms(question, options, worker.job.method)
        if worker in self._outgrown and self.numbers_only and not task.listing and options["limit"] is None:
            terms = terms._replace(steps=FEW_STEPS)
        return Way(question, plain_decoder(question), options, worker, terms)

    def learn(self, way: Way, given_up: Findings, seconds: float) -> None:
        """Note how long a graph took once it had a plan."""
        if 1e9 * seconds > given_up.took[0] * STEPS / way.terms.steps:
            self._outgrown.add(way.worker)
        else:
            self._outgrown.discard(way.worker)

    def _worker(self, subject: Subject, options: Options, best: bool) -> SeriesWorker:
        instance, kernel = subject.instance, subject.spec.kernel
        key = kernel, instance.k, *instance.patterns, best, options["method"], options["space"], options["kernel"]
        if key not in self.workers:
            methods, kind = searches(subject, options, best), loader_for(kernel)
            method = BRANCHING if BRANCHING in methods else methods[0]
            assert kind
            loader = kind(instance)
            job = Job(functools.partial(loader.make_problem, kernel), SMALL, method, kernel=options["kernel"])
            self.workers[key] = SeriesWorker(job, loader)
        return self.workers[key]


def serves_all(way: Way, graphs: DecodedGraphs) -> bool:
    """Whether the way of one of these graphs serves the others, unless they are `misfits`."""
    subject, given = way.question.subject, dict(way.options)
    unfiltered = all(given[name] in (None, (), []) for name in declared(Filters))
    return subject.directed == graphs.directed and (unfiltered or not subject.pairs)


def misfits(way: Way, graphs: DecodedGraphs) -> list[int]:
    """Those of the graphs that cannot be refilled as they are, in order."""
    if not way.question.subject.pairs:
        return graphs.irregular()
    edges = np.diff(graphs.starts)
    return sorted({*graphs.irregular(), *((edges == 0) | (edges > SMALL)).nonzero()[0].tolist()})


def _fits(subject: Subject) -> bool:
    if subject.custom or subject.spec.input not in ("graph", "digraph"):
        return False
    loader = loader_for(subject.spec.kernel)
    if not loader or subject.instance.order > loader.most_vertices or not 0 < len(subject.elements) <= SMALL:
        return False
    return all_valid_alone(subject.spec, subject.instance)


def _admits(options: Options) -> bool:
    if options["part"] != (1, 1) or options["method"] == COMPONENTS.name:
        return False
    return options["time_limit"] != 0 and (options["sample"] or 0) <= MOST_SOLUTIONS


def _terms(question: Question, options: Options, method: Method) -> Terms:
    subject, limit, time_limit = question.subject, options["limit"], options["time_limit"]
    most = question.max_size if question.sized else SMALL
    wanted = Filter(question.min_size, most, set_of(question.containing), set_of(question.avoiding))
    countable = not question.listing or question.sample is not None
    skipping = question.best or question.min_size or (countable and COMPONENTS.serves(subject.spec.kernel))
    hurried = skipping and not method.is_proximity and subject.instance.order >= SKIPPING_ORDER
    return Terms(
        wanted,
        steps=FEW_STEPS if hurried else STEPS,
        limit=FOREVER if limit is None or question.best else min(limit, FOREVER),
        patience=FOREVER if time_limit is None else int(min(1e9 * SHARE_OF_TIME_LIMIT * time_limit, FOREVER)),
    )


def _chosen(question: Question, found: Findings, limit: int | None) -> tuple[NDArray[np.uint64], bool, dict[str, Any]]:
    """The solutions that are wanted, whether those are all, and what a checkpoint would say of the best."""
    rows, complete, best = found.rows, bool(found.endings[0] == FINISHED), question.best
    if not len(rows):
        return rows, complete, {"largest": None}
    if not best:
        return rows, complete, {"largest": to_bytes(int(rows[np.bitwise_count(rows).argmax()]))}
    weights = _flags(rows, len(best.weights)) @ np.array(best.weights)
    top, heaviest = int(weights.max()), to_bytes(int(rows[weights.argmax()]))
    rows = rows[weights >= top - best.within]
    return rows[:limit], limit is None or len(rows) <= limit, {"largest": heaviest, "optimum": top, "bound": top}


def _flags(rows: NDArray[np.uint64], size: int) -> NDArray[np.uint8]:
    return np.unpackbits(packed(rows, size), axis=1, count=size, bitorder="little")


def _drawn(question: Question, rows: Packed) -> Packed:
    reservoir = Reservoir(question.sample or 0, random.Random(question.seed))
    reservoir.offer(rows)
    return reservoir.draw(len(rows))
