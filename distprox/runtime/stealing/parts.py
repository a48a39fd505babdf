"""Finds the work of one of N parts of a reverse search, for `--part`. The parts do not talk to each other.

Every part expands the top of the forest in the same order, until the subtrees that are left are many and none looks
large. It then keeps every Nth. The files of the parts must agree on this, so to change it takes a new version of the
result format.
"""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from distprox.bits.batches import as_rows
from distprox.runtime.stealing.stacks import Search, Stack
from distprox.runtime.workers.worker import Worker
from distprox.search.reverse import NUMBERS, UNEMITTED

# Subtrees differ widely in size, so a part needs many. But each costs every part two expansions, which take time in
# the square of the universe. These bounds keep that to about ten seconds.
SUBTREES_EACH = 4096
FEWEST_EACH = 8
MOST_SUBTREES = 1 << 17
MOST_WORK = 1 << 30
NO_HURRY = 1e9  # The seconds of a slice that is not to end by the clock.


def part_of_forest(worker: Worker, top: Stack, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
    """Return the frames of one part below the frame `top`, or None once `go_on` says that the time is up."""
    worker.search.once = 1
    job = worker.job
    order = itertools.count()
    width = top.shape[1]
    enough = min(SUBTREES_EACH * parts, MOST_SUBTREES, max(MOST_WORK // job.size**2, FEWEST_EACH * parts))
    singles: list[Stack] = []  # The solutions met on the way, as frames that only emit them.
    subtrees: list[tuple[float, int, int, bytes]] = []  # A heap, in which the subtree that looks largest comes first.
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
        frames = np.zeros((len(found.solutions), width), np.int64)
        frames[:, UNEMITTED] = 1
        frames[:, NUMBERS:].view(np.uint8)[:, : job.row_bytes] = as_rows(found.solutions, job.size)
        singles.append(frames)
    left = np.frombuffer(b"".join(frame for *_, frame in sorted(subtrees)), np.int64).reshape(-1, width)
    return np.concatenate([left, *singles])[part - 1 :: parts].copy()


def _estimate(worker: Worker, frame: Stack) -> int:
    """Estimate the number of a frame's children and grandchildren, as if each child were like the first."""
    children = worker.answer(Search(frame, NO_HURRY)).stack
    if not len(children):
        return 0
    grandchildren = worker.answer(Search(children[:1], NO_HURRY)).stack
    return len(children) * (1 + len(grandchildren))
