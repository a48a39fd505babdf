"""From rows, as the search packs them, to the user's elements."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from distprox.api.planner import Plan
from distprox.api.question import Question
from distprox.runtime.contract.messages import Packed


@dataclass(frozen=True)
class Decoder:
    """It holds no more than it needs, so that it can travel to the workers."""

    elements: Sequence[Any]
    forced: Sequence[int]  # in every solution
    searched: Sequence[int]  # the element of each bit
    complement: bool

    @classmethod
    def of(cls, question: Question, plan: Plan) -> Self:
        return cls(question.subject.elements, plan.forced, plan.searched, question.complement)

    @property
    def row_bytes(self) -> int:
        return -(-len(self.searched) // 8)

    @functools.cached_property
    def _columns(self) -> NDArray[np.intp]:
        """Each element's bit in a row that is followed by a byte with the value 1."""
        extra = 8 * self.row_bytes
        columns = np.full(len(self.elements), extra + 1)
        columns[list(self.forced)], columns[list(self.searched)] = extra, np.arange(len(self.searched))
        return columns

    def membership(self, rows: Packed) -> NDArray[np.bool_]:
        """Whether each element is in each solution."""
        extended = np.ones((len(rows), rows.shape[1] + 1), np.uint8)
        extended[:, :-1] = rows
        bits = np.unpackbits(extended.ravel(), bitorder="little").reshape(len(rows), 8 * extended.shape[1])
        return bits.take(self._columns, axis=1).view(np.bool_)

    def shown(self, rows: Packed) -> NDArray[np.bool_]:
        """The same, or its complement if that was asked for."""
        return ~self.membership(rows) if self.complement else self.membership(rows)

    def sets(self, rows: Packed) -> Iterator[frozenset[Any]]:
        flags, size = self.shown(rows).tobytes(), len(self.elements)
        return (frozenset(compress(self.elements, flags[i * size : i * size + size])) for i in range(len(rows)))

    def example(self, row: bytes) -> frozenset[Any]:
        """Of one row, which may lack its trailing zeros."""
        return next(self.sets(np.frombuffer(row.ljust(self.row_bytes, b"\0"), np.uint8)[None]))

    def frequencies(self, count: int, holding: Mapping[int, int]) -> list[int]:
        """For each element, given the number of solutions that hold each searched one."""
        numbers = dict.fromkeys(self.forced, count) | {e: holding.get(i, 0) for i, e in enumerate(self.searched)}
        held = (numbers.get(e, 0) if count else 0 for e in range(len(self.elements)))
        return [count - number if self.complement else number for number in held]
