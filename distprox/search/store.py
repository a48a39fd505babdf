"""The visited set, which stores whole solutions in hash tables with open addressing. Each shard has one table."""

from typing import Final

from distprox.bits import Bits, Ints, Kernel, Rows, compilable, ints, scramble
from distprox.search.sink import Sink

MOST_SLOTS = 1 << 32  # A 31-bit hash times this still fits a signed word.


@compilable
def shard_of(solution: Bits, shards: int) -> int:
    """Return the shard that owns a solution. It takes the high bits of the hash, and a table takes the low ones."""
    return (scramble(solution) >> 32) * shards >> 31


class Inserter(Kernel):
    """Puts a batch of solutions into one table. An empty set marks a free slot, and is passed over in a batch."""

    sink: Final[Sink]
    table: Rows
    slots: int
    vacancies: int  # It stops after this many new solutions, so that the table can grow.
    batch: Rows
    position: int
    stop: int
    silent: int  # If not 0, the solutions are old ones, which are not emitted.
    unwanted: Rows  # The new solutions that the sink's filter refused.
    places: Ints  # For each of those: the number of solutions that were kept before it.
    refused: int

    def __init__(self, sink: Sink, words: int) -> None:
        self.sink = sink
        self.table = self.batch = self.unwanted = Rows.zeros(0, words)
        self.places = ints(0)
        self.slots = self.vacancies = self.position = self.stop = self.silent = self.refused = 0

    def run(self) -> None:
        for i in range(self.position, self.stop):
            if self.vacancies == 0:
                self.position = i
                return
            solution = self.batch[i]
            if solution and self.insert(solution):
                self.vacancies -= 1
                if not self.silent and not self.sink.emit(solution):
                    self.unwanted[self.refused], self.places[self.refused] = solution, self.sink.count
                    self.refused += 1
        self.position = self.stop

    def home(self, solution: Bits) -> int:
        return (scramble(solution) & 0x7FFFFFFF) * self.slots >> 31

    def insert(self, solution: Bits) -> bool:
        """Put a solution into the table, and return whether it was new."""
        slot = self.home(solution)
        while True:
            there = self.table[slot]
            if there == solution:
                return False
            if not there:
                self.table[slot] = solution
                return True
            slot = slot + 1 if slot + 1 < self.slots else 0
