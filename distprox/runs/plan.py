"""The plan of a search: which elements are searched, in which groups, and by which methods.

A plan depends only on the input and the options. No clock, cache or number of cores enters it, so the parts of a job
agree on it wherever they run.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.outputs.decoding import Decoder
from distprox.problems import planning
from distprox.runs.budgets import StepBudgets
from distprox.runs.methods import counter, first_search, searches
from distprox.runs.question import Question
from distprox.runtime.contract.job import Method
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.counting.obstructions import MOST_OBSTRUCTIONS
from distprox.runtime.methods import BRANCHING, REVERSE, named
from distprox.runtime.workers.worker import LARGE

# A count tries components if it has this many elements. With fewer any search is brief, and with more the sets are
# too wide.
COUNTABLE = range(25, 4097)


@dataclass(frozen=True)
class Plan:
    forced: Sequence[int]  # These elements are in every solution.
    # The choice in each group is independent of the others. An element that is neither forced nor in a group is in no
    # solution.
    groups: Sequence[Sequence[int]]
    staged: bool  # Whether each group is counted apart, in a stage of its own.
    schedule: Schedule

    @functools.cached_property
    def searched(self) -> list[int]:
        """Bit i of a solution's row stands for the ith of these elements."""
        return [element for group in self.groups for element in group]

    @property
    def stages(self) -> Sequence[Sequence[int]]:
        """The elements of each stage. The largest stage comes last."""
        return self.groups if self.staged else [self.searched]

    def decoder(self, question: Question) -> Decoder:
        subject = question.subject
        return Decoder(subject.elements, self.forced, self.searched, question.complement, subject.pairs)


def plan_for(question: Question, options: Options) -> Plan:
    subject = question.subject
    counting = counter(question, options)
    only_counting = named(options["method"]) == [counting]
    methods = [] if only_counting else searches(subject, options, question.best is not None)
    if subject.custom and options["kernel"] == "compiled":
        raise InputError("A problem of your own runs as Python, and cannot be compiled. Leave out --kernel.")
    forced, groups = _forced_and_groups(subject, branching=only_counting or BRANCHING in methods)
    staged = len(groups) > 1 and options["limit"] is None and _separable(question)
    if question.best and not staged:
        groups.reverse()  # The first group is searched once and the last most often, so the largest goes first.
    size = len(groups[-1]) if staged else sum(map(len, groups))
    subject.check_size(size)
    if only_counting:
        return Plan(forced, groups, staged, Schedule(counting))
    if REVERSE in methods and size > LARGE and options["limit"] in (0, 1) and not question.selective:
        methods = [REVERSE]  # It finds a first solution in one pass, with nothing compiled.
    if size not in COUNTABLE or _too_many_sets(subject, stages=len(groups) if staged else 1):
        counting = None
    return Plan(forced, groups, staged, schedule_of(question, counting, methods))


def schedule_of(question: Question, counting: Method | None, methods: Sequence[Method]) -> Schedule:
    """Return the schedule for a counter, if there is one, and some searches in the order of `METHODS`.

    Branching goes first, and falls back to proximity search if it finds few solutions for its steps. With a filter
    there is no fallback, because few solutions are then no sign of a stall.
    """
    search = first_search(methods)
    fallback = None if search is methods[0] or question.selective else methods[0]
    if not (counting or fallback):
        return Schedule(search=search)
    subject = question.subject
    prunes_by_weight = bool(question.best or question.min_size)
    spec = subject.spec
    dense = planning.is_dense(spec, subject.instance)
    budgets = StepBudgets(
        proximity_cost=(dense and spec.cost_if_dense) or spec.proximity_cost,
        step_work=spec.step_work,
        has_fallback=fallback is not None,
        prunes_by_weight=prunes_by_weight,
        search_first=prunes_by_weight and subject.instance.forbids,
        dense=dense,
    )
    return Schedule(counting, search, fallback, budgets)


def _forced_and_groups(subject: Subject, branching: bool) -> tuple[list[int], list[list[int]]]:
    if problem := subject.custom:
        valid_alone = [v for v, element in enumerate(subject.elements) if problem.valid(frozenset([element]))]
        return [], [valid_alone]
    return planning.plan(subject.spec, subject.instance, branching)


def _separable(question: Question) -> bool:
    """Return whether the answer can be put together from the answers of the groups."""
    if question.divided or question.measured or (question.listing and question.sample is None):
        return False
    # A filter on the whole solution ties the groups together. Counts by size still multiply then, but nothing else.
    only_counts = not (question.tallied or question.listing)
    if question.sized:
        return only_counts and not question.best
    if question.best and question.best.within:
        return only_counts and set(question.best.weights) == {1}
    return True


def _too_many_sets(subject: Subject, stages: int) -> bool:
    """Return whether some stage must have more forbidden sets than a count by components takes."""
    return subject.instance.forbids and len(subject.instance.family) > MOST_OBSTRUCTIONS * stages
