"""What the user is told of a run once it has ended: its answer, and the messages that say what that answer is not.

Nothing here writes. So the user's process and the workers of a batch of graphs report alike.
"""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from distprox.formats.parsing import counted
from distprox.formats.spelling import Style
from distprox.options import Settings
from distprox.outputs.messages import Message
from distprox.runs.advice import SEARCH_ORDER, TRY_BEST
from distprox.runs.frequencies import Frequencies
from distprox.runs.frequency_table import frequency_table
from distprox.runs.run import Run
from distprox.runs.summary import Summary, solutions_text
from distprox.runs.summary_text import best_status, count_report, example_lines


class Destination(NamedTuple):
    """Where the results of one run go."""

    graph: int | None = None  # This is the number of the graph, if the input has several.
    path: str | None = None  # This is None for standard output.
    resumable: bool = False  # Whether the path is a result file.

    @property
    def prefix(self) -> str:
        """The words that begin a message about this run."""
        return f"graph {self.graph}: " if self.graph else ""

    def how_to_resume(self, settings: Settings) -> str:
        if self.graph:
            return "To go on with this graph and the rest, repeat the command with --resume."
        command = ["distprox", "resume", str(self.path)]
        for flag, value in (("--ray", settings["ray"]), ("--workers", settings["workers"])):
            if value:
                command += [flag, str(value)]
        return f"To go on: {shlex.join(command)}"


@dataclass(frozen=True)
class Reporter:
    style: Style
    detailed: bool = False  # Whether --summary was given.

    def answer(self, run: Run, destination: Destination) -> str | None:
        """Return the text for the output. A listing has none, because its solutions are the answer."""
        question = run.question
        if question.tallied:
            return frequency_table(Frequencies.of_run(run), self.style, destination.graph)
        if not question.listing or self._reports_as_json(destination):
            summary = run.summarize(histogram=self.detailed or self.style == "json")
            return count_report(question, summary, self.style, self.detailed, destination.graph)
        return None

    def messages(self, run: Run, destination: Destination) -> Iterator[Message]:
        """Yield the messages for standard error."""
        question, prefix = run.question, destination.prefix
        summary = run.summarize(histogram=self.detailed and question.listing)
        if self.detailed and question.listing and not self._reports_as_json(destination):
            yield _warning(f"{prefix}solutions: {count_report(question, summary, 'text', detailed=True)}")
        if question.divided:
            yield Message("This is part {}/{} only.".format(*question.part), is_warning=True)
        if run.settings["ray"] and summary.workers and not destination.graph:
            yield participants_note(summary.workers, summary.nodes)
        if run.stopped_by:
            yield from self._why_incomplete(run, summary, destination)
            return
        if question.best and not self.detailed and not destination.graph:
            yield Message(best_status(question, summary.optimum, summary.bound))
        if question.sample is not None and not destination.graph:
            yield Message(f"The sample was drawn from {solutions_text(summary.count)}.")
        elif question.listing and destination.path and not destination.graph:
            yield Message(f"{destination.path} is complete, with {solutions_text(summary.count)}.")

    def _reports_as_json(self, destination: Destination) -> bool:
        """A listing that goes to a result file leaves standard output free for the report."""
        return self.style == "json" and destination.resumable

    def _why_incomplete(self, run: Run, summary: Summary, destination: Destination) -> Iterator[Message]:
        question = run.question
        is_proven = question.best and summary.optimum == summary.bound
        text = f"Stopped at the {run.stopped_by} after {solutions_text(summary.count)}; the result is incomplete."
        if is_proven and run.stopped_by == "limit" and summary.count == 1:
            text = "Stopped at the limit with 1 solution, which is proven best. Others may be as good."
        if destination.resumable and run.saving:
            text += f" {destination.how_to_resume(run.settings)}"
        yield _warning(destination.prefix + text)
        if question.tallied:
            yield Message(SEARCH_ORDER, is_warning=True)
        if question.best and not self.detailed:
            yield _warning(best_status(question, summary.optimum, summary.bound))
            has_printed_one = question.listing and not destination.resumable and summary.count
            if not has_printed_one:
                yield from map(_warning, example_lines(question, summary))
        if question.best and not is_proven:
            yield Message(TRY_BEST)


def participants_note(workers: int, nodes: int) -> Message:
    return Message(f"{counted(workers, 'worker')} on {counted(nodes, 'node')} took part.")


def _warning(text: str) -> Message:
    return Message(text, is_warning=True, once=False)
