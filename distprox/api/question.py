"""A question: a subject, the solutions wanted of it, and the plan of the search. A result file's header holds one."""

import functools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import compress
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from distprox.api.best import Best
from distprox.api.choice import COUNTABLE, allowed, counter, fastest, kernel_for
from distprox.api.options import Options, Settings, checked, refuse
from distprox.api.subject import Subject
from distprox.bits import set_of
from distprox.errors import InputError
from distprox.formats.results.values import decode, encode, storable
from distprox.problems import custom
from distprox.problems.instance import Instance
from distprox.problems.planning import plan
from distprox.problems.registry import PROBLEMS
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Packed
from distprox.runtime.contract.tally import Tally
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.surveys import SurveyingCollector
from distprox.runtime.methods import METHODS
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import Guess
from distprox.search.sink import Filter


@dataclass(frozen=True)
class Summary:
    """What a run found. With `complement`, the sizes and the example are those of what the solutions leave out."""

    count: int
    complete: bool  # if not, there may be more
    sizes: dict[int, int]  # the number of solutions of each size
    largest: frozenset[Any] | None  # a solution of the greatest size
    seconds: float  # of searching, without starting and compiling
    method: str = "proximity"
    # With `best`: the weight of `largest`, which is the heaviest found, and the best weight that is still possible.
    optimum: int | float | None = None
    bound: int | float | None = None
    # Those that reported in this sitting. A result file does not record them.
    workers: int = field(default=0, compare=False)
    nodes: int = field(default=0, compare=False)


@dataclass
class Question:
    subject: Subject
    forced: Sequence[int]  # in every solution
    groups: Sequence[Sequence[int]]  # bit i of a row stands for the ith element of these, taken together
    staged: bool  # each group is counted apart
    method: Method
    listing: bool
    min_size: int
    max_size: int
    containing: Sequence[int]
    avoiding: Sequence[int]
    complement: bool
    part: tuple[int, int]
    best: Best | None = None
    notes: list[str] = field(default_factory=list)  # for the user
    rivals: Sequence[Method] = ()  # the searches to fall back on, if `method` is only an attempt
    # Neither of these goes into a result file.
    tallied: bool = False  # each element's frequency is wanted
    sample: int | None = None

    @classmethod
    def ask(cls, subject: Subject, options: Options, listing: bool, tallied: bool = False) -> Self:
        problem, size, notes, sample = subject.custom, len(subject.elements), list[str](), options["sample"]
        if not listing:
            refuse(options, "a count", "sample")
        if sample is not None:
            refuse(options, "a sample", "limit", "part", "output")
        elif options["seed"] is not None:
            notes.append("The seed changes nothing without --sample.")
        best = Best.asked(subject, options, notes)
        counting, part = counter(subject, options, listing), cast(tuple[int, int], options["part"])
        named = counting and options["method"] == counting.name
        methods = [counting] if counting and named else allowed(subject, options, best is not None)
        if problem and options["kernel"] == "compiled":
            raise InputError("a problem of your own runs interpreted, and cannot be compiled")
        branching = any(method.name != "proximity" for method in methods)
        if problem:
            valid = [v for v, element in enumerate(subject.elements) if problem.valid(frozenset([element]))]
        forced, groups = ([], [valid]) if problem else plan(subject.spec, subject.instance, branching)
        least, most = options["min_size"] or 0, options["max_size"]
        sizes = min(least, size + 1), size if most is None else min(most, size)
        staged = len(groups) > 1 and (not listing or sample is not None) and options["limit"] is None and part == (1, 1)
        # Groups choose freely unless a limit on the whole ties them. Counts by size still multiply, but nothing else.
        by_size = not (tallied or listing)
        if sizes != (0, size):
            staged &= by_size and not best
        if best and best.within:
            staged &= by_size and set(best.weights) == {1}
        if best and not staged:
            groups.reverse()  # the first group is searched once, and the last most often
        wanted = *sizes, subject.indices(options["containing"]), subject.indices(options["avoiding"])
        question = cls(subject, forced, groups, staged, methods[0], listing, *wanted, options["complement"], part, best)
        question.notes, question.tallied, question.sample = notes, tallied, sample
        if counting and not named and len(groups[-1] if staged else question.searched) in COUNTABLE:
            question.method, question.rivals = counting, methods
        else:
            question.take(question.fastest(methods, options))
        return question

    def fastest(self, methods: Sequence[Method], options: Options, guess: Guess | None = None) -> Method:
        if len(methods) == 1:
            return methods[0]
        return fastest(self.subject, options, methods, lambda method: self.largest_job(method, options), guess)

    def take(self, method: Method) -> None:
        """Settle on a method, and note what it costs."""
        self.method, self.rivals = method, ()
        if self.best and method.name == "proximity":
            self.notes.append(
                "Proximity search has no ceiling on weights, so it finds the best by visiting every solution."
            )
        if self.sample is not None and method.lists:
            self.notes.append("To draw this sample, the search must first visit every solution that it could hold.")

    @property
    def polynomial(self) -> bool:
        return self.method.space == "polynomial"

    @functools.cached_property
    def searched(self) -> list[int]:
        return [element for group in self.groups for element in group]

    def collector(self, settings: Settings) -> Collector:
        forced, containing, avoiding = set(self.forced), set(self.containing), set(self.avoiding)
        possible = containing <= forced.union(self.searched) and avoiding.isdisjoint(forced | containing)
        base = Tally({len(forced): 1}, {len(forced): 0}) if possible else Tally()
        # With the best size of each group, a least size of the whole gives one for each.
        surveyed = self.best or (self.staged and self.min_size > len(forced) and self.method.name != "proximity")
        jobs = self._jobs(self.groups if self.staged else [self.searched], settings, bool(surveyed))
        common = jobs, base, Filter(self.min_size, self.max_size), self.listing, self.part, settings["limit"]
        if not surveyed:
            return Collector(*common)
        apart = self.staged or (self.groups and (self.min_size, self.max_size) == (0, len(self.subject.elements)))
        surveyor = self.method if self.method.lists else next(m for m in METHODS if m.name == "branching")
        surveys = [
            replace(job, method=surveyor, wanted=replace(job.wanted, rising=True), keep=True)
            for job in (self._jobs(self.groups, settings, True) if apart and not self.staged else jobs)
        ]
        return SurveyingCollector(*common, surveys=surveys, within=self.best.within if self.best else None)

    def largest_job(self, method: Method, settings: Settings) -> Job:
        return replace(self, method=method)._jobs(
            self.groups[-1:] if self.staged else [self.searched], settings, False
        )[0]

    def estimable(self, job: Job) -> list[Job]:
        """One of the jobs, by each method that can guess its count, the best at that first."""
        methods = [m for m in allowed(self.subject, checked({}), False) if isinstance(m, Stealing)]
        if self.subject.custom:  # its kernel depends on the method
            return [replace(job, keep=False)] if isinstance(job.method, Stealing) else []
        return [replace(job, method=method, keep=False) for method in reversed(methods)]

    def _jobs(self, groups: Sequence[Sequence[int]], settings: Settings, weighed: bool) -> list[Job]:
        """In a count, like groups share one."""
        containing, avoiding, forced = set(self.containing), set(self.avoiding), len(self.forced)
        sizes = (0, len(self.searched)) if self.staged else (self.min_size - forced, self.max_size - forced)
        keep = self.listing or settings["limit"] is not None  # an exact limit may cut a batch
        jobs, memory = list[Job](), cast(int | None, settings["memory_limit"])
        alike: dict[Hashable, Job] = {}
        for group, (shape, build) in zip(groups, self._kernels(groups), strict=True):
            held, shunned = (set_of(i for i, e in enumerate(group) if e in some) for some in (containing, avoiding))
            weights = tuple(self.best.weights[e] if self.best else 1 for e in group) if weighed else ()
            wanted = Filter(*sizes, held, shunned, weights, tallied=self.tallied)
            job = Job(build, len(group), self.method, wanted, keep, settings["kernel"], memory)
            job.modules = custom.modules_of(self.subject.custom) if self.subject.custom else ()
            if self.sample is not None:
                job.draws = self.sample, f"{cast(Options, settings)['seed'] or 0} {len(jobs)}"
            jobs.append(job if self.listing else alike.setdefault((shape, wanted), job))
        return jobs

    def _kernels(self, groups: Sequence[Sequence[int]]) -> Iterator[tuple[Hashable, Any]]:
        """For each group: a key that only its equals share, and a function that builds its kernel."""
        subject, kind = self.subject, cast(Any, kernel_for(self.subject, self.method))
        if subject.custom:
            yield None, functools.partial(kind, subject.custom, [subject.elements[v] for v in groups[0]])
            return
        for instance in (subject.instance.on_edges if subject.pairs else subject.instance.on_vertices)(groups):
            shape = self._shape(instance) if len(groups) > 1 else None  # a lone group has no equal to find
            yield shape, functools.partial(kind, instance)

    def _shape(self, instance: Instance) -> Hashable:
        edges = instance.edges if self.subject.directed else [(min(edge), max(edge)) for edge in instance.edges]
        return instance.order, tuple(edges if self.subject.pairs else sorted(edges))

    @functools.cached_property
    def _columns(self) -> NDArray[np.intp]:
        """Each element's bit in a row that is followed by a byte with the value 1."""
        extra = -(-len(self.searched) // 8) * 8
        columns = np.full(len(self.subject.elements), extra + 1)
        columns[list(self.forced)], columns[self.searched] = extra, np.arange(len(self.searched))
        return columns

    def membership(self, rows: Packed) -> NDArray[np.bool_]:
        """For rows as the search packs them: whether each element is in each solution."""
        extended = np.ones((len(rows), rows.shape[1] + 1), np.uint8)
        extended[:, :-1] = rows
        bits = np.unpackbits(extended.ravel(), bitorder="little").reshape(len(rows), 8 * extended.shape[1])
        return bits.take(self._columns, axis=1).view(np.bool_)

    def shown(self, rows: Packed) -> NDArray[np.bool_]:
        """The same, or its complement if that was asked for."""
        return ~self.membership(rows) if self.complement else self.membership(rows)

    def sets(self, rows: Packed) -> Iterator[frozenset[Any]]:
        elements = self.subject.elements
        flags, size = self.shown(rows).tobytes(), len(elements)
        return (frozenset(compress(elements, flags[i * size : i * size + size])) for i in range(len(rows)))

    def summary(self, outcome: Mapping[str, Any], complete: bool, seconds: float) -> Summary:
        """`outcome` is as in a checkpoint."""
        size, largest = len(self.subject.elements), outcome["largest"]
        if largest is not None:
            [largest] = self.sets(np.frombuffer(largest.ljust(-(-len(self.searched) // 8), b"\0"), np.uint8)[None])
        sizes = sorted((size - held if self.complement else held, number) for held, number in outcome["sizes"])
        optimum, bound = (self.weight(outcome.get(key)) for key in ("optimum", "bound"))
        return Summary(outcome["count"], complete, dict(sizes), largest, seconds, self.method.name, optimum, bound)

    def frequencies(self, count: int, holding: Mapping[int, int]) -> list[int]:
        """For each element, given the number of solutions that hold each searched one."""
        numbers = dict.fromkeys(self.forced, count) | {e: holding.get(i, 0) for i, e in enumerate(self.searched)}
        held = (numbers.get(e, 0) if count else 0 for e in range(len(self.subject.elements)))
        return [count - number if self.complement else number for number in held]

    def example(self, summary: Summary) -> str:
        """What `largest` may be called."""
        if self.best:
            return "a best solution" if summary.optimum == summary.bound else "the best so far"
        return "a largest solution" if summary.complete else "the largest so far"

    def weight(self, units: int | None) -> int | float | None:
        """What the user is told of a solution whose searched elements weigh so much."""
        if units is None or not self.best:
            return None
        units += sum(self.best.weights[e] for e in self.forced)
        return self.best.value(sum(self.best.weights) - units if self.complement else units)

    def header(self) -> dict[str, Any]:
        """What format 1 can say is written in format 1, so that its parts combine with those of any release."""
        subject, instance = self.subject, self.subject.instance
        later = {"format": 2, "method": self.method.name, "best": self.best and self.best.header()}
        later |= {"attempt": True} if self.rivals else {}
        return (later if self.best or self.method.name != "proximity" else {}) | {
            "problem": subject.problem,
            "options": {"k": instance.k, **{name: getattr(self, name) for name in _OPTIONS}},
            "labels": storable(subject.labels),
            "universe": subject.universe and storable(subject.universe),
            "input": {
                "directed": subject.directed,
                "edges": instance.edges,
                "points": [[c.as_integer_ratio() for c in point] for point in instance.points],
                "obstacles": [[c.as_integer_ratio() for c in point] for point in instance.obstacles],
            },
            "plan": {name: getattr(self, name) for name in _PLAN},
        }

    def differs(self, other: "Question") -> str | None:
        """The first thing that the two ask differently. Their plans and methods may differ."""
        ours, theirs = (decode(encode(question.header())) for question in (self, replace(other, method=self.method)))
        return next((name for key, name in _ASKED.items() if ours.get(key) != theirs.get(key)), None)

    @classmethod
    def from_header(cls, header: Mapping[str, Any]) -> Self:
        given, options, labels, universe = header["input"], header["options"], header["labels"], header["universe"]
        if universe is None and header["problem"] not in PROBLEMS:
            raise InputError(f"the problem {header['problem']!r} is from distprox {header['version']}; upgrade")
        points, obstacles = ([(Fraction(*x), Fraction(*y)) for x, y in given[key]] for key in ("points", "obstacles"))
        instance = Instance(len(labels), given["edges"], options["k"], points, obstacles)
        universe = None if universe is None else list(universe)
        subject = Subject(header["problem"], list(labels), instance, given["directed"], universe)
        kind = header.get("method", "proximity"), "polynomial" if options["polynomial"] else "exponential"
        method = next(method for method in METHODS if (method.name, method.space) == kind)
        best = Best.from_header(header["best"]) if header.get("best") else None
        rivals = allowed(subject, checked({}), best is not None) if header.get("attempt") else ()
        asked = {name: options[name] for name in _OPTIONS[1:]}
        return cls(subject, method=method, best=best, rivals=rivals, **header["plan"], **asked)


_ASKED = {
    "problem": "problem",
    "labels": "input",
    "input": "input",
    "universe": "universe",
    "options": "set of options",
    "best": "set of options or of weights",
}
_PLAN = ("forced", "groups", "staged")
_OPTIONS = ("polynomial", "listing", "min_size", "max_size", "containing", "avoiding", "complement", "part")
