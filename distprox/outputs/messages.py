"""Messages to the user. Everything that is not data goes to standard error."""

import contextlib
import sys
from typing import NamedTuple


class Message(NamedTuple):
    text: str
    is_warning: bool = False  # A warning is shown even under --quiet.
    once: bool = True  # If the same text comes again, it is not shown again.


def say(*lines: str) -> None:
    """Print lines to standard error.

    A message may quote a label or a file name, so characters that a terminal would act on are escaped.
    """
    with contextlib.suppress(OSError):
        for line in lines:
            print("".join(map(_escaped, line)), file=sys.stderr)


def _escaped(character: str) -> str:
    if character.isprintable() or character == "\n":
        return character
    return ascii(character)[1:-1]
