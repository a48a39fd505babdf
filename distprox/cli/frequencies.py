"""`frequencies`."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from distprox.batch.answers import Answer
from distprox.batch.hands import Task
from distprox.cli import output
from distprox.cli.canvas import KINDS, Canvas, kind_of
from distprox.cli.many import Printer
from distprox.cli.search import Runner, numbered, read, refuse_overwriting
from distprox.errors import InputError
from distprox.formats.spelling import Style, spell_elements
from distprox.inputs.sources import with_named
from distprox.options import Options, checked
from distprox.outputs.files import is_device, is_result_file
from distprox.runs.frequencies import Frequencies, in_files
from distprox.runs.run import Run
from distprox.runs.stored import Archive

HEADINGS = ("element", "solutions", "share", "in")


def frequencies(given: dict[str, Any]) -> None:
    arguments, path = given.pop("arguments"), given.pop("output")
    saved = all(map(is_result_file, arguments))
    if not saved and len(arguments) != 2:
        raise InputError("frequencies takes PROBLEM and INPUT, or result files that end in .msgpack")
    if path and is_result_file(path):
        raise InputError("frequencies writes a table; `list -o` writes a result file, which it can read")
    picture = path if path and kind_of(path) in KINDS else None
    styles: dict[str, Style] = {**output.STYLES, ".json": "json"}
    if path and not (picture or path == "-" or is_device(path) or f".{kind_of(path)}" in styles):
        raise InputError(f"the name {path} must end in .txt, .csv or .json; or, for a picture, in .png or .svg")
    with Runner(given, None if picture else path, styles) as runner:
        options = checked(given)
        if path is not None:
            refuse_overwriting(path, arguments[-1], options)

        def report(found: Frequencies, graph: int | None, canvas: Canvas | None) -> None:
            """A picture has room for the top elements only, so the table is printed too."""
            runner.out.line(_table(found, runner.out.style, graph))
            if canvas:
                canvas.save(*canvas.pictures.shade(found, canvas.kind))

        if saved:
            canvas, archive = _canvas(picture, None, options), Archive(arguments, options["complement"] or None)
            report(in_files(archive, with_named(archive.question.subject, options)), None, canvas)
            for gap in archive.gaps():
                runner.progress.warn(f"Incomplete: {gap}")
            return
        (problem, source), task = arguments, Task(options, tallied=True)
        runs = _in_turn(problem, source, task, runner) if picture else runner.runs(problem, source, task, _Printer)
        for graph, run in runs:
            canvas = _canvas(picture, graph, options)
            runner.follow(run, None, graph)
            report(_found(run), graph, canvas)
            runner.conclude(run, None, graph, False)


class _Printer(Printer):
    def report(self, run: Run | Answer, file: str | None, graph: int | None, printed: bool) -> None:
        self.out.line(_table(_found(run), self.out.style, graph))


def _in_turn(problem: str, source: str, task: Task, runner: Runner) -> Iterator[tuple[int | None, Run]]:
    """Pictures are drawn here, and take longer than small graphs do."""
    for graph, subject in read(problem, source, task.options, runner.progress):
        yield graph, Run.start(subject, task.options_for(subject), listing=False, tallied=True)


def _found(run: Run | Answer) -> Frequencies:
    summary = replace(run.summary, complete=run.summary.complete and run.question.part == (1, 1))
    return Frequencies(run.question, summary, run.frequencies)


def _canvas(path: str | None, graph: int | None, options: Options) -> Canvas | None:
    return Canvas(numbered(path, graph), options["force"]) if path else None


def _table(found: Frequencies, style: Style, graph: int | None = None) -> str:
    question, summary, numbers = found
    names = spell_elements(question.subject.elements, style, question.subject.pairs)
    if style == "json":
        facts = json.loads(output.report(question, summary, style, False, **output.whose(question, graph)))
        pairs = ",".join(f"[{name},{number}]" for name, number in zip(names, numbers, strict=True))
        kept = {key: value for key, value in facts.items() if key not in ("sizes", "largest")}
        return f'{json.dumps(kept)[:-1]}, "frequencies": [{pairs}]}}'
    rows = list(_rows(found, names, style))
    if style == "csv":
        lines = [("graph",) * bool(graph) + HEADINGS] * ((graph or 1) == 1)
        return "\n".join(map(",".join, lines + [(str(graph),) * bool(graph) + row for row in rows]))
    widths = [max(map(len, column)) for column in zip(HEADINGS, *rows, strict=True)]
    form = "{{:<{}}}  {{:>{}}}  {{:>{}}}  {{}}".format(*widths)
    title = f"# {f'graph {graph}: ' * bool(graph)}{output.report(question, summary, style, False)} solutions"
    return "\n".join(
        [title + ", by what they leave out" * question.complement, *(form.format(*r) for r in (HEADINGS, *rows))]
    )


def _rows(found: Frequencies, names: list[str], style: Style) -> Iterator[tuple[str, ...]]:
    """The most frequent first. Only a whole run can say `all` or `none`."""
    count, whole = found.summary.count, found.summary.complete
    for number, name in sorted(zip(found.numbers, names, strict=True), key=lambda pair: -pair[0]):
        share = number / count if count else 0
        where = "some" if 0 < number < count else ("all" if number else "none") + " so far" * (not whole)
        percent = f"{share:.1%}"
        if where == "some":  # rounding must not contradict that
            percent = {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(percent, percent)
        yield name, str(number), f"{share:.6g}" if style == "csv" else percent, where
