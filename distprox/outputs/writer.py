"""The one interface through which solutions are written: as text, as a Parquet table or as a result file.

Writing has two halves. An `Encoder` runs on the workers, and turns batches of solutions into *pieces*, such as lines
of text. A `SolutionWriter` runs in the user's process, and only appends those pieces. So the costly half is spread
over the workers.

A piece travels in the same report that commits its solutions. Each solution is therefore in exactly one piece that is
written, whichever worker dies.
"""

from collections.abc import Iterable
from typing import Any

from distprox.bits.batches import Sets

REPORT_BYTES = 1 << 22  # A worker reports early once its pieces are this large.


class Encoder:
    """Turns solutions into pieces. It is sent to every worker, and the threads of one process share it."""

    # If this is true, the pieces are not written. They are merged into one value, which checkpoints save.
    folds = False
    # These modules hold any code of the user's own that the encoder runs.
    modules: tuple[str, ...] = ()

    def encode(self, solutions: Sets) -> Iterable[Any]:
        """Return the pieces for a batch of at least one solution."""
        raise NotImplementedError

    def size(self, piece: Any) -> int:
        """Return the bytes in a piece, as far as they grow with the number of solutions."""
        return len(piece)

    def merged(self, pieces: list[Any]) -> list[Any]:
        """Return fewer pieces that say the same, if that is possible."""
        return pieces


class SolutionWriter:
    """Writes the solutions of one question."""

    # Without an encoder, a piece is a plain batch of solutions.
    encoder: Encoder | None = None

    def write(self, piece: Any) -> None:
        """Append a piece that the encoder has made."""
        raise NotImplementedError

    def write_solutions(self, solutions: Sets) -> None:
        """Encode solutions in this thread, and append them."""
        for piece in self.encoder.encode(solutions) if self.encoder else [solutions]:
            self.write(piece)

    def mark_complete(self) -> None:
        """Note that every solution has been written. A file that records this says "incomplete" until then."""

    def close(self) -> None:
        """Finish writing, whether or not the solutions are complete."""
