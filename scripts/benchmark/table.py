"""The cells of the benchmark's tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import click
from peers import Measure

Rows = Iterator[Sequence[Any]]


def ratio(value: float, target: float | None = None) -> str:
    text = f"{value:,.{0 if value >= 20 else 1 if value >= 2 else 2}f} ×"
    return f"**{text}** (missed)" if target and value < target else text


def versus(ours: Measure, theirs: Measure | None, target: float | None = None) -> str:
    if theirs is None or not theirs.count:
        return "no answer"
    if theirs.count > ours.count or (theirs.finished and theirs.count != ours.count):
        raise click.ClickException(f"distprox found {ours.count} solutions, and its peer {theirs.count}")
    return ratio(ours.rate / theirs.rate, target)


def at_most(value: float, target: float) -> str:
    return ratio(value) if value <= target else f"**{ratio(value)}** (missed)"
