"""Where one stage stands on its route: whose turn it is, and how far each method has come."""

from dataclasses import astuple, dataclass, field, replace
from typing import Any

from distprox.runtime.contract.job import Credit, Job, Method
from distprox.runtime.contract.route import Probe, Route
from distprox.runtime.contract.tally import Tally
from distprox.runtime.stealing.branching import spans_of


@dataclass
class Leg:
    """The solutions that were committed, and the work left beside them."""

    tally: Tally = field(default_factory=Tally)
    work: bytes | None = None  # unless it has not begun
    credit: Credit | None = None  # unless it is yet to be granted

    def state(self) -> dict[str, Any]:
        return {"tally": self.tally.rows(), "work": self.work, "credit": self.credit and astuple(self.credit)}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> "Leg":
        credit = state.get("credit")
        return cls(Tally.from_rows(state["tally"]), state["work"], credit and Credit(*credit))


class Course:
    """The counter and the search each have a leg, and each finds all the solutions on its own.

    A successor goes on with the search's leg. It lists just the solutions below the nodes that were left to it.
    """

    def __init__(self, route: Route) -> None:
        self.route, self.counted, self.searched = route, Leg(), Leg()
        self.counting, self.turn = route.counter is not None, 0
        self.most_solutions: float | None = None  # of the search in this turn, once that is known
        self.outgrown = False  # the counter gets no more turns
        self.succeeded = False
        self.nodes: bytes | None = None  # that were left to the successor. With none, it finds everything.
        self.journal_start = 0  # where the successor's rows begin in the result file
        self._jobs: dict[Method, Job] = {}

    @property
    def method(self) -> Method:
        route = self.route
        method = route.counter if self.counting else route.successor if self.succeeded else route.search
        assert method
        return method

    @property
    def leg(self) -> Leg:
        return self.counted if self.counting else self.searched

    @property
    def leading(self) -> Tally:
        """Of the leg that has found more."""
        return max(self.leg.tally, self.counted.tally, self.searched.tally, key=lambda tally: tally.count)

    @property
    def spent(self) -> bool:
        """Whether the method at hand has run out of credit."""
        return self.leg.credit is not None and self.leg.credit.steps <= 0

    @property
    def outlasted(self) -> bool:
        """Whether the search's turn is over. That holds even if it has just finished, so that no clock decides."""
        most = self.most_solutions
        return not self.counting and most is not None and (not most or self.searched.tally.count > most)

    def job(self, stage: Job) -> Job:
        """The stage's job, as the method at hand gets it."""
        if (method := self.method) not in self._jobs:
            job = stage if stage.method is method else replace(stage, method=method)
            if method is self.route.successor and self.nodes is not None:
                job = replace(job, wanted=replace(job.wanted, spans=spans_of(self.nodes, job.size)))
            self._jobs[method] = job
        return self._jobs[method]

    def grant(self, stage: Job, probe: Probe) -> Credit:
        """Set the budgets of the turn at hand, and return its credit."""
        route, leg, budgets = self.route, self.leg, self.route.budgets
        if budgets and route.counter and not (self.counting or self.outgrown):
            self.most_solutions = budgets.solutions(self.turn, probe)
        if leg.credit is None:
            if budgets and self.counting and route.search:
                leg.credit = budgets.count(stage, self.turn, probe)
            elif budgets and self.method is route.search and route.successor:
                leg.credit = budgets.search(stage)
            else:
                leg.credit = Credit()
        return leg.credit

    def go_on(self, position: int) -> None:
        """Change the method, once it is spent or outlasted. `position` is the end of the result file."""
        if self.counting:
            self.counting, self.counted.credit = False, None
        elif self.outlasted:
            self.counting, self.turn, self.most_solutions = True, self.turn + 1, None
            if self.succeeded and self.route.successor and self.route.successor.remembers:
                # A visited set does not outlive its workers' job. Turns grow, so to begin again costs little.
                self.searched, self.nodes, self.journal_start = Leg(), None, position
                self._jobs.pop(self.route.successor, None)
        else:
            self.succeeded, self.nodes, self.journal_start = True, self.searched.work, position
            self.searched = Leg(self.searched.tally)

    def state(self) -> dict[str, Any]:
        """For a checkpoint. Its `tally` and `work` are those of the route's first method."""
        if len(self.route.methods) == 1:
            return {key: value for key, value in self.leg.state().items() if key != "credit"}
        course = {name: getattr(self, name) for name in _SAVED}
        if not self.route.counter:
            return {**self.searched.state(), "course": course}
        return {**self.counted.state(), "course": {**course, "search": self.searched.state()}}

    def restore(self, state: dict[str, Any]) -> None:
        if self.route.counter:
            self.counted = Leg.restored(state)
        else:
            self.searched = Leg.restored(state)
        if len(self.route.methods) == 1:
            self.leg.credit = None
        elif course := state.get("course"):
            vars(self).update({name: course[name] for name in _SAVED})
            if "search" in course:
                self.searched = Leg.restored(course["search"])


_SAVED = ("counting", "turn", "outgrown", "succeeded", "nodes", "journal_start")
