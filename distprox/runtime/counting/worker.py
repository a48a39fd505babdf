"""The worker of the components method.

A row of its stack is a *cube*: the words of a kept set and of a dropped set, which stand for the solutions that agree
with both. A class of elements is named there by its least element. Cubes share no solution, so their counts add.

A cube gives nothing until it is counted whole. So the worker divides one that lasts long, which lets other workers help
and checkpoints progress, and one that outgrows its memory. It keeps its circuit and its cache from cube to cube.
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
from distprox.runtime.counting.memory import DEFAULT_BYTES, ArrayGrower
from distprox.runtime.counting.obstructions import Obstructions, TooLargeError
from distprox.runtime.counting.reading import CircuitReader, deal_draws
from distprox.runtime.stealing.nodes import stack_of
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers.worker import Worker
from distprox.search.branching import UNLIMITED
from distprox.search.circuit import LEAF
from distprox.search.components import BEGAN, DROPPING, ELEMENT, FRAME, PHASE, WAITING, ComponentCounter

Cube = tuple[Bits, Bits]

PATIENCE = 4  # A cube is divided after this many slices, or this many times as long as the last cube took to read.
# A lone worker goes by its work and not by the clock, so that it does the same every time. It divides a cube after a
# quarter as much work again as it has done, but within these bounds.
LONE_WORK = 50_000, 20_000_000
READING_WORK = 400  # The work that reading one node is worth, if the reader must read them all.
MOST_INTERPRETED = 2000  # With more obstructions than this, one interpreted step can take seconds.
TERMS_BYTES = 400  # The memory that the reader takes for one node.


class CountingWorker(Worker):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.obstructions: Obstructions = job.tables or Obstructions([], [])
        self.grading = Grading(job)
        self.examples: dict[int, Bits] = {}  # One solution of each size.
        self.cube: Cube | None = None  # The cube that the kernel is counting.
        self.began = 0.0  # The worker's seconds when that cube began.
        self.work_before = 0  # The kernel's work when that cube began.
        self.due_at = 0  # The kernel's work at which a lone worker divides that cube.
        self.reading = 0.0  # The seconds that the last cube took to read.
        self.earlier_work = 0  # The work of the kernels that were discarded for want of memory.
        self.reader: CircuitReader | None = None
        self._start_afresh()

    @property
    def heavy(self) -> bool:
        return len(self.obstructions.sets) > MOST_INTERPRETED or super().heavy

    def answer(self, request: Search) -> Searched:
        job = self.job
        tally = Tally()
        deadline = time.perf_counter() + request.seconds
        halves = Rows(request.stack.view(np.uint64).reshape(2 * len(request.stack), -1))
        cubes = [(halves[at], halves[at + 1]) for at in range(0, len(halves.words), 2)]
        limit = DEFAULT_BYTES if job.memory_limit is None else job.memory_limit / (1 if job.draws else request.workers)
        drawn = nothing = np.zeros((0, job.row_bytes), np.uint8)
        before = self.work
        lone = request.workers == 1
        while cubes and (budget := request.budget + request.reward * tally.count - (self.work - before)) > 0:
            if cubes[-1] != self.cube:
                self._begin(cubes[-1])
            due = self.due_at if lone and not job.draws else UNLIMITED
            self.search.most_work = min(self.search.work + budget, due, UNLIMITED)
            if not self._advance(deadline, limit):
                cubes[-1:] = self._make_room(cubes[-1])
            elif not (self.search.given or self.search.depth):
                drawn = self._read(cubes.pop(), tally)
                self.cube = None
            elif self.search.work >= due or (not lone and not job.draws and self._has_lasted(request.seconds)):
                cubes[-1:] = self._divided(cubes[-1], deeply=not self.examples)
                self._postpone()
            if time.perf_counter() >= deadline or self.search.timer.cancelled:
                break
        gain = request.reward * tally.count - (self.work - before)
        return Searched(Found(tally, drawn, nothing), stack_of(cubes, job.size, 2), gain)

    @property
    def work(self) -> int:
        """The sets that this worker's kernels have handled so far."""
        return int(self.earlier_work + self.search.work)

    @property
    def reads_all_nodes(self) -> bool:
        """Whether the reader may have to read every node of the circuit."""
        return self.job.wanted.tallied or not self.grading.uniform

    def _has_lasted(self, slice_seconds: float) -> bool:
        return self.seconds - self.began >= PATIENCE * max(slice_seconds, self.reading)

    def _postpone(self) -> None:
        """Set the work at which a lone worker divides the cube at hand."""
        least, most = LONE_WORK
        reading = PATIENCE * READING_WORK * self.search.circuit.nodes * self.reads_all_nodes
        self.due_at = self.search.work + max(least, min(self.work // 4, most), reading)

    def _start_afresh(self) -> None:
        """Replace the kernel by one with an empty circuit and cache."""
        classes, sets = self.obstructions
        self.search = self.reader = self.cube = None
        self.search = ComponentCounter(list(map(len, classes)), self.grading.checks_maximality)
        self.grower = ArrayGrower(len(classes), len(sets), self.words)
        if self.compiled:
            self.compile()

    def _begin(self, cube: Cube) -> None:
        """Give the kernel a cube, as the lists of sets that `search/components.py` describes."""
        search, sets = self.search, self.obstructions.sets
        kept, dropped = map(self.obstructions.of_classes, cube)
        lists = [*(found for found in sets if not found & dropped), 0]
        blockers: dict[Bits, list[Bits]] = {1 << c: [] for c in members(dropped) if self.grading.checks_maximality}
        for found in sets:
            if (alone := found & dropped) in blockers:
                blockers[alone].append(found ^ alone)
        for debt in blockers.values():
            if all(debt):  # An empty blocker means that the element is blocked already.
                lists += [*debt, 0]
        search.lists = lists + [0] * (2 * len(sets) + search.size + 2 - len(lists))
        search.length = len(lists)
        search.kept = kept
        search.given = 1
        search.top = search.depth = search.held = 0
        self.cube = cube
        self.began = self.seconds
        self.work_before = search.work
        self._postpone()

    def _advance(self, deadline: float, limit: float) -> bool:
        """Take at least one step. Return False if there is no memory for it."""
        search = self.search
        known = len(self.reader.known) if self.reader else 0
        if self.reads_all_nodes:
            known = search.circuit.nodes
        if not self.grower.make_room(search, limit - TERMS_BYTES * known):
            return False
        self.run(max(0, deadline - time.perf_counter()))
        return True

    def _make_room(self, cube: Cube) -> list[Cube]:
        """Start afresh, and return smaller cubes to go on with. A sample must come from one circuit, so it cannot."""
        cubes = [cube] if self.job.draws else self._divided(cube, deeply=False)
        if len(cubes) == 1 and (self.job.draws or not self.work_before):
            raise TooLargeError(
                "The components method is out of memory. Raise --memory-limit, or use --method branching."
            )
        self.earlier_work = self.work
        self._start_afresh()
        return cubes

    def _divided(self, cube: Cube, deeply: bool) -> list[Cube]:
        """Divide the cube at hand by the kernel's first decision, and return the parts, with the next to count last.

        `deeply` divides by all the decisions that have lasted, so that there is soon something to report. The parts
        that the kernel has finished are counted first, while the cache still holds them.
        """
        search = self.search
        later: list[Cube] = []
        done: list[Cube] = []
        for at in range(0, FRAME * search.depth, FRAME):
            frame = search.frames[at : at + FRAME]
            kept, dropped = cube
            if frame[PHASE] != WAITING:
                if (later or done) and not (deeply and 2 * frame[BEGAN] < self.work_before + search.work):
                    break
                v = self.obstructions.classes[frame[ELEMENT]][0]
                keeping = plus(kept, v), dropped
                dropping = kept, plus(dropped, v)
                if frame[PHASE] == DROPPING:  # The kernel drops an element first, and then keeps it.
                    cube = dropping
                    later.append(keeping)
                else:
                    cube = keeping
                    done.append(dropping)
        return [*later, cube, *done]

    def _read(self, cube: Cube, tally: Tally) -> Packed:
        """Add a finished cube to a tally, and return the draws."""
        job, grading = self.job, self.grading
        start = time.perf_counter()
        reader = self.reader = self.reader or CircuitReader(self.search, self.obstructions.classes, grading)
        reader.search, reader.records = self.search, self.search.circuit.records
        leaves = (LEAF * c for c in members(self.obstructions.of_classes(cube[1])))
        root = [*leaves, *self.search.factors[: self.search.held]]
        everything = self.problem.everything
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
            dropped = reader.draw(root, deal_draws(list(range(job.draws[0])), terms, chance), chance)
            draws = [everything ^ dropped[draw] for draw in range(job.draws[0])]
        self.reading = time.perf_counter() - start
        return Rows.of(draws, self.words).pack(len(draws), job.size)
