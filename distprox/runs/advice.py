"""What the user is told of a plan, and of how its run goes. None of it changes the run."""

from collections.abc import Callable

from distprox.runs.methods import kernel_for
from distprox.runs.plan import Plan
from distprox.runs.question import Question
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.loop import Status
from distprox.runtime.methods import VISITED_SET

SILENT_SECONDS = 30.0  # A search is silent if it finds nothing new for this long.
WIDE_BYTES = 32  # Rows that are longer than this nearly always compress severalfold.
# The driver is the bottleneck if it has waited for less than this share of the time, once the run is this old.
LEAST_WAITING = 0.1
JUDGED_AFTER = 3.0

TRY_BEST = "For one good solution of a large input, with or without a proof, use `distprox best`."
VISITS_ALL = "Proximity search cannot skip the light solutions, so it finds the best by visiting every solution."
WHOLE_SEARCH = "To draw this sample, the search must first visit every solution that it could hold."
SILENCE = f"The search has found nothing new for {SILENT_SECONDS:.0f} s."
TRY_PROXIMITY = "If the input has few solutions in all, --method proximity may do better."
SEARCH_ORDER = (
    "These shares reflect the order of the search, whose first solutions are much alike. "
    "For several good solutions that differ, use `distprox best --alternatives N`."
)


def notes_on(question: Question, plan: Plan) -> list[str]:
    method = plan.schedule.first
    notes = list(question.notes)
    if question.best and method.is_proximity and not question.goal:
        notes.append(VISITS_ALL)
    if question.sample is not None and method.lists:
        notes.append(WHOLE_SEARCH)
    return notes


def on_compressing(status: Status, started_at: float, row_bytes: int) -> str | None:
    """Advise a listing to a file that is not compressed. Its clock stood at `started_at` when it was last started."""
    if row_bytes > WIDE_BYTES and status.solutions:
        return f"Each solution takes {row_bytes:,} bytes of the file; --compress would make it much smaller."
    seconds = status.seconds - started_at
    if status.workers > 1 and seconds > JUDGED_AFTER and status.waited < LEAST_WAITING * seconds:
        return "The workers find solutions faster than they can be written; -o FILE.msgpack --compress would keep up."
    return None


class Adviser:
    """Watches a run, and gives each piece of advice once."""

    def __init__(self, question: Question, collector: Collector, tell: Callable[[str], None]) -> None:
        self.question = question
        self.collector = collector
        self.tell = tell
        self._told: set[str] = set()
        self._found: object = None
        self._found_at = collector.seconds

    def watch(self, status: Status) -> None:
        stage = self.collector.stage_state
        found = status.solutions, status.bounds
        if found != self._found or stage.counting:
            self._found = found
            self._found_at = status.seconds
        elif status.seconds - self._found_at > SILENT_SECONDS and (advice := self._advice_on_silence()):
            self._say(f"{SILENCE} {advice}")
        left_the_counter = stage.schedule.counter and not stage.counting and (stage.turn or stage.counter_gave_up)
        if self.question.sample is not None and left_the_counter:
            self._say(WHOLE_SEARCH)

    def _advice_on_silence(self) -> str | None:
        if self.question.best:
            return None if self.question.goal else TRY_BEST
        stage = self.collector.stage_state
        may_stall = not (stage.method.is_proximity or stage.schedule.fallback)
        return TRY_PROXIMITY if may_stall and kernel_for(self.question.subject, VISITED_SET) else None

    def _say(self, note: str) -> None:
        if note not in self._told:
            self._told.add(note)
            self.tell(note)
