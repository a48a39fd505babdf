"""The arrays of a decomposer grow as they fill, within a limit."""

from typing import Any

import numpy as np

from distprox.bits import Rows, ints
from distprox.runtime.workers.machine import spare_memory
from distprox.search.circuit import HEAD
from distprox.search.components import ENTRY

DEFAULT_BYTES = 2 << 30  # for each worker
SAFE_SHARE = 0.8  # of a machine's memory
NEGLIGIBLE_BYTES = 1 << 24


class Memory:
    def __init__(self, size: int, obstructions: int, words: int) -> None:
        self.set_bytes = 8 * words + 40  # interpreted, a set is an object
        self.taken = 2 * (obstructions + size) * self.set_bytes
        # The most that one step adds to the sets, to the factors, and to the circuit.
        self.margins = obstructions + 2 * size + 2, size + 2, HEAD + 3 * size + 3

    def make(self, search: Any, limit: float) -> bool:
        """Let a decomposer, or its twin, take another step. Return whether the limit in bytes allows that."""
        arrays = (
            (search, "sets", "most_top", search.top, self.set_bytes),
            (search, "factors", "most_held", search.held, 8),
            (search.circuit, "records", "most_used", search.circuit.used, 8),
        )
        for (owner, name, most, used, each), margin in zip(arrays, self.margins, strict=True):
            if used > getattr(search, most):
                old, length = getattr(owner, name), used + max(used // 2, margin) + margin
                before = len(old.words if isinstance(old, Rows) else old)
                if not self._take(before * each, length * each, limit):
                    return False
                setattr(owner, name, _lengthened(old, length - before))
                setattr(search, most, length - margin)
        if 2 * search.entries >= search.slots:
            slots = max(16, 2 * search.slots)
            if not self._take(8 * ENTRY * search.slots // 2, 8 * ENTRY * slots, limit):
                return False
            search.old_cache, search.old_slots = search.cache, search.slots
            search.cache, search.slots = ints(ENTRY * slots), slots
        return True

    def _take(self, old: int, new: int, limit: float) -> bool:
        """The old array is freed only once there is a new one."""
        if self.taken + new > limit or (new > NEGLIGIBLE_BYTES and new > spare_memory(SAFE_SHARE)):
            return False
        self.taken += new - old
        return True


def _lengthened(old: Any, more: int) -> Any:
    if isinstance(old, Rows):
        return Rows(np.pad(old.words, ((0, more), (0, 0))))
    old.extend([0] * more if isinstance(old, list) else ints(more))
    return old
