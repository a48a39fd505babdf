"""The commands `list`, `count` and `resume`."""

from typing import Any

from distprox.batch.chunks import Request
from distprox.cli.runner import Runner, refuse_overwriting
from distprox.errors import InputError, naming_graph
from distprox.inputs.custom import load_problem
from distprox.options import Options, checked, refuse
from distprox.outputs.files import is_parquet, is_result_file, numbered_path, refuse_existing
from distprox.outputs.parquet import check_parquet_columns, check_parquet_flags
from distprox.runs.report import Destination
from distprox.runs.run import Run


def search(given: dict[str, Any], listing: bool) -> None:
    problem, source = given.pop("problem"), given.pop("source")
    path = given.pop("output")
    resuming = given.pop("resume")
    to_result_file = path is not None and is_result_file(path)
    to_parquet = path is not None and is_parquet(path)
    if to_parquet:
        check_parquet_flags(listing, given["as_json"], given["order"])
    to_text = not (to_result_file or to_parquet)
    with Runner(given, path if to_text else None) as runner:
        options = checked(given)
        _check_flags(options, listing, to_result_file, resuming)
        if to_result_file and options["order"]:
            runner.progress.note("A result file holds sets; `distprox show --order` prints them as orders.")
        if path is not None and not resuming:
            refuse_overwriting(path, source, options)
        opened = runner.open(problem, source, options)
        if to_text:
            runner.answer_all(opened, Request(options, listing))
            return
        # A result file or a Parquet table holds the solutions of one graph, so each graph gets its own.
        for graph, subject in opened.numbered():
            runner.progress.note(*subject.notes)
            file = numbered_path(path, graph)
            with naming_graph(graph):
                own_options = subject.with_typed_filters(options)
                if to_result_file:
                    own_options["output"] = file
                else:
                    _check_parquet_file(file, len(subject.elements), options)
                run = Run.start(subject, own_options, listing, resuming, watch=runner.progress.update_status)
            runner.answer(run, Destination(graph, file, resumable=to_result_file))


def resume(given: dict[str, Any]) -> None:
    file, problem = given.pop("file"), given.pop("problem")
    with Runner(given, None) as runner:
        run = Run.resume(file, checked(given), problem and load_problem(problem))
        runner.answer(run, Destination(path=file, resumable=True))


def _check_flags(options: Options, listing: bool, to_result_file: bool, resuming: bool) -> None:
    """Refuse what cannot go together, before the input is read."""
    if not listing:
        refuse(options, "A count", "sample", "compress", "order")
    if options["compress"] and not to_result_file:
        raise InputError("--compress is for a result file. Add -o FILE.msgpack.")
    if resuming and options["force"]:
        raise InputError("--resume keeps what the file holds, and --force discards it. Choose one.")
    if resuming and not to_result_file:
        raise InputError("--resume needs -o FILE.msgpack.")


def _check_parquet_file(file: str, columns: int, options: Options) -> None:
    check_parquet_columns(columns)
    if not options["force"]:
        refuse_existing(file)
