"""Small graphs are searched as they are, with no plan: to make one would take far longer than the search.

Whether a graph is answered here depends on it and the options alone, but for a time limit. So its output is the same
in any company, interpreted or compiled.
"""

import functools
import random
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.api.choice import searches
from distprox.api.many.answers import ALONE, Answer, packed, plain_decoder
from distprox.api.options import Filters, Options, declared
from distprox.api.question import Question
from distprox.api.summary import summarized
from distprox.bits import set_of
from distprox.formats.readers.graph6 import Graphs
from distprox.problems.planning import all_valid_alone
from distprox.problems.refilling import ROOMY, refiller_for
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.tally import to_bytes
from distprox.runtime.dealing.series import Findings, SeriesWorker, Terms
from distprox.runtime.driver.sampling import Reservoir
from distprox.runtime.methods import BRANCHING, COMPONENTS
from distprox.search.series import FINISHED, GIVEN_UP, MOST_SOLUTIONS, SMALL, Refiller
from distprox.search.sink import Filter

# A graph that needs more steps gets a plan, and these are lost. They take some 50 ms, or twenty times the planning.
STEPS = 1 << 20
# From so many vertices on, a plan that skips solutions may be far quicker, so the search gets about a millisecond.
SKIPPING_ORDER, FEW_STEPS = 25, 1 << 14
SHARE_OF_TIME_LIMIT = 0.1  # that may be lost here
FOREVER = 1 << 62


class Way(NamedTuple):
    """How a question is searched here."""

    worker: SeriesWorker
    terms: Terms
    refills: bool


class Small:
    """One worker's kernels."""

    def __init__(self) -> None:
        self.workers: dict[Any, SeriesWorker] = {}

    def way(self, question: Question, options: Options) -> Way | None:
        """None if it needs a plan."""
        subject = question.subject
        if subject.custom or subject.spec.input not in ("graph", "digraph") or not _admit(options):
            return None
        if not 0 < len(subject.elements) <= SMALL or subject.instance.order > SMALL:
            return None
        methods = searches(subject, options, question.best is not None)
        method, refiller = BRANCHING if BRANCHING in methods else methods[0], refiller_for(subject.spec.kernel)
        if not (refiller or method is BRANCHING) or not all_valid_alone(subject.spec, subject.instance):
            return None
        key = subject.problem, subject.instance.k, method, options["kernel"]
        if key not in self.workers:
            instance = replace(ROOMY, k=subject.instance.k) if refiller else subject.instance
            job = Job(functools.partial(subject.spec.kernel, instance), SMALL, method, kernel=options["kernel"])
            self.workers[key] = SeriesWorker(job, (refiller or Refiller)())
        return Way(self.workers[key], _terms(question, options, method), bool(refiller))

    def answer(self, question: Question, options: Options) -> Answer | None:
        """None if it needs a plan after all."""
        if (way := self.way(question, options)) is None:
            return None
        instance = question.subject.instance
        if not way.refills:
            way.worker.adopt(question.subject.spec.kernel(instance))
        found = way.worker.find(instance.order, np.array([0, len(instance.edges)]), instance.ends, way.terms)
        return None if found.endings[0] == GIVEN_UP else _answer(question, options, found, way.worker.job.method)


def serves_all(question: Question, options: Options, graphs: Graphs) -> bool:
    """Whether the question of one of these graphs stands for the others, unless they are `misfits`."""
    subject, given = question.subject, dict(options)
    if subject.directed != graphs.directed or subject.weights or question.best or question.sample is not None:
        return False
    return not subject.pairs or all(given[name] in (None, (), []) for name in declared(Filters))


def misfits(question: Question, graphs: Graphs) -> list[int]:
    """Those of the graphs that cannot be refilled, in order."""
    if not question.subject.pairs:
        return graphs.irregular()
    edges = np.diff(graphs.starts)
    return sorted({*graphs.irregular(), *((edges == 0) | (edges > SMALL)).nonzero()[0].tolist()})


def _admit(options: Options) -> bool:
    if options["part"] != (1, 1) or options["method"] == COMPONENTS.name:
        return False
    return options["time_limit"] != 0 and (options["sample"] or 0) <= MOST_SOLUTIONS


def _terms(question: Question, options: Options, method: Method) -> Terms:
    subject, limit, time_limit = question.subject, options["limit"], options["time_limit"]
    most = question.max_size if question.sized else SMALL
    wanted = Filter(question.min_size, most, set_of(question.containing), set_of(question.avoiding))
    countable = not question.listing or question.sample is not None
    skipping = question.best or question.min_size or (countable and COMPONENTS.serves(subject.spec.kernel))
    hurried = skipping and not method.proximal and subject.instance.order >= SKIPPING_ORDER
    return Terms(
        wanted,
        steps=FEW_STEPS if hurried else STEPS,
        limit=FOREVER if limit is None or question.best else min(limit, FOREVER),
        patience=FOREVER if time_limit is None else int(min(1e9 * SHARE_OF_TIME_LIMIT * time_limit, FOREVER)),
    )


def _answer(question: Question, options: Options, found: Findings, method: Method) -> Answer:
    rows, decoder, limit = found.rows, plain_decoder(question), options["limit"]
    size, complete = len(decoder.elements), bool(found.endings[0] == FINISHED)
    outcome: dict[str, Any] = {"largest": None}
    if len(rows):
        merits = _flags(rows, size) @ np.array(question.best.weights) if question.best else np.bitwise_count(rows)
        outcome["largest"] = to_bytes(int(rows[merits.argmax()]))
        if question.best:
            outcome["optimum"] = outcome["bound"] = top = int(merits.max())
            rows = rows[merits >= top - question.best.within]
            complete, rows = limit is None or len(rows) <= limit, rows[:limit]
    histogram = np.bincount(np.bitwise_count(rows)).tolist()
    outcome |= {"count": len(rows), "sizes": [(held, number) for held, number in enumerate(histogram) if number]}
    summary = replace(summarized(question, decoder, outcome, complete, int(found.took[0]) / 1e9, method.name), **ALONE)
    answer = Answer(question, decoder, options, summary, None if complete else "limit", question.notes)
    if question.tallied:
        holding = dict(enumerate(_flags(rows, size).sum(axis=0).tolist()))
        return answer._replace(frequencies=decoder.frequencies(len(rows), holding))
    if question.sample is not None:
        return answer._replace(rows=[_drawn(question, packed(rows, size))] if len(rows) and question.sample else [])
    return answer._replace(rows=[packed(rows, size)] if question.listing else [])


def _flags(rows: NDArray[np.uint64], size: int) -> NDArray[np.uint8]:
    return np.unpackbits(packed(rows, size), axis=1, count=size, bitorder="little")


def _drawn(question: Question, rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
    reservoir = Reservoir(question.sample or 0, random.Random(question.seed))
    reservoir.offer(rows)
    return reservoir.draw(len(rows))
