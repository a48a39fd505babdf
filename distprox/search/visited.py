"""Proximity search with a visited set: the half that turns solutions into neighbours. `store.py` drops the repeats.

Work is a range of *positions*: position p is element p % size of solution p // size. Any solution that contains a
candidate serves as its neighbour, so a candidate inside one that is already on its way is not completed again.

Candidates are compared a *page* at a time. Slices end between pages, so the order of the solutions depends on no clock.
"""

from typing import Final

from distprox.bits import Bits, Ints, Kernel, Rows, Timer, ints, members, plus, scramble, since, subset
from distprox.search.problem import Candidates, Searchable
from distprox.search.store import shard_of

FIRST = -1  # The position whose one neighbour is the first solution.
PAGE = 128  # To compare more candidates with one another would cost more than the completions saved.


class VisitedSearch(Kernel):
    problem: Final[Searchable]
    timer: Final[Timer]
    out: Final[Candidates]
    frontier: Rows  # The solutions to expand.
    position: int
    skip: int  # The candidates at `position` that are done.
    stop: int
    replay: int  # If not 0, it sends the solutions themselves, and not their neighbours.
    completed: list[Bits]  # The neighbours from this page of candidates.
    recent: Rows  # A lossy hash table of sets that lie within a solution that was sent.
    slots: Final[int]
    outbox: Rows
    owners: Ints  # The shard of each set in the outbox.
    shards: int
    room: Final[int]  # The size of the outbox. The last page may go beyond it.
    hurried: Final[int]  # If not 0, a page takes so long that a slice may end within it.
    sent: int

    def __init__(self, problem: Searchable, words: int, slots: int, room: int, hurried: bool) -> None:
        """`slots` is a power of two."""
        self.problem, self.timer, self.out = problem, Timer(), Candidates(PAGE)
        self.frontier, self.completed = Rows.zeros(0, words), [0] * PAGE
        self.recent, self.slots = Rows.zeros(slots, words), slots
        self.outbox, self.owners, self.room = Rows.zeros(room + PAGE, words), ints(room + PAGE), room
        self.hurried = int(hurried)
        self.position = self.skip = self.stop = self.replay = self.sent = self.shards = 0

    def run(self) -> None:
        problem, size = self.problem, self.problem.size
        while self.position < self.stop and self.sent < self.room:
            row = self.position // size
            if self.position == FIRST:
                self.send(problem.complete(plus(problem.nothing, 0)))
            elif self.replay:
                self.send(self.frontier[row])
            elif not self.expand(self.frontier[row], row * size):
                return
            self.position = min((row + 1) * size, self.stop)

    def expand(self, solution: Bits, origin: int) -> bool:
        """Send the neighbours of a solution. Return False if the slice ended first."""
        problem = self.problem
        problem.prepare(solution)
        todo = since(problem.everything & ~solution, self.position - origin)
        for v in members(todo & ~since(todo, self.stop - origin)):
            self.position = origin + v
            while True:
                self.out.offered = -self.skip
                problem.candidates(solution, v, self.out)
                if not self.complete_page(v, min(self.out.offered, PAGE)):
                    return False
                if self.out.offered <= PAGE:
                    break
            self.skip = 0
        return True

    def complete_page(self, v: int, count: int) -> bool:
        done = 0
        for i in range(count):
            over = self.timer.expired() or self.sent >= self.room
            if over and (i == 0 or self.hurried or self.timer.cancelled):
                return False
            self.skip += 1
            if self.dominated(i, count, done):
                continue
            candidate = self.problem.trim(self.out.sets[i], v)
            if self.seen(candidate):
                continue
            neighbour = self.problem.complete(candidate)
            self.completed[done] = neighbour
            done += 1
            if neighbour == candidate or not self.seen(neighbour):
                self.send(neighbour)
        return True

    def dominated(self, i: int, count: int, done: int) -> bool:
        """Return whether a candidate lies within a later one, or within the neighbour made from an earlier one."""
        candidate, found = self.out.sets[i], False
        for j in range(i + 1, count):
            found |= subset(candidate, self.out.sets[j])
        for j in range(done):
            found |= subset(candidate, self.completed[j])
        return found

    def seen(self, chosen: Bits) -> bool:
        slot = scramble(chosen) & self.slots - 1
        if self.recent[slot] == chosen:
            return True
        self.recent[slot] = chosen
        return False

    def send(self, solution: Bits) -> None:
        self.outbox[self.sent] = solution
        self.owners[self.sent] = shard_of(solution, self.shards)
        self.sent += 1
