"""Result files, read back with the user's labels."""

import functools
import warnings
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, Sets, chunks, in_rows
from distprox.errors import InputError
from distprox.outputs.decoding import Decoder
from distprox.outputs.files import FilePath
from distprox.outputs.result_file.reader import ResultFile
from distprox.runs.header import from_header
from distprox.runs.plan import Plan
from distprox.runs.question import Question
from distprox.runs.summary import Summary, summarized
from distprox.runtime.contract.job import Method
from distprox.runtime.methods import named

MOST_NAMED = 10  # missing parts


class Archive:
    """The committed solutions of one result file, or of the parts of one job."""

    def __init__(self, paths: Sequence[FilePath], complement: bool | None = None) -> None:
        if not paths:
            raise InputError("no result file was given")
        self.files = [ResultFile(paths[0])]
        refuse_mapped(self.files[0])
        question, self.plan = from_header(self.files[0].header)
        parts, job = {question.part[0]: self.files[0].name}, _job(self.files[0])
        for path in paths[1:]:
            self.files.append(file := ResultFile(path))
            if _job(file) != job:
                raise InputError(f"{file.name} and {self.files[0].name} are not parts of one job")
            if (part := file.header["options"]["part"][0]) in parts:
                raise InputError(f"{file.name} and {parts[part]} both hold part {part} of {question.part[1]}")
            parts[part], file.header = file.name, {}  # one copy of the input is enough
        self._parts, self.all_parts = parts, len(parts) == question.part[1]
        self.question = question if complement is None else replace(question, complement=complement)
        self.decoder = Decoder.of(self.question, self.plan)

    @functools.cached_property
    def summary(self) -> Summary:
        """It is complete only if every part is there and finished."""
        return summary_of(self.question, self.plan, self.files, self.all_parts)

    @property
    def finisher(self) -> Method:
        """The method that finished the first file, or that it stopped in."""
        return _finisher(self.plan, self.files[0].checkpoint or {})

    def rows(self) -> Iterator[Packed]:
        return (rows for sets in self.sets() for rows in in_rows(sets, len(self.plan.searched)))

    def sets(self) -> Iterator[Sets]:
        if not self.question.listing:
            raise InputError(f"{self.files[0].name} was written by a count, and holds no solutions")
        for file in self.files:
            yield from (batch.sets for batch in file.batches() if batch.listed)

    def lines(self, numbers: Iterable[int] | None) -> Iterator[tuple[int, Packed]]:
        """The solutions with these numbers, from 1, or all of them: each with its number, as a batch of one."""
        wanted, start = None if numbers is None else sorted(set(numbers)), 1
        for rows in self.rows():
            stop = start + len(rows)
            for line in (
                range(start, stop) if wanted is None else wanted[bisect_left(wanted, start) : bisect_left(wanted, stop)]
            ):
                yield line, rows[line - start : line - start + 1]
            if wanted is not None and not (wanted and wanted[-1] >= stop):
                return
            start = stop

    def gaps(self) -> list[str]:
        """A sentence for each reason why these are not all the solutions."""
        gaps = [
            f"{file.name} is unfinished; `distprox resume` finishes it." for file in self.files if not file.complete
        ]
        parts = self.question.part[1]
        if missing := parts - len(self._parts):
            first = [
                str(part) for part in range(1, min(parts, len(self._parts) + MOST_NAMED) + 1) if part not in self._parts
            ]
            names = ", ".join(first[:MOST_NAMED]) + (", …" if missing > MOST_NAMED else "")
            gaps.append(f"Part{'s' * (missing > 1)} {names} of {parts} {'are' if missing > 1 else 'is'} missing.")
        return gaps


class Results:
    """Solutions from result files. Iterating gives frozensets.

    `elements` are the vertices, edges or points, in the order of the columns of `batches`.
    """

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.problem, self.elements = archive.question.subject.problem, list(archive.question.subject.elements)
        self.summary = archive.summary

    def __iter__(self) -> Iterator[frozenset[Any]]:
        for sets in self._archive.sets():
            yield from self._archive.decoder.sets(sets)

    def batches(self, size: int | None = None) -> Iterator[NDArray[np.bool_]]:
        """Boolean arrays with a row for each solution, `size` rows at most, and a column for each element."""
        decoder = self._archive.decoder
        most = decoder.array_rows(size)
        return (decoder.shown(chunk) for sets in self._archive.sets() for chunk in chunks(sets, most))


def read_results(*paths: FilePath, complement: bool | None = None) -> Results:
    """Open a result file, or the parts of one job, and check it for damage. Reading takes constant memory.

    It warns if the run is unfinished or a part is missing. `complement` overrides what the run was given.
    """
    archive = Archive(paths, complement)
    if gaps := archive.gaps():
        warnings.warn(" ".join(gaps), stacklevel=2)
    return Results(archive)


def refuse_mapped(file: ResultFile) -> None:
    if file.header.get("mapped"):
        raise InputError(
            f"{file.name} is a checkpoint of map_reduce, and holds no solutions; the same call goes on from it"
        )


def summary_of(question: Question, plan: Plan, files: Sequence[ResultFile], whole: bool = True) -> Summary:
    checkpoints = [file.checkpoint for file in files if file.checkpoint]
    sizes: Counter[int] = Counter()
    for checkpoint in checkpoints:
        sizes.update(dict(checkpoint["sizes"]))
    best = max(checkpoints, key=_merit, default={"largest": None})
    outcome = {**best, "count": sizes.total(), "sizes": sizes.items()}
    complete, seconds = whole and all(file.complete for file in files), sum(c["seconds"] for c in checkpoints)
    return summarized(question, Decoder.of(question, plan), outcome, complete, seconds, _finisher(plan, best).name)


def _finisher(plan: Plan, checkpoint: dict[str, Any]) -> Method:
    return named(*checkpoint["method"])[0] if "method" in checkpoint else plan.schedule.first


def _merit(checkpoint: dict[str, Any]) -> tuple[int, ...]:
    """The heaviest solution, with the tightest bound; or else the largest."""
    if checkpoint.get("optimum") is not None:
        return checkpoint["optimum"], -checkpoint["bound"]
    return -1, checkpoint["sizes"][-1][0] if checkpoint["sizes"] else -1


def _job(file: ResultFile) -> dict[str, Any]:
    """What all parts of a job have in common."""
    options = file.header["options"]
    return {
        **file.header,
        "version": None,
        "format": None,
        "compressed": None,
        "options": {**options, "part": options["part"][1]},
    }
