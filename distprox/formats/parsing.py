"""Lines, numbers and messages: what the text readers share."""

import numbers
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from distprox.errors import InputError
from distprox.formats.limits import MAX_FIELDS, MAX_LINE_LENGTH

Row = tuple[int, list[str]]  # a line's number, and its fields

_BLOCK = 2**16  # characters split into lines at a time, so that a look at the first lines is cheap
_NUMBER = re.compile(r"[-+−]?(?:(?:\d++(?:\.\d*+|,\d++)?|\.\d++)(?:e[-+]?\d++)?|nan|inf|infinity)", re.I | re.A)


class WarningNote(str):
    """A note that the input may not have been read as it was meant. The library warns of these, and of no others."""


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Every line, blank ones too, numbered from 1."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        if end < 0:
            end = len(text) - text.endswith("\n")
        if end - start > MAX_LINE_LENGTH + _BLOCK:
            number += text.count("\n", start, end)
            raise line_error(number, f"longer than {MAX_LINE_LENGTH // 2**20} MiB, which is the limit")
        lines = text[start:end].split("\n")
        yield from enumerate(lines, number)
        start, number = end + 1, number + len(lines)


def split_lines(text: str, comments: str = "%#") -> Iterator[Row]:
    """The words of each line that is not blank and does not begin with one of the characters `comments`."""
    for number, line in numbered_lines(text):
        words = line.split(None, MAX_FIELDS)
        if words and words[0][0] not in comments:
            yield number, words


def is_number(field: str) -> bool:
    """Whether the field is a decimal number, with a point or a comma, or NaN or infinity."""
    return _NUMBER.fullmatch(field) is not None


def as_float(field: str) -> float:
    """Roughly the value of a field that `is_number`."""
    return float(field.replace(",", ".").replace("−", "-"))


def is_zero(field: str) -> bool:
    """Whether a field that `is_number` is exactly zero."""
    return not field.lower().partition("e")[0].strip("+-−0.,")


def is_whole(field: str) -> bool:
    """Whether the field is a count or an index: digits alone, and few enough to convert at once."""
    return field.isdigit() and field.isascii() and len(field) <= 100


def whole(field: str, line: int) -> int:
    """The value of a count or an index."""
    if not is_whole(field):
        raise line_error(line, f"expected a whole number, found {shown(field)}")
    return int(field)


def shown(value: object) -> str:
    """A piece of the input as a message may hold it: short, and without control characters."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, noun: str, plural: str = "") -> str:
    """`1 edge`, `2 edges`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def line_error(line: int, cause: str) -> InputError:
    """The error to raise for a line of the file."""
    return InputError(f"line {line}: {cause}")


def broken_promise(line: int, promised: str, found: int) -> InputError:
    """The error to raise when the file does not hold what the header on `line` says."""
    return line_error(line, f"the header promises {promised}, but the file holds {found:,}")


# Wide enough for every double written out in full, and narrow enough that exact arithmetic stays cheap.
_MAX_DIGITS = 1100
_MAX_EXPONENT = 400

_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def exact(value: object) -> Fraction:
    """A coordinate or a radius without rounding: a float's binary value, or the decimal value of a string."""
    if isinstance(value, str | Decimal):
        return _exact_text(str(value).strip())
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and hasattr(value, "as_integer_ratio"):
        try:
            return Fraction(*value.as_integer_ratio())
        except (ValueError, OverflowError):
            raise InputError(f"{value} is not a finite number") from None
    raise InputError(f"{shown(value)} is not a number")


def _exact_text(text: str) -> Fraction:
    if ratio := re.fullmatch(r"([-+]?[0-9]{1,100})/(0{0,99}[1-9][0-9]{0,99})", text):
        return Fraction(int(ratio[1]), int(ratio[2]))
    if not is_number(text):
        raise InputError(f"{shown(text)} is not a number")
    if text[-1].isalpha():
        raise InputError(f"{shown(text)} is not a finite number")
    if len(text) > _MAX_DIGITS or abs(int(text.lower().partition("e")[2] or 0)) > _MAX_EXPONENT:
        raise InputError(f"{shown(text)} has over {_MAX_DIGITS} digits or an exponent beyond ±{_MAX_EXPONENT}")
    return Fraction(Decimal(text.replace(",", ".").replace("−", "-")))


def check_decimal_marks(values: list[tuple[int, str]], separator: str | None) -> None:
    """Refuse commas that may group thousands."""
    commas = [(line, value) for line, value in values if "," in value]
    if commas and any("." in value for _, value in values):
        raise line_error(commas[0][0], f"{shown(commas[0][1])} has a comma, but the file also has decimal points")
    if commas and separator != ";" and all(_THOUSANDS.fullmatch(value) for _, value in commas):
        raise line_error(
            commas[0][0],
            f"the comma in {shown(commas[0][1])} could mark decimals or thousands; write a point, or no mark",
        )
