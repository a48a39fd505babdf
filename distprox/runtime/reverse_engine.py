"""A worker's side of polynomial space. It keeps nothing between slices."""

from typing import cast

import numpy as np

from distprox.bits import Rows
from distprox.runtime import frames
from distprox.runtime.engine import Engine
from distprox.runtime.job import Job
from distprox.runtime.messages import Search, Searched
from distprox.search.ranked import Ranked
from distprox.search.reverse import NUMBERS, ReverseSearch

# Searches over more elements seldom finish, so their first solutions matter most. Shallow frames have the most
# children, and each slice begins with the shallowest while the stack has room for them.
LARGE = 512


class ReverseEngine(Engine):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        capacity = frames.capacity(job.size)
        self.search = ReverseSearch(cast(Ranked, self.problem), self.sink, self.words, capacity)
        self.search.quota = self.batch_rows
        if job.keep:
            self.sink.keep, self.sink.kept = 1, Rows.zeros(self.batch_rows + capacity + 2, self.words)

    def answer(self, request: Search) -> Searched:
        search, stack = self.search, request.frames
        if self.job.size > LARGE and len(stack) < search.capacity * 3 // 4:
            stack = np.roll(stack, -1, axis=0)
        numbers = np.frombuffer(search.numbers, np.int64).reshape(-1, NUMBERS)
        solutions = search.solutions.words.view(np.int64)[:, : stack.shape[1] - NUMBERS]
        search.top = top = len(stack)
        numbers[:top], solutions[:top] = stack[:, :NUMBERS], stack[:, NUMBERS:]
        self.run(request.seconds)
        top = search.top
        return Searched(self.drain(search.sink), np.concatenate((numbers[:top], solutions[:top]), axis=1))
