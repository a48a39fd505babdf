"""Result files, read back with the user's labels."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.api.question import Question, Summary
from distprox.errors import InputError
from distprox.formats.results.reader import FilePath, ResultFile
from distprox.runtime.messages import Packed

MOST_NAMED = 10  # missing parts


class Results:
    """The committed solutions of one result file, or of the parts of one job. Iterating gives frozensets."""

    def __init__(self, paths: Sequence[FilePath], complement: bool | None = None) -> None:
        if not paths:
            raise InputError("no result file was given")
        self._files = [ResultFile(paths[0])]
        self._question = question = Question.from_header(self._files[0].header)
        parts, job = {question.part[0]: self._files[0].name}, _job(self._files[0])
        for path in paths[1:]:
            self._files.append(file := ResultFile(path))
            if _job(file) != job:
                raise InputError(f"{file.name} and {self._files[0].name} are not parts of one job")
            if (part := file.header["options"]["part"][0]) in parts:
                raise InputError(f"{file.name} and {parts[part]} both hold part {part} of {question.part[1]}")
            parts[part], file.header = file.name, {}  # one copy of the input is enough
        self._parts = parts
        if complement is not None:
            question.complement = complement

    @property
    def problem(self) -> str:
        return self._question.subject.problem

    @property
    def elements(self) -> list[Any]:
        """The vertices, edges or points, in the order of the columns of `batches`."""
        return self._question.subject.elements

    @property
    def summary(self) -> Summary:
        """It is complete only if every part is there and finished."""
        return summary_of(self._question, self._files, len(self._parts) == self._question.part[1])

    def __iter__(self) -> Iterator[frozenset[Any]]:
        for rows in self._rows():
            yield from self._question.sets(rows)

    def batches(self, size: int | None = None) -> Iterator[NDArray[np.bool_]]:
        """Boolean arrays with a row for each solution, `size` rows at most, and a column for each element."""
        if size is not None and size < 1:
            raise InputError("a batch holds one solution at least")
        for rows in self._rows():
            for start in range(0, len(rows), size or len(rows)):
                yield self._question.shown(rows[start : start + (size or len(rows))])

    def _rows(self) -> Iterator[Packed]:
        if not self._question.listing:
            raise InputError(f"{self._files[0].name} was written by a count, and holds no solutions")
        for file in self._files:
            yield from (batch.rows for batch in file.batches() if batch.listed)

    def _gaps(self) -> list[str]:
        """A sentence for each reason why these are not all the solutions."""
        gaps = [f"{file.name} is unfinished; `distprox resume` finishes it." for file in self._files if not _done(file)]
        parts = self._question.part[1]
        if missing := parts - len(self._parts):
            first = [str(part) for part in range(1, min(parts, len(self._parts) + MOST_NAMED) + 1) if part not in self._parts]
            names = ", ".join(first[:MOST_NAMED]) + (", …" if missing > MOST_NAMED else "")
            gaps.append(f"Part{'s' * (missing > 1)} {names} of {parts} {'are' if missing > 1 else 'is'} missing.")
        return gaps


def read_results(*paths: FilePath, complement: bool | None = None) -> Results:
    """Open a result file, or the parts of one job, and check it for damage. Reading takes constant memory.

    It warns if the run is unfinished or a part is missing. `complement` overrides what the run was given.
    """
    results = Results(paths, complement)
    if gaps := results._gaps():
        warnings.warn(" ".join(gaps), stacklevel=2)
    return results


def summary_of(question: Question, files: Sequence[ResultFile], whole: bool = True) -> Summary:
    checkpoints = [file.checkpoint for file in files if file.checkpoint]
    sizes: Counter[int] = Counter()
    for checkpoint in checkpoints:
        sizes.update(dict(checkpoint["sizes"]))
    best = max(checkpoints, key=lambda c: c["sizes"][-1][0] if c["sizes"] else -1, default={"largest": None})
    outcome = {"count": sizes.total(), "sizes": sizes.items(), "largest": best["largest"]}
    return question.summary(outcome, whole and all(map(_done, files)), sum(c["seconds"] for c in checkpoints))


def _done(file: ResultFile) -> bool:
    return bool(file.checkpoint and file.checkpoint["complete"])


def _job(file: ResultFile) -> dict[str, Any]:
    """What all parts of a job have in common."""
    options = file.header["options"]
    return {**file.header, "version": None, "options": {**options, "part": options["part"][1]}}
