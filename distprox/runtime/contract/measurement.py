"""What --measure finds. `search/measuring.py` defines a delay."""

from typing import NamedTuple


class Measurement(NamedTuple):
    delays: int = 0  # This many delays have begun.
    seconds: float = 0.0  # This is their sum.
    longest: float = 0.0
    most_stored: int = 0  # This is the most sets that were on one worker's stack.

    def joined(self, other: "Measurement") -> "Measurement":
        return Measurement(
            self.delays + other.delays,
            self.seconds + other.seconds,
            max(self.longest, other.longest),
            max(self.most_stored, other.most_stored),
        )
