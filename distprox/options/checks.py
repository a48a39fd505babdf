"""Checks of an option's value.

A check takes the option's name and a value that is not the default. It returns the value in one standard form, or
raises `InputError`.
"""

import contextlib
import math
import numbers
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from distprox.errors import InputError
from distprox.outputs.files import is_result_file

Check = Callable[[str, Any], Any]

_TRUE_WORDS = ("true", "yes", "on", "1")
_FALSE_WORDS = ("false", "no", "off", "0", "")


def unchanged(name: str, value: Any) -> Any:
    return value


def boolean(name: str, value: Any) -> bool:
    """Text is read as a word, because Python would take "false" for true."""
    if not isinstance(value, str):
        return bool(value)
    word = value.strip().lower()
    if word not in _TRUE_WORDS + _FALSE_WORDS:
        raise InputError(f"The option {name} must be true or false, not {value!r}.")
    return word in _TRUE_WORDS


def whole_number(least: int = 0, most: float = math.inf) -> Check:
    """Make the check of a whole number between two bounds."""

    def check(name: str, value: Any) -> int:
        is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        if not is_whole or not least <= int(value) <= most:
            bounds = f"{least} or more" if most == math.inf else f"from {least} to {most}"
            raise InputError(f"The option {name} must be a whole number, {bounds}, not {value!r}.")
        return int(value)

    return check


def ray_address(name: str, value: Any) -> str | None:
    if isinstance(value, bool):
        return "auto" if value else None
    if not (isinstance(value, str) and value):
        raise InputError(f"The option ray must be 'local', 'auto' or an address, not {value!r}.")
    return value


def seconds(name: str, value: Any) -> Any:
    if not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {value!r}.")
    return value


def exact_amount(name: str, value: Any) -> Fraction:
    """A decimal counts as it was typed, and a float as it prints."""
    has_huge_exponent = re.search(r"(?i)e[-+]?\d{4}", str(value))  # Such a fraction could fill the memory.
    if not has_huge_exponent:
        with contextlib.suppress(ValueError, ZeroDivisionError):
            amount = Fraction(str(value))
            if amount >= 0:
                return amount
    raise InputError(f"The option {name} must be a number, 0 or more, not {value!r}.")


def memory_size(name: str, value: Any) -> Any:
    """Return a number of bytes, given one or a text such as 500M."""
    if isinstance(value, str):
        match = re.fullmatch(r"(\d{1,20}(?:\.\d+)?) ?(?:([kmgt])i?)?b?", value.strip().lower())
        if not match:
            raise InputError(f"The memory limit is a number of bytes, such as 500M or 8G, not {value!r}.")
        number, unit = match.groups()
        power = 1 + "kmgt".index(unit) if unit else 0
        value = float(number) * 1024**power
    if isinstance(value, float) and math.isfinite(value):
        value = int(value)
    return whole_number(1)("for the memory limit", value)


def part_of_whole(name: str, value: Any) -> tuple[int, int]:
    """Return I and N, given the text I/N or the pair."""
    if value is None:
        return 1, 1
    text = "/".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"A part is I/N, with I from 1 to N, not {text}.")
    return int(match[1]), int(match[2])


def two_columns(name: str, value: Any) -> tuple[str, ...]:
    given = value if isinstance(value, tuple | list) else str(value).split(",", 1)
    columns = tuple(str(column).strip() for column in given)
    if len(columns) != 2 or not all(columns):
        raise InputError(f"--columns takes two names or numbers, as in source,target, but it got {value!r}.")
    return columns


def result_file(name: str, path: Any) -> Any:
    if not is_result_file(path):
        raise InputError(f"The name of a result file must end in .msgpack, and {path} does not.")
    return path
