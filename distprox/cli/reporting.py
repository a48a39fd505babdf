"""What is said of a run once it has ended."""

import shlex

from distprox.batch.answers import Answer
from distprox.cli import output
from distprox.cli.output import Output
from distprox.cli.progress import Progress
from distprox.formats.parsing import counted
from distprox.runs.ordering import Ordering
from distprox.runs.run import Run


class Reporter:
    out: Output
    progress: Progress
    summary: bool
    ordering: Ordering | None = None  # for the question at hand

    def report(self, run: Run | Answer, file: str | None, graph: int | None, printed: bool) -> None:
        question, summary, out, progress = run.question, run.summary, self.out, self.progress
        if not question.listing or (out.style == "json" and not printed):
            out.line(output.report(question, summary, out.style, self.summary, **output.whose(question, graph)))
        elif self.summary:
            progress.warn(f"{progress.prefix}solutions: {output.report(question, summary, 'text', True)}")

    def conclude(self, run: Run | Answer, file: str | None, graph: int | None, printed: bool) -> None:
        """Say what the result is not."""
        question, summary, out, progress = run.question, run.summary, self.out, self.progress
        if question.part != (1, 1):
            progress.warn("This is part {}/{} only.".format(*question.part), once=True)
        if run.settings["ray"] and summary.workers and not graph:
            progress.note(f"{counted(summary.workers, 'worker')} on {counted(summary.nodes, 'node')} took part.")
        if question.best and not self.summary and not run.stopped_by:
            progress.note(progress.prefix + output.standing(question, summary.optimum, summary.bound))
        if limit := run.stopped_by:
            found = counted(summary.count, "solution")
            advice = f" {how_to_resume(file, graph)}" if file else ""
            progress.warn(f"{progress.prefix}Stopped at the {limit} after {found}; the result is incomplete.{advice}")
            shown = 0 if self.summary else 1 if printed and summary.count else 2  # lines that are not there already
            for line in output.unproven(question, summary, self.ordering)[:shown]:
                progress.warn(line)
        elif question.sample is not None:
            progress.note(f"{progress.prefix}The sample was drawn from {counted(summary.count, 'solution')}.")
        elif question.listing and (file or out.path) and not graph:
            progress.note(f"{file or out.path} is complete, with {counted(summary.count, 'solution')}.")


def how_to_resume(file: str, graph: int | None) -> str:
    if graph:
        return "To go on with this graph and the rest, repeat the command with --resume."
    return f"To go on: distprox resume {shlex.quote(file)}"
