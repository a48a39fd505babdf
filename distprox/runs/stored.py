"""A run that is stored in a result file, or in one file for each of its parts, read back with the user's labels."""

import functools
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from distprox.bits.batches import Packed, Sets, in_rows
from distprox.errors import InputError
from distprox.outputs.files import FilePath
from distprox.outputs.result_file.reader import ResultFile
from distprox.runs.header import from_header
from distprox.runs.plan import Plan
from distprox.runs.question import Question
from distprox.runs.summary import Summary, summarized
from distprox.runtime.contract.job import Method
from distprox.runtime.methods import named

MOST_NAMED_PARTS = 10  # A message names at most this many of the parts that are missing.


class StoredRun:
    """The solutions that the files have committed. `complement` overrides what the run was given."""

    def __init__(self, paths: Sequence[FilePath], complement: bool | None = None) -> None:
        if not paths:
            raise InputError("No result file was given.")
        first = ResultFile(paths[0])
        refuse_mapped(first)
        question, self.plan = from_header(first.header)
        self.question = question if complement is None else replace(question, complement=complement)
        self.decoder = self.plan.decoder(self.question)
        self.files = [first]
        self._file_of_part = {question.part[0]: first.name}
        for path in paths[1:]:
            self._add_part(ResultFile(path))
        self.all_parts = len(self.files) == question.part[1]

    @functools.cached_property
    def summary(self) -> Summary:
        """It is complete only if every part is there and finished."""
        return summary_of(self.question, self.plan, self.files, self.all_parts)

    @property
    def last_method(self) -> Method:
        """The method that finished the first file, or that it stopped in."""
        return _last_method(self.plan, self.files[0].checkpoint or {})

    def sets(self) -> Iterator[Sets]:
        """Yield the solutions, in the batches that the files have."""
        if not self.question.listing:
            raise InputError(f"{self.files[0].name} was written by a count, and holds no solutions.")
        for file in self.files:
            yield from (batch.sets for batch in file.batches() if batch.listed)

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
        gaps = [f"{file.name} is unfinished; `distprox resume` finishes it." for file in unfinished]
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


def refuse_mapped(file: ResultFile) -> None:
    if file.header.get("mapped"):
        raise InputError(
            f"{file.name} is a checkpoint of map_reduce, and holds no solutions. The same call goes on from it."
        )


def summary_of(question: Question, plan: Plan, files: Sequence[ResultFile], all_parts: bool = True) -> Summary:
    """Add up the last checkpoints of the files."""
    checkpoints = [file.checkpoint for file in files if file.checkpoint]
    sizes: Counter[int] = Counter()
    for checkpoint in checkpoints:
        sizes.update(dict(checkpoint["sizes"]))
    best = max(checkpoints, key=_merit, default={"largest": None})
    outcome = {**best, "count": sizes.total(), "sizes": sizes.items()}
    complete = all_parts and all(file.complete for file in files)
    seconds = sum(checkpoint["seconds"] for checkpoint in checkpoints)
    return summarized(question, plan.decoder(question), outcome, complete, seconds, _last_method(plan, best).name)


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
