"""One of N parts of a reverse search, which all parts find alike without talking to each other.

Every part expands the top of the forest in the same order, until the subtrees left are many and none looks large.
It then keeps every Nth. Files of parts must agree on this, so to change it takes a new version of the result format.
"""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from distprox.bits.batches import as_rows
from distprox.runtime.stealing.stacks import Search, Stack
from distprox.runtime.workers.worker import Worker
from distprox.search.reverse import NUMBERS, OWED

# Subtrees differ widely in size, so a part needs many. But each costs every part two expansions, which take time in
# the square of the universe. These bounds keep that to about ten seconds.
SUBTREES_EACH, FEWEST_EACH = 4096, 8
MOST_SUBTREES = 1 << 17
MOST_WORK = 1 << 30
NO_HURRY = 1e9


def part_of_forest(worker: Worker, top: Stack, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
    worker.search.once = 1
    job, order, width = worker.job, itertools.count(), top.shape[1]
    enough = min(SUBTREES_EACH * parts, MOST_SUBTREES, max(MOST_WORK // job.size**2, FEWEST_EACH * parts))
    singles: list[Stack] = []  # the solutions met on the way, as frames that only emit them
    subtrees: list[tuple[float, int, int, bytes]] = []  # a heap: what looks largest first
    new, depth = top, 0
    while True:
        for frame in new[:, None]:
            if not go_on(worker.due):
                return None
            if worker.due:
                worker.compile()
            # A shallow frame with few children can hide a large subtree, so depth counts against a frame.
            weight = math.ldexp(_estimate(worker, frame), -depth)
            heapq.heappush(subtrees, (-weight, next(order), depth + 1, frame.tobytes()))
        if not subtrees or max(len(subtrees), len(singles)) >= enough:
            break
        *_, depth, largest = heapq.heappop(subtrees)
        found, new = worker.answer(Search(np.frombuffer(largest, np.int64)[None], NO_HURRY))[:2]
        singles.append(emitted := np.zeros((len(found.solutions), width), np.int64))
        emitted[:, OWED], emitted[:, NUMBERS:].view(np.uint8)[:, : job.row_bytes] = (
            1,
            as_rows(found.solutions, job.size),
        )
    left = np.frombuffer(b"".join(frame for *_, frame in sorted(subtrees)), np.int64).reshape(-1, width)
    return np.concatenate([left, *singles])[part - 1 :: parts].copy()


def _estimate(worker: Worker, frame: Stack) -> int:
    """The children and grandchildren, as if each child were like the first."""
    children = worker.answer(Search(frame, NO_HURRY)).stack
    return len(children) and len(children) * (1 + len(worker.answer(Search(children[:1], NO_HURRY)).stack))
