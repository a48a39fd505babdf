"""The progress line, and the rough numbers and times in it."""

import datetime
from decimal import Decimal

from distprox.formats.parsing import counted
from distprox.runs.progress import Progress

COLUMNS = 80
UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60))
COMPILING = "Compiling the search, or loading it if an earlier run has compiled it"
PREPARING = "Preparing the search"


def duration(seconds: float) -> str:
    """Return a rough time, in a unit that suits it."""
    unit, length = next(((unit, length) for unit, length in UNITS if seconds >= 2 * length), ("s", 1))
    number = seconds / length
    if 10 <= number < 1e4:
        return f"{number:.0f} {unit}"
    return f"{number:.2g} {unit}".replace("+0", "").replace("+", "")


def short_number(number: int) -> str:
    """Return a number in few characters, such as 12,345 or 67.8M or 9.01e23."""
    if number < 10**6:
        return f"{number:,}"
    for letter, unit in (("M", 10**6), ("G", 10**9), ("T", 10**12)):
        if number < 999 * unit:
            return f"{number / unit:.3g}{letter}"
    return f"{Decimal(number):.2e}".replace("+", "")


def byte_size(size: int) -> str:
    """Return a rough size, in a unit that suits it."""
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if size < 999 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"{short_number(size)} bytes"


def percentage(share: float) -> str:
    """A share under 1% keeps two digits."""
    if share >= 0.01:
        return f"{share:.0%}"
    return f"{100 * share:.2g}%".replace("e-0", "e-")


def progress_line(progress: Progress, noun: str | None, remark: str, elapsed: float, room: int) -> str:
    """Return a line of at most `room` characters. `noun` is what is counted, if anything, and `remark` ends the line.

    If the figures do not all fit, the least important are left out.
    """
    if progress.activity in ("loading", "compiling"):
        return COMPILING[:room]
    if progress.activity == "preparing":
        return PREPARING
    clock = str(datetime.timedelta(seconds=int(elapsed)))
    if progress.activity == "estimating":
        return f"Estimating, {clock}"
    parts = _parts(progress, noun, remark, clock)
    for name in ("clock", "nodes", "workers", "rate", "count"):
        if len(_joined(parts)) > room:
            parts.pop(name, None)
    return _joined(parts)[:room]


def _parts(progress: Progress, noun: str | None, remark: str, clock: str) -> dict[str, str]:
    """Return each part of the line by its name, in their order."""
    parts = {}
    if noun:
        plural = "" if progress.count == 1 else "s"
        parts["count"] = f"{short_number(progress.count)} {noun}{plural}"
    if progress.activity == "searching":
        if noun:
            parts["rate"] = f"{short_number(progress.rate)}/s"
        parts["clock"] = clock
        parts["workers"] = f"{progress.busy}/{progress.workers} busy" if progress.workers else "no worker yet"
    if progress.nodes:
        parts["nodes"] = counted(progress.nodes, "node")
    if progress.share == 1:
        parts.pop("workers", None)
        parts["share"] = "done"
    elif progress.share and progress.seconds_left is not None:
        done = "read" if progress.activity == "reading" else "done"
        parts["share"] = f"~{percentage(progress.share)} {done}, {duration(progress.seconds_left)} left"
    if remark:
        parts["remark"] = remark
    return parts


def _joined(parts: dict[str, str]) -> str:
    return ", ".join(parts.values())
