"""What the user is told of a plan, and of how it goes. None of it changes a run."""

from collections.abc import Callable

from distprox.runs.methods import kernel_for
from distprox.runs.plan import Plan
from distprox.runs.question import Question
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.loop import Status
from distprox.runtime.methods import VISITED_SET

SILENT_SECONDS = 30.0  # of searching, with no new solution
WIDE_BYTES = 32  # longer rows nearly always compress severalfold
# The driver is the bottleneck once it has waited for less than this share of so many seconds.
LEAST_WAITING, JUDGED_AFTER = 0.1, 3.0

NO_CEILING = "Proximity search has no ceiling on weights, so it finds the best by visiting every solution."
WHOLE_SEARCH = "To draw this sample, the search must first visit every solution that it could hold."
SILENCE = (
    f"Branching has found nothing new for {SILENT_SECONDS:.0f} s. If the input has few solutions in all, "
    "--method proximity may do better."
)


def notes_on(question: Question, plan: Plan) -> list[str]:
    method, notes = plan.schedule.first, list(question.notes)
    if question.best and method.is_proximity:
        notes.append(NO_CEILING)
    if question.sample is not None and method.lists:
        notes.append(WHOLE_SEARCH)
    return notes


def on_compressing(status: Status, start: float, row_bytes: int) -> str | None:
    """For a listing to a file that is not compressed. Its clock stood at `start` when this sitting began."""
    if row_bytes > WIDE_BYTES and status.solutions:
        return f"Each solution takes {row_bytes:,} bytes of the file; --compress would make it much smaller."
    seconds = status.seconds - start
    if status.workers > 1 and seconds > JUDGED_AFTER and status.waited < LEAST_WAITING * seconds:
        return "The workers find solutions faster than they can be written; -o FILE.msgpack --compress would keep up."
    return None


class Adviser:
    """Says each thing once."""

    def __init__(self, question: Question, collector: Collector, tell: Callable[[str], None]) -> None:
        self.question, self.collector, self.tell = question, collector, tell
        self._told: set[str] = set()
        self._found: object = None
        self._found_at = collector.seconds

    def watch(self, status: Status) -> None:
        stage_state = self.collector.stage_state
        if (found := (status.solutions, status.bounds)) != self._found or stage_state.counting:
            self._found, self._found_at = found, status.seconds
        elif status.seconds - self._found_at > SILENT_SECONDS and self._may_stall():
            self._say(SILENCE)
        fell_back = (
            stage_state.schedule.counter
            and not stage_state.counting
            and (stage_state.turn or stage_state.counter_gave_up)
        )
        if self.question.sample is not None and fell_back:
            self._say(WHOLE_SEARCH)

    def _may_stall(self) -> bool:
        stage_state = self.collector.stage_state
        unbounded = not (stage_state.method.is_proximity or stage_state.schedule.fallback)
        return unbounded and bool(kernel_for(self.question.subject, VISITED_SET))

    def _say(self, note: str) -> None:
        if note not in self._told:
            self._told.add(note)
            self.tell(note)
