"""What the workers make of their solutions.

The *pieces* travel in the report that commits those solutions, so each solution is in exactly one piece that counts.
The solutions themselves travel as well only if a limit may cut a batch, or the search must remember them.
"""

from collections.abc import Iterable
from typing import Any

from distprox.bits.batches import Sets

REPORT_BYTES = 1 << 22  # a slice ends early once its pieces are this large


class Maker:
    """It is sent to every worker, and the threads of one process share it."""

    folds = (
        False  # the driver merges all pieces into one, and saves that in its checkpoints, instead of handing them on
    )
    modules: tuple[str, ...] = ()  # where the user's own code in it comes from

    def make(self, solutions: Sets) -> Iterable[Any]:
        """Pieces, from one solution at least."""
        raise NotImplementedError

    def size(self, piece: Any) -> int:
        """In bytes, as far as that grows with the solutions."""
        return len(piece)

    def merged(self, pieces: list[Any]) -> list[Any]:
        """Fewer pieces that say as much, if there are such."""
        return pieces
