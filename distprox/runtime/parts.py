"""One of N parts of a reverse search, which all parts find alike without talking to each other.

Every part expands the top of the forest in the same order, until the subtrees left are many and none looks large.
It then keeps every Nth. Files of parts must agree on this, so to change it takes a new version of the result format.
"""

import heapq
import itertools
from dataclasses import replace

import numpy as np

from distprox.runtime import frames
from distprox.runtime.frames import Frames
from distprox.runtime.job import Job
from distprox.runtime.messages import Search
from distprox.runtime.reverse_engine import ReverseEngine
from distprox.search.reverse import NUMBERS, OWED
from distprox.search.sink import Filter

# Subtrees differ widely in size, so a part needs many. Each costs every part two expansions, and its own memory.
SUBTREES_EACH = 4096
MOST_SUBTREES = 1 << 18
MOST_BYTES = 1 << 26
NO_HURRY = 1e9


def part_of(job: Job, part: int, parts: int) -> Frames:
    """The work of part 1 to `parts`."""
    if parts == 1:
        return frames.everything(job.size)
    engine = ReverseEngine(replace(job, wanted=Filter(), keep=True))
    engine.search.once = 1
    order, width = itertools.count(), frames.columns(job.size)
    singles: list[Frames] = []  # the solutions met on the way, as frames that only emit them
    subtrees: list[tuple[int, int, Frames, Frames, Frames]] = []  # a heap: what looks largest first

    def look_at(frame: Frames) -> None:
        if engine.due:
            engine.compile()
        found, children = engine.answer(Search(frame, NO_HURRY))
        emitted = np.zeros((len(found.solutions), width), np.int64)
        emitted[:, OWED], emitted[:, NUMBERS:].view(np.uint8)[:, : job.row_bytes] = 1, found.solutions
        grandchildren = len(children) * len(engine.answer(Search(children[:1], NO_HURRY)).frames)  # an estimate
        heapq.heappush(subtrees, (-len(children) - grandchildren, next(order), frame, children, emitted))

    look_at(frames.everything(job.size))
    enough = min(SUBTREES_EACH * parts, MOST_SUBTREES, MOST_BYTES // (8 * width))
    for _ in range(enough):
        if not subtrees or len(subtrees) >= enough:
            break
        *_, children, emitted = heapq.heappop(subtrees)
        singles.append(emitted)
        for child in range(len(children)):
            look_at(children[child : child + 1])
    work = np.concatenate([*(frame for _, _, frame, _, _ in sorted(subtrees)), *singles])
    return work[part - 1 :: parts].copy()
