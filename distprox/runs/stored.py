"""A run that is stored in a result file, or in one file for each of its parts, read back with the user's labels."""

import contextlib
import functools
import os
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from distprox.bits.batches import Packed, Sets, in_rows
from distprox.errors import InputError
from distprox.outputs.files import FilePath, is_being_written
from distprox.outputs.result_file.reader import ResultFile
from distprox.runs.header import from_header
from distprox.runs.plan import Plan
from distprox.runs.progress import Progress, ProgressWatch
from distprox.runs.question import Question
from distprox.runs.summary import Summary, summarized
from distprox.runtime.contract.job import Method
from distprox.runtime.methods import named

MOST_NAMED_PARTS = 10  # A message names at most this many of the parts that are missing.


class StoredRun:
    """The solutions that the files have committed. `complement` overrides what the run was given."""

    def __init__(
        self, paths: Sequence[FilePath], complement: bool | None = None, watch: ProgressWatch | None = None
    ) -> None:
        """`watch` is told how far each pass over the files has come. The first pass checks them for damage."""
        if not paths:
            raise InputError("No result file was given.")
        self.watch = watch
        files = _checked_files(paths, watch)
        first = next(files)
        refuse_mapped(first)
        question, self.plan = from_header(first.header)
        self.question = question if complement is None else replace(question, complement=complement)
        self.decoder = self.plan.decoder(self.question)
        self.files = [first]
        self._file_of_part = {question.part[0]: first.name}
        for file in files:
            self._add_part(file)
        self.all_parts = len(self.files) == question.part[1]

    @functools.cached_property
    def summary(self) -> Summary:
        """It is complete only if every part is there and finished."""
        return summary_of(self.question, self.plan, self.files, self.all_parts)

    @functools.cached_property
    def outcome(self) -> dict[str, Any]:
        """What the last checkpoints say together, under the keys of a checkpoint."""
        return _outcome(self.files)

    @property
    def last_method(self) -> Method:
        """The method that finished the first file, or that it stopped in."""
        return _last_method(self.plan, self.files[0].checkpoint or {})

    def sets(self) -> Iterator[Sets]:
        """Yield the solutions, in the batches that the files have."""
        if not self.question.listing:
            raise InputError(f"{self.files[0].name} was written by a count, and holds no solutions.")
        start = time.monotonic()
        count = 0
        for file in self.files:
            for sets in (batch.sets for batch in file.batches() if batch.listed):
                yield sets
                count += len(sets)
                if self.watch:
                    self.watch(_reading(count, start, count / max(count, self.summary.count)))

    def rows(self) -> Iterator[Packed]:
        """Yield the solutions, as batches of rows of bits."""
        for sets in self.sets():
            yield from in_rows(sets, len(self.plan.searched))

    def lines(self, numbers: Iterable[int] | None) -> Iterator[tuple[int, Packed]]:
        """Yield the solutions with these numbers, from 1, or all of them. Each comes with its number, as one row."""
        wanted = None if numbers is None else sorted(set(numbers))
        start = 1
        for rows in self.rows():
            stop = start + len(rows)
            here: Sequence[int] = range(start, stop)
            if wanted is not None:
                here = wanted[bisect_left(wanted, start) : bisect_left(wanted, stop)]
            for line in here:
                yield line, rows[line - start : line - start + 1]
            if wanted is not None and (not wanted or wanted[-1] < stop):
                return
            start = stop

    def gaps(self) -> list[str]:
        """Return a sentence for each reason why these are not all the solutions."""
        unfinished = [file for file in self.files if not file.complete]
        gaps = [_why_unfinished(file.name) for file in unfinished]
        parts = self.question.part[1]
        absent = (part for part in range(1, parts + 1) if part not in self._file_of_part)
        missing = [str(part) for part in islice(absent, MOST_NAMED_PARTS + 1)]
        if len(missing) > MOST_NAMED_PARTS:
            missing[-1] = "…"
        if len(missing) == 1:
            gaps.append(f"Part {missing[0]} of {parts} is missing.")
        elif missing:
            gaps.append(f"Parts {', '.join(missing)} of {parts} are missing.")
        return gaps

    def _add_part(self, file: ResultFile) -> None:
        first = self.files[0]
        if _common_header(file) != _common_header(first):
            raise InputError(f"{file.name} and {first.name} are not parts of one job.")
        part, parts = file.header["options"]["part"]
        if part in self._file_of_part:
            raise InputError(f"{file.name} and {self._file_of_part[part]} both hold part {part} of {parts}.")
        self._file_of_part[part] = file.name
        file.header = {}  # One copy of the input is enough.
        self.files.append(file)


def _reading(count: int, start: float, share: float) -> Progress:
    return Progress(count, time.monotonic() - start, share=share, activity="reading")


def _checked_files(paths: Sequence[FilePath], watch: ProgressWatch | None) -> Iterator[ResultFile]:
    """Open the files one at a time, so that only one header need be in memory."""
    start = time.monotonic()
    total_bytes = checked_bytes = 0
    with contextlib.suppress(OSError):  # To open the file raises a better error.
        total_bytes = sum(map(os.path.getsize, paths))

    def tell(position: int) -> None:
        if watch and checked_bytes + position < total_bytes:
            watch(_reading(0, start, (checked_bytes + position) / total_bytes))

    for path in paths:
        file = ResultFile(path, watch=tell)
        checked_bytes += file.end
        yield file


def _why_unfinished(name: str) -> str:
    if is_being_written(name):
        return f"{name} is unfinished, and its run is still going on; `distprox info` says how far it has come."
    return f"{name} is unfinished; `distprox resume` finishes it."


def refuse_mapped(file: ResultFile) -> None:
    if file.header.get("mapped"):
        raise InputError(
            f"{file.name} is a checkpoint of map_reduce, and holds no solutions. The same call goes on from it."
        )


def summary_of(question: Question, plan: Plan, files: Sequence[ResultFile], all_parts: bool = True) -> Summary:
    outcome = _outcome(files)
    complete = all_parts and all(file.complete for file in files)
    method = _last_method(plan, outcome).name
    summary = summarized(question, plan.decoder(question), outcome, complete, outcome["seconds"], method)
    return replace(summary, workers=outcome["workers"], nodes=outcome["nodes"])


def _outcome(files: Sequence[ResultFile]) -> dict[str, Any]:
    """Add up the last checkpoints of the files."""
    checkpoints = [file.checkpoint for file in files if file.checkpoint]
    sizes: Counter[int] = Counter()
    for checkpoint in checkpoints:
        sizes.update(dict(checkpoint["sizes"]))
    best = max(checkpoints, key=_merit, default={"largest": None})
    sums = {key: sum(checkpoint.get(key, 0) for checkpoint in checkpoints) for key in ("seconds", "workers", "nodes")}
    return {**best, **sums, "count": sizes.total(), "sizes": sizes.items()}


def _last_method(plan: Plan, checkpoint: dict[str, Any]) -> Method:
    return named(*checkpoint["method"])[0] if "method" in checkpoint else plan.schedule.first


def _merit(checkpoint: dict[str, Any]) -> tuple[int, ...]:
    """Rank a checkpoint by its example: first by its weight and the tightness of the bound, and else by its size."""
    if checkpoint.get("optimum") is not None:
        return checkpoint["optimum"], -checkpoint["bound"]
    return -1, max((size for size, _ in checkpoint["sizes"]), default=-1)


def _common_header(file: ResultFile) -> dict[str, Any]:
    """Return what the headers of all the parts of one job have in common."""
    header = {key: value for key, value in file.header.items() if key not in ("version", "format", "compressed")}
    _, parts = header["options"]["part"]
    header["options"] = {**header["options"], "part": parts}
    return header
