"""Where one stage stands in its schedule: which method has the turn, and how far each has come.

The counter and the search each find all the solutions on their own, so each has its own tally and its own work. A
fallback goes on with the search's tally, and lists only the solutions below the nodes that the search has left.
"""

from dataclasses import astuple, dataclass, field, replace
from typing import Any

from distprox.runtime.contract.job import Job, Method, StepBudget
from distprox.runtime.contract.schedule import Probe, Schedule
from distprox.runtime.contract.tally import Tally
from distprox.runtime.stealing.nodes import spans_of

# For each key under a checkpoint's "course", this has the attribute that it holds.
_SAVED = {
    "counting": "counting",
    "turn": "turn",
    "outgrown": "counter_gave_up",
    "succeeded": "fell_back",
    "nodes": "nodes",
    "journal_start": "journal_start",
}


@dataclass
class MethodState:
    """The solutions that a method has committed, and the work that it has left."""

    tally: Tally = field(default_factory=Tally)
    work: bytes | None = None  # This is None if it has not begun.
    budget: StepBudget | None = None  # This is None until its turn begins.

    def state(self) -> dict[str, Any]:
        return {"tally": self.tally.rows(), "work": self.work, "credit": self.budget and astuple(self.budget)}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> "MethodState":
        budget = state.get("credit")
        return cls(Tally.from_rows(state["tally"]), state["work"], budget and StepBudget(*budget))


class StageState:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.counted = MethodState()
        self.searched = MethodState()
        self.counting = schedule.counter is not None  # Whether the counter has the turn.
        self.turn = 0
        self.most_solutions: float | None = None  # The search's turn ends once it has found more than this.
        self.counter_gave_up = False  # If so, the counter gets no more turns.
        self.fell_back = False
        self.nodes: bytes | None = (
            None  # The search has left these to the fallback. Without any, that finds everything.
        )
        self.journal_start = 0  # The fallback's solutions begin at this position in the result file.
        self._jobs: dict[Method, Job] = {}

    @property
    def method(self) -> Method:
        schedule = self.schedule
        search = schedule.fallback if self.fell_back else schedule.search
        method = schedule.counter if self.counting else search
        assert method
        return method

    @property
    def current(self) -> MethodState:
        return self.counted if self.counting else self.searched

    @property
    def leading(self) -> Tally:
        """The tally of the method that has found more."""
        return max(self.current.tally, self.counted.tally, self.searched.tally, key=lambda tally: tally.count)

    @property
    def spent(self) -> bool:
        """Whether the current method has used up its budget."""
        return self.current.budget is not None and self.current.budget.steps <= 0

    @property
    def outlasted(self) -> bool:
        """Whether the search's turn is over. That holds even if it has just finished, so that no clock decides."""
        if self.counting or self.most_solutions is None:
            return False
        return not self.most_solutions or self.searched.tally.count > self.most_solutions

    def job(self, stage: Job) -> Job:
        """Return the stage's job as the current method gets it."""
        method = self.method
        if method not in self._jobs:
            job = stage if stage.method is method else replace(stage, method=method)
            if method is self.schedule.fallback and self.nodes is not None:
                job = replace(job, wanted=replace(job.wanted, spans=spans_of(self.nodes, job.size)))
            self._jobs[method] = job
        return self._jobs[method]

    def grant(self, stage: Job, probe: Probe) -> StepBudget:
        """Set the limits of the current turn, and return its budget of steps."""
        schedule, current, budgets = self.schedule, self.current, self.schedule.budgets
        if budgets and schedule.counter and not (self.counting or self.counter_gave_up):
            self.most_solutions = budgets.solutions(stage, self.turn, probe)
        if current.budget is None:
            if budgets and self.counting and schedule.search:
                current.budget = budgets.count(stage, self.turn, probe)
            elif budgets and self.method is schedule.search and schedule.fallback:
                current.budget = budgets.search(stage)
            else:
                current.budget = StepBudget()
        return current.budget

    def change_method(self, position: int) -> None:
        """Give the turn to the next method. `position` is where the result file now ends."""
        if self.counting:
            self.counting = False
            self.counted.budget = None
        elif self.outlasted:
            self.counting = True
            self.turn += 1
            self.most_solutions = None
            if self.fell_back and self.schedule.fallback and self.schedule.fallback.remembers:
                # A visited set is lost when its workers get another job. Turns grow, so to begin again costs little.
                self.searched = MethodState()
                self.nodes = None
                self.journal_start = position
                self._jobs.pop(self.schedule.fallback, None)
        else:
            self.fell_back = True
            self.nodes = self.searched.work
            self.journal_start = position
            self.searched = MethodState(self.searched.tally)

    def state(self) -> dict[str, Any]:
        """Return the keys for a checkpoint. Its `tally` and `work` are those of the schedule's first method."""
        if len(self.schedule.methods) == 1:
            return {key: value for key, value in self.current.state().items() if key != "credit"}
        turns = {key: getattr(self, name) for key, name in _SAVED.items()}
        if not self.schedule.counter:
            return {**self.searched.state(), "course": turns}
        return {**self.counted.state(), "course": {**turns, "search": self.searched.state()}}

    def restore(self, state: dict[str, Any]) -> None:
        if self.schedule.counter:
            self.counted = MethodState.restored(state)
        else:
            self.searched = MethodState.restored(state)
        if len(self.schedule.methods) == 1:
            self.current.budget = None
        elif turns := state.get("course"):
            for key, name in _SAVED.items():
                setattr(self, name, turns[key])
            if "search" in turns:
                self.searched = MethodState.restored(turns["search"])
