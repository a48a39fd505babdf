"""The command `draw`, and the picture file that `frequencies` writes too."""

import os
import re

from distprox.errors import DistproxError, InputError
from distprox.outputs.files import create_locked, refuse_existing, write_all
from distprox.outputs.messages import say
from distprox.runs.frequencies import Frequencies
from distprox.runs.stored import StoredRun

KINDS = ("png", "svg")
MOST_DRAWN = 48
LARGEST = None  # In a list of line numbers, this stands for the largest solution.


def is_picture(path: str) -> bool:
    return _kind_of(path) in KINDS


class PictureFile:
    """Making one checks all that can be checked before the work begins."""

    def __init__(self, path: str, force: bool) -> None:
        if not is_picture(path):
            raise InputError(f"The name {path} must end in .png or .svg.")
        if not force:
            refuse_existing(path)
        try:
            from distprox.inspection import pictures
        except ImportError as error:
            raise DistproxError(f"Drawing needs {error.name}. Install distprox with its `plot` extra.") from None
        self._pictures = pictures
        self._path = path
        self._force = force

    def save_frequencies(self, found: Frequencies) -> None:
        self._save(*self._pictures.shade(found, _kind_of(self._path)))

    def save_solutions(self, stored: StoredRun, lines: list[int | None], histogram: bool) -> None:
        data, notes = self._pictures.draw(stored, lines, histogram, _kind_of(self._path))
        self._save(data, [*(f"Incomplete: {gap}" for gap in stored.gaps()), *notes])

    def _save(self, data: bytes, notes: list[str]) -> None:
        with create_locked(self._path, self._force) as file:
            write_all(file, data)
        say(*notes, f"Wrote {self._path}.")


def draw(
    files: tuple[str, ...],
    output: str | None,
    solutions: str | None,
    histogram: bool,
    complement: bool | None,
    force: bool,
) -> None:
    picture_file = PictureFile(output or f"{os.path.splitext(files[0])[0]}.png", force)
    stored = StoredRun(files, complement)
    lines = _default_lines(stored) if solutions is None else _parse_lines(solutions)
    picture_file.save_solutions(stored, lines, histogram)


def _default_lines(stored: StoredRun) -> list[int | None]:
    """Choose the largest solution, and four that are spread over the file."""
    count = stored.summary.count
    has_no_graph = stored.question.subject.instance.sets is not None
    if has_no_graph or not count:
        return []
    if not stored.question.listing:
        return [LARGEST]
    return [LARGEST, *sorted({1 + count * quarter // 4 for quarter in range(4)})]


def _parse_lines(text: str) -> list[int | None]:
    if text == "none":
        return []
    lines: list[int | None] = []
    for word in text.replace(" ", "").split(","):
        if word == "largest":
            lines.append(LARGEST)
            continue
        match = re.fullmatch(r"([1-9]\d*)(?:-(\d+))?", word)
        numbers = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not numbers:
            raise InputError(
                f"--solutions takes numbers from 1, ranges and `largest`, as in 1,4-6,largest, but it got {word!r}."
            )
        lines += numbers[: MOST_DRAWN + 1]
    if len(lines) > MOST_DRAWN:
        raise InputError(f"One picture holds at most {MOST_DRAWN} solutions.")
    return lines


def _kind_of(path: str) -> str:
    return os.path.splitext(path)[1].lower().removeprefix(".")
