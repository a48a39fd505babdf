"""The filters, applied to solutions that are already stored."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, sizes_of
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.outputs.decoding import Decoder


class Selection(NamedTuple):
    min_size: int
    max_size: int | None
    containing: Sequence[int]
    avoiding: Sequence[int]

    @classmethod
    def asked(cls, subject: Subject, options: Options) -> Self:
        least = subject.least_size(options["min_size"], options["max_left_out"])
        containing = subject.indices(options["containing"])
        avoiding = subject.indices(options["avoiding"])
        return cls(least, options["max_size"], containing, avoiding)

    @property
    def keeps_all(self) -> bool:
        return not (self.min_size or self.containing or self.avoiding) and self.max_size is None

    def passes(self, decoder: Decoder, rows: Packed) -> NDArray[np.bool_]:
        """Return whether each row passes the filters."""
        sizes = sizes_of(rows) + len(decoder.forced)
        passes: NDArray[np.bool_] = sizes >= self.min_size
        if self.max_size is not None:
            passes &= sizes <= self.max_size
        if self.containing or self.avoiding:
            held = decoder.membership(rows)
            passes &= held[:, list(self.containing)].all(axis=1)
            passes &= ~held[:, list(self.avoiding)].any(axis=1)
        return passes
