"""The filters, applied to solutions that are already in a file."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, sizes_of
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.outputs.decoding import Decoder


class Selection(NamedTuple):
    min_size: int | None
    max_size: int | None
    containing: Sequence[int]
    avoiding: Sequence[int]

    @classmethod
    def asked(cls, subject: Subject, options: Options) -> Self:
        least = subject.least_size(options["min_size"], options["max_left_out"]) or None
        elements = subject.indices(options["containing"]), subject.indices(options["avoiding"])
        return cls(least, options["max_size"], *elements)

    def of(self, decoder: Decoder, rows: Packed) -> NDArray[np.bool_]:
        """Whether each row passes."""
        sizes = sizes_of(rows) + len(decoder.forced)
        passes: NDArray[np.bool_] = (sizes >= (self.min_size or 0)) & (self.max_size is None or sizes <= self.max_size)
        if self.containing or self.avoiding:
            held = decoder.membership(rows)
            passes &= held[:, list(self.containing)].all(axis=1) & ~held[:, list(self.avoiding)].any(axis=1)
        return passes
