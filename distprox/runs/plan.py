"""The plan of a search. It is a function of the input and the options: no clock, cache or core count enters it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.problems import planning
from distprox.runs.methods import counter, searches
from distprox.runs.question import Question
from distprox.runtime.contract.job import Job, Method, StepBudget
from distprox.runtime.contract.schedule import Probe, Schedule
from distprox.runtime.counting.obstructions import MOST_OBSTRUCTIONS
from distprox.runtime.methods import BRANCHING, REVERSE, named
from distprox.runtime.workers.worker import LARGE
from distprox.search.branching import REWARD_SCALE, UNLIMITED

# Branching starts with what proximity search would spend on so many solutions. That is lost where it stalls at once.
ALLOWANCE = 16

# The elements of a count that tries components. With fewer any search is brief, and with more the sets are too wide.
COUNTABLE = range(25, 4097)
# The counter's first turn, in the sets that it handles. Most real graphs need no more, which spares them the probe.
FIRST_WORK = 200_000
# The search's first turn, in solutions. It settles the graphs that have few, however hard they are to branch on.
FEW = 500
# One descent then guesses the search's length to within a small factor, in a tenth of a second interpreted.
POPULATION, PROBE_LEVELS = 12, 400
# The counter handles a set in about the time of a step. It gets this share of that length, and more while it is ahead.
SHARE = 0.3
# Where proximity search costs fewer steps than this for an element, that is because each step takes so much longer.
USUAL_RATE = 2
# A search that outlasts its guess by this factor gives way again, and both turns grow by as much.
GROWTH = 8


@dataclass(frozen=True)
class Plan:
    forced: Sequence[int]  # in every solution
    groups: Sequence[Sequence[int]]  # bit i of a row stands for the ith element of these, taken together
    staged: bool  # each group is counted apart
    schedule: Schedule

    @functools.cached_property
    def searched(self) -> list[int]:
        return [element for group in self.groups for element in group]

    @property
    def stages(self) -> Sequence[Sequence[int]]:
        """The elements of each job, the largest last."""
        return self.groups if self.staged else [self.searched]


def plan_for(question: Question, options: Options) -> Plan:
    subject, counting = question.subject, counter(question, options)
    only_counting = named(options["method"]) == [counting]
    methods = [] if only_counting else searches(subject, options, question.best is not None)
    if subject.custom and options["kernel"] == "compiled":
        raise InputError("a problem of your own runs interpreted, and cannot be compiled")
    forced, groups = _groups(subject, only_counting or BRANCHING in methods)
    staged = len(groups) > 1 and options["limit"] is None and _separable(question)
    if question.best and not staged:
        groups.reverse()  # the first group is searched once, and the last most often
    size = len(groups[-1]) if staged else sum(map(len, groups))
    if only_counting:
        return Plan(forced, groups, staged, Schedule(counting))
    # A first solution takes reverse search one pass, with nothing compiled.
    if REVERSE in methods and size > LARGE and options["limit"] in (0, 1) and not question.selective:
        methods = [REVERSE]
    if size not in COUNTABLE or _too_many_sets(subject, len(groups) if staged else 1):
        counting = None
    return Plan(forced, groups, staged, schedule_of(question, counting, methods))


def _too_many_sets(subject: Subject, stages: int) -> bool:
    """Whether some stage is known to have more obstructions than a count by components takes."""
    return subject.instance.forbids and len(subject.instance.family) > MOST_OBSTRUCTIONS * stages


def schedule_of(question: Question, counting: Method | None, methods: Sequence[Method]) -> Schedule:
    """Branching goes first. Few solutions show that it stalls only if all are wanted, as a filter prunes its search."""
    search = BRANCHING if BRANCHING in methods else methods[0]
    fallback = None if search is methods[0] or question.selective else methods[0]
    if not (counting or fallback):
        return Schedule(search=search)
    subject, floored = question.subject, bool(question.best or question.min_size)
    search_first = floored and subject.instance.forbids
    budgets = Budgets(subject.spec.proximity_cost, bool(fallback), bool(fallback) or floored, search_first)
    return Schedule(counting, search, fallback, budgets)


def _groups(subject: Subject, branching: bool) -> tuple[list[int], list[list[int]]]:
    if problem := subject.custom:
        return [], [[v for v, element in enumerate(subject.elements) if problem.valid(frozenset([element]))]]
    return planning.plan(subject.spec, subject.instance, branching)


def _separable(question: Question) -> bool:
    """Groups choose freely unless a limit on the whole ties them. Counts by size still multiply, but nothing else."""
    best, by_size = question.best, not (question.tallied or question.listing)
    if question.part != (1, 1) or (question.listing and question.sample is None):
        return False
    if question.sized:
        return by_size and not best
    if best and best.within:
        return by_size and set(best.weights) == {1}
    return True


@dataclass(frozen=True)
class Budgets:
    rate: float  # the steps of branching that proximity search costs for each element that a solution leaves out
    polynomial: bool  # the search hands over if it stalls
    fruitful: bool  # it may take far fewer steps than a descent shows: by that, or by its ceilings
    search_first: bool  # the counter sits out its first turn. A family's smallest hitting sets are seldom many.

    def search(self, job: Job) -> StepBudget:
        # A first solution alone takes a step for each element.
        return StepBudget(round(job.size * (1 + ALLOWANCE * self.rate)), round(REWARD_SCALE * self.rate))

    def count(self, job: Job, turn: int, probe: Probe) -> StepBudget:
        if turn == 0:
            return StepBudget(0 if self.search_first else FIRST_WORK)
        guess = probe(POPULATION, PROBE_LEVELS)
        solutions, steps = max(guess.solutions, FEW), guess.steps
        if self.fruitful:
            steps = min(steps, solutions * self.rate * job.size)
        steps *= max(1, USUAL_RATE / self.rate)
        work = SHARE * steps * GROWTH ** (turn - 1)
        return StepBudget(int(min(work, UNLIMITED)), int(min(steps / solutions / 2, FIRST_WORK)))

    def solutions(self, turn: int, probe: Probe) -> float:
        if turn == 0:
            return FEW if self.polynomial or self.search_first else 0
        return float(max(probe(POPULATION, PROBE_LEVELS).solutions, FEW) * GROWTH**turn)
