"""The command `frequencies`."""

import os
from typing import Any

from distprox.batch.chunks import Request
from distprox.cli.draw import PictureFile, is_picture
from distprox.cli.runner import Runner, refuse_overwriting
from distprox.errors import InputError, naming_graph
from distprox.formats.spelling import Style
from distprox.inputs.opening import Input
from distprox.options import Options, checked
from distprox.outputs.files import is_device, is_result_file, numbered_path
from distprox.outputs.text import STYLES
from distprox.runs.frequencies import Frequencies, stored_frequencies
from distprox.runs.frequency_table import frequency_table
from distprox.runs.report import Destination
from distprox.runs.stored import StoredRun

TABLE_STYLES: dict[str, Style] = {**STYLES, ".json": "json"}


def frequencies(given: dict[str, Any]) -> None:
    """A picture has room for only the top elements, so the table is then printed too."""
    arguments, path = given.pop("arguments"), given.pop("output")
    from_result_files = all(map(is_result_file, arguments))
    if not from_result_files and len(arguments) != 2:
        raise InputError("frequencies takes PROBLEM and INPUT, or result files that end in .msgpack.")
    if path:
        _check_output_name(path)
    picture = path if path and is_picture(path) else None
    with Runner(given, None if picture else path, TABLE_STYLES) as runner:
        options = checked(given)
        if path is not None:
            refuse_overwriting(path, arguments[-1], options)
        if from_result_files:
            _of_result_files(runner, arguments, options, picture)
            return
        problem, source = arguments
        opened = runner.open(problem, source, options)
        request = Request(options, tallied=True)
        if picture:
            _with_pictures(runner, opened, request, picture)
        elif path and _extension(path) == ".json" and not opened.single:
            with runner.out.json_array():
                runner.answer_all(opened, request)
        else:
            runner.answer_all(opened, request)


def _of_result_files(runner: Runner, files: list[str], options: Options, picture: str | None) -> None:
    picture_file = PictureFile(picture, options["force"]) if picture else None
    stored = StoredRun(files, options["complement"] or None, runner.progress.reading)
    found = stored_frequencies(stored, stored.question.subject.with_typed_filters(options))
    runner.out.write_line(frequency_table(found, runner.reporter.style))
    if picture_file:
        picture_file.save_frequencies(found)
    for gap in stored.gaps():
        runner.progress.warn(f"Incomplete: {gap}")


def _with_pictures(runner: Runner, opened: Input, request: Request, picture: str) -> None:
    """The graphs take turns, because drawing happens here and takes longer than a small graph's search."""
    for graph, subject in opened.numbered():
        runner.progress.note(*subject.notes)
        with naming_graph(graph):
            picture_file = PictureFile(numbered_path(picture, graph), request.options["force"])
            run = request.start(subject)
            runner.answer(run, Destination(graph))
            picture_file.save_frequencies(Frequencies.of_run(run))


def _check_output_name(path: str) -> None:
    if is_result_file(path):
        raise InputError("frequencies writes a table. `list -o` writes a result file, which frequencies can read.")
    if not (path == "-" or is_device(path) or is_picture(path) or _extension(path) in TABLE_STYLES):
        raise InputError(f"The name {path} must end in .txt, .csv or .json, or for a picture in .png or .svg.")


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()
