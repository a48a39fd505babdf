"""The command `best`."""

import json
from collections.abc import Iterator
from typing import Any

from distprox.cli.runner import Runner, refuse_overwriting
from distprox.errors import InputError, naming_graph
from distprox.formats.parsing import counted
from distprox.options import checked
from distprox.outputs.files import is_parquet, is_result_file
from distprox.outputs.lines import with_graph_number
from distprox.outputs.messages import Message
from distprox.outputs.text import heading
from distprox.runs.best import Best, BestRun
from distprox.runs.question import Question
from distprox.runs.report import Destination
from distprox.runs.summary_text import solution_line
from distprox.runtime.workers.compiling import is_compiling, wait_for_compiler


def best(given: dict[str, Any]) -> None:
    problem, source = given.pop("problem"), given.pop("source")
    path, alternatives = given.pop("output"), given.pop("alternatives")
    if path and (is_result_file(path) or is_parquet(path)):
        raise InputError(f"best writes text, so the name {path} must end in .txt, .csv or .jsonl.")
    with Runner(given, path) as runner:
        options = checked({**given, "best": True})
        if path is not None:
            refuse_overwriting(path, source, options)
        for graph, subject in runner.open(problem, source, options).numbered():
            runner.progress.note(*subject.notes)
            with naming_graph(graph):
                run = BestRun(subject, subject.with_typed_filters(options), alternatives, runner.progress.update_status)
                _answer(runner, run, graph)
        runner.out.open()
    if is_compiling():
        runner.progress.note("Waiting for the compiler, so that later runs can start at once. Ctrl-C skips this.")
        wait_for_compiler()


def _answer(runner: Runner, run: BestRun, graph: int | None) -> None:
    """Search, and print the best so far even after an interrupt."""
    progress, destination = runner.progress, Destination(graph)
    progress.prefix = destination.prefix
    progress.note(*run.notes)
    runner.out.open()
    try:
        run.search(runner.pool(run.settings), progress.watcher(run))
    except KeyboardInterrupt:
        _report(runner, run, destination)
        raise
    _report(runner, run, destination)


def _report(runner: Runner, run: BestRun, destination: Destination) -> None:
    question, found = run.question, run.result()
    style, graph = runner.reporter.style, destination.graph
    lines = [solution_line(question, solution, style) for solution in found.solutions]
    if style == "json":
        facts: dict[str, Any] = {"graph": graph} if graph else {}
        facts |= {"solutions": list(map(json.loads, lines)), "weight": found.weight, "bound": found.bound}
        runner.out.write_line(json.dumps(facts | {"proven": found.proven, "seconds": round(found.seconds, 6)}))
    else:
        text = "".join(f"{line}\n" for line in lines).encode()
        runner.out.write(heading(graph, style) + with_graph_number(text, graph, style))
    for message in _messages(question, found):
        if message.is_warning or not graph:
            runner.progress.show(message._replace(text=destination.prefix + message.text))


def _messages(question: Question, found: Best) -> Iterator[Message]:
    if not found.solutions:
        yield Message(_why_no_solution(found), is_warning=True)
        return
    assert question.goal
    weighted = question.subject.weights is not None
    verb = "leaves out" if question.complement else "has"
    amount = f"a weight of {found.weight}" if weighted else counted(int(found.weight or 0), "element")
    if found.proven:
        yield Message(f"The solution {verb} {amount}. It is proven optimal.")
    else:
        limit = "at least" if question.complement else "at most"
        text = f"The solution {verb} {amount}. It is not proven optimal: the best {verb} {limit} {found.bound}."
        yield Message(text, is_warning=True)
    if len(found.solutions) < question.goal.alternatives:
        yield Message(f"The search found only {counted(len(found.solutions), 'solution')} that good.")


def _why_no_solution(found: Best) -> str:
    if found.proven:
        return "No solution passes the filters."
    return "No solution was found before the search stopped. It is not proven that there is none."
