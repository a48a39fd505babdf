"""A worker's side of the components method.

A row of its stack is a *cube*: the words of a kept set and of a dropped set, which stand for the solutions that agree.
A class goes by its least element there. Cubes are counted whole, so their numbers add. A worker keeps its circuit from
one to the next, and divides a cube that lasts, or that outgrows its memory.
"""

import random
import time
from collections import Counter

import numpy as np

from distprox.bits import Bits, Rows, members, plus
from distprox.bits.batches import Packed
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Found
from distprox.runtime.contract.tally import Tally
from distprox.runtime.counting.grades import Grading
from distprox.runtime.counting.memory import DEFAULT_BYTES, Memory
from distprox.runtime.counting.obstructions import Obstructions, TooLargeError
from distprox.runtime.counting.reading import Reader, dealt
from distprox.runtime.stealing.nodes import stack_of
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers.worker import Worker
from distprox.search.branching import UNLIMITED
from distprox.search.circuit import LEAF
from distprox.search.components import BEGAN, DROPPING, ELEMENT, FRAME, PHASE, WAITING, Decomposer

Cube = tuple[Bits, Bits]

PATIENCE = 4  # a cube is divided after so many slices, or so many times as long as the last took to read
# A lone worker goes by its work, so that it does the same every time: after a quarter as much again, within these.
LONE_WORK = 50_000, 20_000_000
READING_WORK = 400  # of a node, if the reader must know them all
MOST_INTERPRETED = 2000  # obstructions; with more, one interpreted step can take seconds
TERMS_BYTES = 400  # of a node that the reader knows


class CountingWorker(Worker):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.obstructions: Obstructions = job.tables or Obstructions([], [])
        self.grading, self.examples = Grading(job), dict[int, Bits]()  # by size
        self.cube: Cube | None = None  # that the kernel is at
        self.began, self.work_before, self.reading = 0.0, 0, 0.0
        self.forgotten = self.due_at = 0
        self.reader: Reader | None = None
        self._forget()

    @property
    def due(self) -> bool:
        heavy = len(self.obstructions.sets) > MOST_INTERPRETED and self.job.kernel != "python" and not self.compiled
        return heavy or super().due

    def answer(self, request: Search) -> Searched:
        job, tally, deadline = self.job, Tally(), time.perf_counter() + request.seconds
        halves = Rows(request.stack.view(np.uint64).reshape(2 * len(request.stack), -1))
        cubes = [(halves[at], halves[at + 1]) for at in range(0, len(halves.words), 2)]
        limit = DEFAULT_BYTES if job.memory_limit is None else job.memory_limit / (1 if job.draws else request.workers)
        drawn = nothing = np.zeros((0, job.row_bytes), np.uint8)
        before, lone = self.work, request.workers == 1
        while cubes and (budget := request.budget + request.reward * tally.count - (self.work - before)) > 0:
            if cubes[-1] != self.cube:
                self._begin(cubes[-1])
            due = self.due_at if lone and not job.draws else UNLIMITED
            self.search.most_work = min(self.search.work + budget, due, UNLIMITED)
            if not self._advance(deadline, limit):
                cubes[-1:] = self._make_room(cubes[-1])
            elif not (self.search.given or self.search.depth):
                drawn, self.cube = self._read(cubes.pop(), tally), None
            elif self.search.work >= due or (not lone and not job.draws and self._lasting(request.seconds)):
                cubes[-1:] = self._divided(cubes[-1], deeply=not self.examples)
                self._postpone()
            if time.perf_counter() >= deadline or self.search.timer.cancelled:
                break
        gain = request.reward * tally.count - (self.work - before)
        return Searched(Found(tally, drawn, nothing), stack_of(cubes, job.size, 2), gain)

    @property
    def work(self) -> int:
        """Of this kernel, and of those that it has forgotten."""
        return int(self.forgotten + self.search.work)

    @property
    def thorough(self) -> bool:
        """Whether the reader may come to know every node."""
        return self.job.wanted.tallied or not self.grading.uniform

    def _lasting(self, slice_seconds: float) -> bool:
        return self.seconds - self.began >= PATIENCE * max(slice_seconds, self.reading)

    def _postpone(self) -> None:
        """Set the work at which a lone worker divides the cube at hand."""
        least, most = LONE_WORK
        reading = PATIENCE * READING_WORK * self.search.circuit.nodes * self.thorough
        self.due_at = self.search.work + max(least, min(self.work // 4, most), reading)

    def _forget(self) -> None:
        classes, sets = self.obstructions
        self.search = self.reader = self.cube = None
        self.search = Decomposer(list(map(len, classes)), self.grading.owing)
        self.room = Memory(len(classes), len(sets), self.words)
        if self.compiled:
            self.compile()

    def _begin(self, cube: Cube) -> None:
        search, sets = self.search, self.obstructions.sets
        kept, dropped = map(self.obstructions.of_classes, cube)
        lists = [*(found for found in sets if not found & dropped), 0]
        ways: dict[Bits, list[Bits]] = {1 << c: [] for c in members(dropped) if self.grading.owing}
        for found in sets:
            if (alone := found & dropped) in ways:
                ways[alone].append(found ^ alone)
        lists += (way for debt in ways.values() if all(debt) for way in (*debt, 0))
        search.lists, search.length = lists + [0] * (2 * len(sets) + search.size + 2 - len(lists)), len(lists)
        search.kept, search.given = kept, 1
        search.top = search.depth = search.held = 0
        self.cube, self.began, self.work_before = cube, self.seconds, search.work
        self._postpone()

    def _advance(self, deadline: float, limit: float) -> bool:
        """Take one step at least. False means that there is no memory for it."""
        search = self.search
        known = search.circuit.nodes if self.thorough else len(self.reader.known) if self.reader else 0
        if not self.room.make(search, limit - TERMS_BYTES * known):
            return False
        self.run(max(0, deadline - time.perf_counter()))
        return True

    def _make_room(self, cube: Cube) -> list[Cube]:
        """Start afresh, with smaller cubes. A sample comes from one circuit."""
        cubes = [cube] if self.job.draws else self._divided(cube, deeply=False)
        if len(cubes) == 1 and (self.job.draws or not self.work_before):
            raise TooLargeError("--method components is out of memory; raise --memory-limit, or use --method branching")
        self.forgotten = self.work
        self._forget()
        return cubes

    def _divided(self, cube: Cube, deeply: bool) -> list[Cube]:
        """By the kernel's first decision; or by all that have lasted, so that there is soon something to report.

        The cache holds what was done, so those cubes come first.
        """
        search, later, done = self.search, list[Cube](), list[Cube]()
        for at in range(0, FRAME * search.depth, FRAME):
            frame, (kept, dropped) = search.frames[at : at + FRAME], cube
            if frame[PHASE] != WAITING:
                if (later or done) and not (deeply and 2 * frame[BEGAN] < self.work_before + search.work):
                    break
                v = self.obstructions.classes[frame[ELEMENT]][0]
                keeping, dropping = (plus(kept, v), dropped), (kept, plus(dropped, v))
                cube, other, rest = (
                    (dropping, keeping, later) if frame[PHASE] == DROPPING else (keeping, dropping, done)
                )
                rest.append(other)
        return [*later, cube, *done]

    def _read(self, cube: Cube, tally: Tally) -> Packed:
        """Add a finished cube to a tally, and return the draws."""
        job, grading, start = self.job, self.grading, time.perf_counter()
        reader = self.reader = self.reader or Reader(self.search, self.obstructions.classes, grading)
        reader.search, reader.records = self.search, self.search.circuit.records
        leaves = (LEAF * c for c in members(self.obstructions.of_classes(cube[1])))
        root, everything = [*leaves, *self.search.factors[: self.search.held]], self.problem.everything
        terms = grading.passing(reader.total(root))
        if new := {size: grade for grade in terms if (size := grading.size(grade)) not in self.examples}:
            dropped = reader.draw(root, {grade: [size] for size, grade in new.items()}, random.Random(0))
            self.examples |= {size: everything ^ dropped[size] for size in new}
        for grade, number in terms.items():
            tally.record(grading.size(grade), number, self.examples[grading.size(grade)])
        if terms and job.wanted.tallied:
            holding = Counter(dict.fromkeys(range(job.size), sum(terms.values())))
            holding.subtract(dict(reader.dropping(root)))
            tally.members.update(holding)
        draws = []
        if terms and job.draws:
            chance = random.Random(job.draws[1])
            dropped = reader.draw(root, dealt(list(range(job.draws[0])), terms, chance), chance)
            draws = [everything ^ dropped[draw] for draw in range(job.draws[0])]
        self.reading = time.perf_counter() - start
        return Rows.of(draws, self.words).pack(len(draws), job.size)
