"""What the readers of text share: lines, numbers, and the wording of messages."""

import numbers
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from distprox.errors import InputError
from distprox.formats.limits import MAX_FIELDS, MAX_LINE_LENGTH, too_long

Row = tuple[int, list[str]]  # a line's number and its fields
Line = tuple[int, str]  # a line's number and its text

# These are wide enough for every double written out in full, and narrow enough that exact arithmetic stays cheap.
_MAX_DIGITS = 1100
_MAX_EXPONENT = 400

_BLOCK = 2**16  # Text is split this many characters at a time, so that a look at the first lines is cheap.
_NUMBER = re.compile(r"[-+−]?(?:(?:\d++(?:\.\d*+|,\d++)?|\.\d++)(?:e[-+]?\d++)?|nan|inf|infinity)", re.I | re.A)
_RATIO = re.compile(r"([-+]?[0-9]{1,100})/(0{0,99}[1-9][0-9]{0,99})")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class WarningNote(str):
    """A note that the input may not have been read as it was meant. The library warns of these, and of no others."""


def text_blocks(text: str, start: int = 0, first_line: int = 1) -> Iterator[tuple[int, int, str]]:
    """Cut the text from `start` on into blocks of whole lines.

    Yield each block's offset, the number of its first line, and its text without the last line end.
    """
    number = first_line
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        if end < 0:
            end = len(text) - 1 if text.endswith("\n") else len(text)
        line_ends = text.count("\n", start, end)
        if end - start > MAX_LINE_LENGTH + _BLOCK:
            raise too_long(number + line_ends)
        yield start, number, text[start:end]
        start = end + 1
        number += line_ends + 1


def numbered_lines(text: str, start: int = 0, first_line: int = 1) -> Iterator[Line]:
    """Yield every line from the offset `start` on, blank ones too."""
    for _, number, block in text_blocks(text, start, first_line):
        yield from enumerate(block.split("\n"), number)


def split_lines(text: str, comments: str = "%#") -> Iterator[Row]:
    """Yield the words of each line that is not blank and does not begin with one of the characters `comments`."""
    for number, line in numbered_lines(text):
        words = line.split(None, MAX_FIELDS)
        if words and words[0][0] not in comments:
            yield number, words


def find_comment(text: str, pattern: re.Pattern[str]) -> tuple[int, re.Match[str]] | None:
    """Return the line and the match of the first of the comments at the top of the file that matches."""
    for number, line in numbered_lines(text):
        line = line.strip()
        if match := pattern.match(line):
            return number, match
        if line and line[0] not in "#%":
            break
    return None


def is_number(field: str) -> bool:
    """Return whether the field is a decimal number, with a point or a comma, or NaN or infinity."""
    return _NUMBER.fullmatch(field) is not None


def as_float(field: str) -> float:
    """Return the rounded value of a field that `is_number`."""
    return float(field.replace(",", ".").replace("−", "-"))


def is_zero(field: str) -> bool:
    """Return whether a field that `is_number` is exactly zero."""
    mantissa = field.lower().partition("e")[0]
    return not mantissa.strip("+-−0.,")


def is_whole(field: str) -> bool:
    """Return whether the field is a count or an index: digits alone, and few enough to convert at once."""
    return field.isdigit() and field.isascii() and len(field) <= 100


def whole(field: str, line: int) -> int:
    """Return the value of a count or an index."""
    if not is_whole(field):
        raise unexpected(line, "a whole number", field)
    return int(field)


def exact(value: object) -> Fraction:
    """Return a number without rounding: the binary value of a float, or the decimal value of a string."""
    if isinstance(value, str | Decimal):
        return _exact_text(str(value).strip())
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and hasattr(value, "as_integer_ratio"):
        try:
            return Fraction(*value.as_integer_ratio())
        except (ValueError, OverflowError):
            raise InputError(f"{value} is not a finite number.") from None
    raise InputError(f"{shown(value)} is not a number.")


def _exact_text(text: str) -> Fraction:
    if ratio := _RATIO.fullmatch(text):
        return Fraction(int(ratio[1]), int(ratio[2]))
    if not is_number(text):
        raise InputError(f"{shown(text)} is not a number.")
    if text[-1].isalpha():
        raise InputError(f"{shown(text)} is not a finite number.")
    exponent = text.lower().partition("e")[2] or "0"
    if len(text) > _MAX_DIGITS or abs(int(exponent)) > _MAX_EXPONENT:
        raise InputError(f"{shown(text)} has over {_MAX_DIGITS} digits or an exponent beyond ±{_MAX_EXPONENT}.")
    return Fraction(Decimal(text.replace(",", ".").replace("−", "-")))


def check_decimal_marks(values: list[Line], separator: str | None) -> None:
    """Refuse numbers whose commas may group thousands. `separator` is that of their table."""
    with_comma = [(line, value) for line, value in values if "," in value]
    if not with_comma:
        return
    line, example = with_comma[0]
    if any("." in value for _, value in values):
        raise line_error(line, f"{shown(example)} has a comma, but the file also has decimal points.")
    if separator != ";" and all(_THOUSANDS.fullmatch(value) for _, value in with_comma):
        cause = f"The comma in {shown(example)} could mark decimals or thousands."
        raise line_error(line, f"{cause} Write a point, or no mark.")


def shown(value: object) -> str:
    """Return a piece of the input as a message may hold it: short, and without control characters."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, noun: str, plural: str = "") -> str:
    """Return a number with its noun, as in `1 edge` and `2 edges`."""
    if number != 1:
        noun = plural or noun + "s"
    return f"{number:,} {noun}"


def line_error(line: int, message: str) -> InputError:
    """Return the error for a line of the file."""
    return InputError(f"line {line}: {message}")


def unexpected(line: int, expected: str, found: object, advice: str = "") -> InputError:
    """Return the error for a line that has `found` in place of what the words `expected` describe."""
    return line_error(line, f"There should be {expected}, but the file has {shown(found)}. {advice}".rstrip())


def broken_promise(line: int, promised: str, found: int) -> InputError:
    """Return the error for a file that does not hold what the header on `line` says."""
    return line_error(line, f"The header promises {promised}, but the file holds {found:,}.")
