"""Edges that differ only in their digits, as programs write them, turned into keys a run at a time."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

_DIGITS = re.compile("[0-9]{1,18}")  # as many as fit in 64 bits
_ONLY_DIGITS = bytes(code if code in b"0123456789" else ord(" ") for code in range(256))
_MIX = 0x5851F42D4C957F2D  # odd, so that multiplying by it loses nothing
_LONGEST_ITEM = 200  # characters
_LONGEST_RUN = 2**20
# Beyond these the text is too varied for this to be quick: a run takes a millisecond to set up.
_FREE_RUNS = 50
_CHARACTERS_A_RUN = 2**17  # that earn one more
_MOST_STEPS = 500_000

Keys = NDArray[np.int64]


def keys(text: str, item: re.Pattern[str], start: int, but: tuple[str, ...]) -> Iterator[Keys]:
    """A key for the two groups of items that follow one another, unless they are `but`. Equal groups have equal keys.

    Whether `item` matches must not depend on which digits there are.
    """
    runs = 0
    for _ in range(_MOST_STEPS):
        if runs >= _FREE_RUNS + start // _CHARACTERS_A_RUN or not (first := item.match(text, start)):
            return
        if first[1] is None or len(first[0]) > _LONGEST_ITEM or re.search("[0-9]{19}", first[0]):
            start = first.end()
            continue
        start, runs = _end_of_run(first), runs + 1
        found = _keys_of_run(first, text[first.start() : start])
        yield found[found != _key_of(but)]


def _end_of_run(first: re.Match[str]) -> int:
    """The last item of its shape is left out, since what follows may make it part of something else."""
    text, shape = first.string, f"{_DIGITS.pattern}+".join(map(re.escape, _DIGITS.split(first[0])))
    run = re.compile(f"(?:{shape})*+").match(text, first.start(), first.start() + _LONGEST_RUN)
    end = run.end() if run else 0
    last = re.compile(rf"{shape}\Z").search(text, max(first.end(), end - 18 * len(first[0])), end)
    return last.start() if last else first.end()


def _keys_of_run(first: re.Match[str], run: str) -> Keys:
    places = [digits.span() for digits in _DIGITS.finditer(first.string, *first.span())]
    spans = first.span(1), first.span(2)
    columns = [at for at, (a, b) in enumerate(places) if any(a < end and start < b for start, end in spans)]
    if not columns:
        return _mixed(first.groups(), np.empty((1, 0), np.int64))
    numbers = np.fromstring(run.encode().translate(_ONLY_DIGITS), np.int64, sep=" ")
    return _mixed(first.groups(), numbers.reshape(-1, len(places))[:, columns])


def _key_of(ends: tuple[str, ...]) -> Keys:
    return _mixed(ends, np.array([list(map(int, _DIGITS.findall(" ".join(ends))))], np.int64))


def _mixed(ends: tuple[str, ...], numbers: Keys) -> Keys:
    """A key for each row of numbers, as they would stand in these ends."""
    mixed = np.full(len(numbers), hash(tuple(_DIGITS.sub("0", end) for end in ends)), np.int64)
    for column in numbers.T:
        mixed = mixed * _MIX + column
    return mixed
