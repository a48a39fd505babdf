"""Grows the arrays of a `ComponentCounter` as they fill, within a limit on memory.

Compiled code cannot allocate them itself. So the kernel stops before a step that might overrun one, and its worker has
them lengthened here.
"""

from typing import Any

import numpy as np

from distprox.bits import Rows, ints
from distprox.runtime.workers.machine import spare_memory
from distprox.search.circuit import HEAD
from distprox.search.components import ENTRY

DEFAULT_BYTES = 2 << 30  # The limit for each worker, unless the user gives one.
SAFE_SHARE = 0.8  # The share of a machine's memory that may be filled.
NEGLIGIBLE_BYTES = 1 << 24  # An array this small grows however full the machine is.


class ArrayGrower:
    def __init__(self, size: int, obstructions: int, words: int) -> None:
        self.set_bytes = 8 * words + 40  # In an interpreted kernel a set is an object.
        self.taken = 2 * (obstructions + size) * self.set_bytes
        # The most that one step adds to the sets, to the factors, and to the circuit.
        self.margins = obstructions + 2 * size + 2, size + 2, HEAD + 3 * size + 3

    def make_room(self, search: Any, limit: float) -> bool:
        """Make room for the kernel's next step. Return False if that would pass the limit, which is in bytes."""
        # For each array: its owner and name, the field with its safe length, its used length, and an entry's bytes.
        arrays = (
            (search, "sets", "most_top", search.top, self.set_bytes),
            (search, "factors", "most_held", search.held, 8),
            (search.circuit, "records", "most_used", search.circuit.used, 8),
        )
        for (owner, name, most, used, each), margin in zip(arrays, self.margins, strict=True):
            if used > getattr(search, most):
                old = getattr(owner, name)
                length = used + max(used // 2, margin) + margin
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
        """Account for an array that grows, if it may. The old array is freed only once the new one is there."""
        if self.taken + new > limit or (new > NEGLIGIBLE_BYTES and new > spare_memory(SAFE_SHARE)):
            return False
        self.taken += new - old
        return True


def _lengthened(old: Any, more: int) -> Any:
    if isinstance(old, Rows):
        return Rows(np.pad(old.words, ((0, more), (0, 0))))
    old.extend([0] * more if isinstance(old, list) else ints(more))
    return old
