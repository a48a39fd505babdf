"""All that is not data goes to standard error."""

import contextlib
import sys


def say(*lines: str) -> None:
    """Characters that a terminal would act on are escaped: a message may quote a label or a file name."""
    with contextlib.suppress(OSError):
        for line in lines:
            print("".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in line), file=sys.stderr)
