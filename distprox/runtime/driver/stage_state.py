"""Where one stage stands on its route: whose turn it is, and how far each method has come."""

from dataclasses import astuple, dataclass, field, replace
from typing import Any

from distprox.runtime.contract.job import Job, Method, StepBudget
from distprox.runtime.contract.schedule import Probe, Schedule
from distprox.runtime.contract.tally import Tally
from distprox.runtime.stealing.nodes import spans_of


@dataclass
class MethodState:
    """The solutions that were committed, and the work left beside them."""

    tally: Tally = field(default_factory=Tally)
    work: bytes | None = None  # unless it has not begun
    budget: StepBudget | None = None  # unless it is yet to be granted

    def state(self) -> dict[str, Any]:
        return {"tally": self.tally.rows(), "work": self.work, "credit": self.budget and astuple(self.budget)}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> "MethodState":
        budget = state.get("credit")
        return cls(Tally.from_rows(state["tally"]), state["work"], budget and StepBudget(*budget))


class StageState:
    """The counter and the search each have a leg, and each finds all the solutions on its own.

    A successor goes on with the search's leg. It lists just the solutions below the nodes that were left to it.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.counted, self.searched = schedule, MethodState(), MethodState()
        self.counting, self.turn = schedule.counter is not None, 0
        self.most_solutions: float | None = None  # of the search in this turn, once that is known
        self.counter_gave_up = False  # the counter gets no more turns
        self.fell_back = False
        self.nodes: bytes | None = None  # that were left to the successor. With none, it finds everything.
        self.journal_start = 0  # where the successor's rows begin in the result file
        self._jobs: dict[Method, Job] = {}

    @property
    def method(self) -> Method:
        schedule = self.schedule
        method = schedule.counter if self.counting else schedule.fallback if self.fell_back else schedule.search
        assert method
        return method

    @property
    def current(self) -> MethodState:
        return self.counted if self.counting else self.searched

    @property
    def leading(self) -> Tally:
        """Of the leg that has found more."""
        return max(self.current.tally, self.counted.tally, self.searched.tally, key=lambda tally: tally.count)

    @property
    def spent(self) -> bool:
        """Whether the method at hand has run out of credit."""
        return self.current.budget is not None and self.current.budget.steps <= 0

    @property
    def outlasted(self) -> bool:
        """Whether the search's turn is over. That holds even if it has just finished, so that no clock decides."""
        most = self.most_solutions
        return not self.counting and most is not None and (not most or self.searched.tally.count > most)

    def job(self, stage: Job) -> Job:
        """The stage's job, as the method at hand gets it."""
        if (method := self.method) not in self._jobs:
            job = stage if stage.method is method else replace(stage, method=method)
            if method is self.schedule.fallback and self.nodes is not None:
                job = replace(job, wanted=replace(job.wanted, spans=spans_of(self.nodes, job.size)))
            self._jobs[method] = job
        return self._jobs[method]

    def grant(self, stage: Job, probe: Probe) -> StepBudget:
        """Set the budgets of the turn at hand, and return its credit."""
        schedule, current, budgets = self.schedule, self.current, self.schedule.budgets
        if budgets and schedule.counter and not (self.counting or self.counter_gave_up):
            self.most_solutions = budgets.solutions(self.turn, probe)
        if current.budget is None:
            if budgets and self.counting and schedule.search:
                current.budget = budgets.count(stage, self.turn, probe)
            elif budgets and self.method is schedule.search and schedule.fallback:
                current.budget = budgets.search(stage)
            else:
                current.budget = StepBudget()
        return current.budget

    def go_on(self, position: int) -> None:
        """Change the method, once it is spent or outlasted. `position` is the end of the result file."""
        if self.counting:
            self.counting, self.counted.budget = False, None
        elif self.outlasted:
            self.counting, self.turn, self.most_solutions = True, self.turn + 1, None
            if self.fell_back and self.schedule.fallback and self.schedule.fallback.remembers:
                # A visited set does not outlive its workers' job. Turns grow, so to begin again costs little.
                self.searched, self.nodes, self.journal_start = MethodState(), None, position
                self._jobs.pop(self.schedule.fallback, None)
        else:
            self.fell_back, self.nodes, self.journal_start = True, self.searched.work, position
            self.searched = MethodState(self.searched.tally)

    def state(self) -> dict[str, Any]:
        """For a checkpoint. Its `tally` and `work` are those of the route's first method."""
        if len(self.schedule.methods) == 1:
            return {key: value for key, value in self.current.state().items() if key != "credit"}
        stage_state = {key: getattr(self, name) for key, name in _SAVED.items()}
        if not self.schedule.counter:
            return {**self.searched.state(), "course": stage_state}
        return {**self.counted.state(), "course": {**stage_state, "search": self.searched.state()}}

    def restore(self, state: dict[str, Any]) -> None:
        if self.schedule.counter:
            self.counted = MethodState.restored(state)
        else:
            self.searched = MethodState.restored(state)
        if len(self.schedule.methods) == 1:
            self.current.budget = None
        elif stage_state := state.get("course"):
            vars(self).update({name: stage_state[key] for key, name in _SAVED.items()})
            if "search" in stage_state:
                self.searched = MethodState.restored(stage_state["search"])


# The keys in a checkpoint, and the attributes that they hold.
_SAVED = {
    "counting": "counting",
    "turn": "turn",
    "outgrown": "counter_gave_up",
    "succeeded": "fell_back",
    "nodes": "nodes",
    "journal_start": "journal_start",
}
