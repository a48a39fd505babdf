"""Local search for a heavy solution, by simulated annealing. It serves every problem through the problem's contract.

A *move* brings one random outside element into the current valid set, and evicts what conflicts with it. A move that
gains weight is always made. One that loses weight is made with a chance that falls with the loss and with the
*temperature*. A *cooling* is a series of moves, over which the temperature falls from hot to cold.

The loss that a move may take is drawn before the move is tried. That is Metropolis's rule, and it lets a hopeless move
end at its first eviction.

The current set need not be maximal, so a set is *completed* greedily before it counts as a solution.

In a connected problem the current set need not be connected either. A search that kept it so could never evict a hub,
on which everything else hangs. Instead each component costs some weight, more as the set cools, and the largest
component is what counts as found.
"""

import math
import statistics
from typing import Final

from distprox.bits import Bits, Ints, Kernel, Timer, has, ints, lowest, members, plus, size_of, without
from distprox.search.hereditary import Hereditary
from distprox.search.problem import Candidates, Searchable
from distprox.search.sink import Filter, weigh

# Temperatures are in units of the median weight.
HOT = 0.35
COLD = 0.08
FULL_HEAT = 1000  # `heat` is counted in this fraction of the way from cold to hot.
COMPONENT_COST = 2.0  # A component costs this many median weights by the end of a cooling.
RANDOM_BITS = 31
MOST_CANDIDATES = 64  # A move chooses among this many of a problem's candidates.


class Annealer(Kernel):
    """What both kinds of move share. A subclass defines `fits`, `propose` and `complete`."""

    problem: Final[Searchable]
    timer: Final[Timer]
    weights: Final[Ints]
    median: Final[int]
    containing: Final[Bits]
    avoiding: Final[Bits]
    filtered: Final[int]  # Whether either of those two sets has a member.
    random_state: int

    chosen: Bits  # The current valid set.
    best: Bits  # The latest of the heaviest sets of this cooling that break no filter.
    best_weight: int
    heat: int  # The temperature at which this cooling begins.
    draws: int  # The length of this cooling, in random elements. Only those outside the current set make a move.
    drawn: int
    components: int  # `largest_component` counts them here.

    completing: int  # While this is set, `run` completes `grown` and makes no moves.
    grown: Bits
    order: Ints  # Completion tries the elements in this order.
    cursor: int  # Its place in that order.
    untried: Bits
    grown_faults: int  # The number of the filter's elements that the completed set gets wrong.

    def __init__(self, problem: Searchable, wanted: Filter) -> None:
        self.problem = problem
        self.timer = Timer()
        self.weights = ints(wanted.weights)
        self.median = statistics.median_low([weight for weight in wanted.weights if weight] or [1])
        self.containing = wanted.containing
        self.avoiding = wanted.avoiding
        self.filtered = int(bool(wanted.containing or wanted.avoiding))
        self.order = ints(problem.size)
        self.random_state = self.chosen = self.best = self.best_weight = self.heat = self.draws = self.drawn = 0
        self.components = 0
        self.completing = self.grown = self.cursor = self.untried = self.grown_faults = 0

    def run(self) -> None:
        if not self.completing:
            self.cool()
        elif self.complete():
            self.completing = 0
            self.grown_faults = self.faults_of(self.grown)

    def fits(self, chosen: Bits, v: int) -> bool:
        """Return whether v could be added to a set that this search holds."""
        raise NotImplementedError

    def propose(self, chosen: Bits, v: int, affordable: float) -> Bits:
        """Return a valid set near `chosen` that holds v. It may be empty if the evictions weigh over `affordable`."""
        raise NotImplementedError

    def complete(self) -> bool:
        """Add elements to `grown` until the timer expires, and return whether it is maximal."""
        raise NotImplementedError

    def cool(self) -> None:
        """Go on with the cooling, until it ends or the timer expires."""
        chosen = self.chosen
        weight = weigh(self.weights, chosen)
        faults = self.faults_of(self.largest_component(chosen))
        components = self.components
        temperature = self.temperature()
        while self.drawn < self.draws:
            self.drawn += 1
            if self.drawn % 256 == 0:
                temperature = self.temperature()
            v = self.random_below(self.problem.size)
            if has(chosen, v) or has(self.avoiding, v):
                continue
            allowed_loss = -temperature * math.log((self.random() + 1) / (1 << RANDOM_BITS))
            # While the filter is broken, a move that mends it is worth any loss.
            trial = self.propose(chosen, v, math.inf if faults else self.weights[v] + allowed_loss)
            if trial:
                found = self.largest_component(trial)
                trial_faults = self.faults_of(found)
                loss = weigh(self.weights, chosen & ~trial) - weigh(self.weights, trial & ~chosen)
                is_affordable = loss + self.component_cost() * (self.components - components) <= allowed_loss
                if trial_faults < faults or (trial_faults == faults and is_affordable):
                    chosen = trial
                    weight -= loss
                    faults = trial_faults
                    components = self.components
                    if weight >= self.best_weight and not faults:
                        self.note(found, weigh(self.weights, found) if components > 1 else weight)
            if self.timer.expired():
                break
        self.chosen = chosen

    def note(self, found: Bits, weight: int) -> None:
        if weight >= self.best_weight:
            self.best = found
            self.best_weight = weight

    def largest_component(self, chosen: Bits) -> Bits:
        """Return the part of a set that counts as found, and set `components` if that may be less than all."""
        return chosen

    def component_cost(self) -> float:
        return self.median * COMPONENT_COST * self.drawn / self.draws

    def temperature(self) -> float:
        """It falls geometrically over a cooling."""
        warmth = self.heat / FULL_HEAT * (1 - self.drawn / self.draws)
        return self.median * COLD * math.exp(math.log(HOT / COLD) * warmth)

    def faults_of(self, chosen: Bits) -> int:
        """Count the elements that break the filter. A solution is maximal, so it must block each avoided element."""
        if not self.filtered:
            return 0
        faults = size_of(self.containing & ~chosen)
        for v in members(self.avoiding):
            if has(chosen, v) or self.fits(chosen, v):
                faults += 1
        return faults

    def random(self) -> int:
        """Return `RANDOM_BITS` random bits, from a linear congruential generator that is the same compiled or not."""
        self.random_state = (self.random_state * 0x5DEECE66D + 11) & 0xFFFFFFFFFFFF
        return self.random_state >> 17

    def random_below(self, stop: int) -> int:
        return self.random() * stop >> RANDOM_BITS


class WitnessAnnealer(Annealer):
    """For a hereditary problem. A move evicts one member of each witness against the new element."""

    problem: Final[Hereditary]  # type: ignore[misc]
    uneven: Final[int]  # Whether the weights differ.
    near: Bits  # The elements that completion may add next. In a connected problem, they must touch `grown`.

    def __init__(self, problem: Hereditary, wanted: Filter) -> None:
        super().__init__(problem, wanted)
        self.uneven = int(len(set(wanted.weights)) > 1)
        self.near = 0

    def fits(self, chosen: Bits, v: int) -> bool:
        if self.problem.connected and chosen and not has(self.problem.touching(chosen), v):
            return False
        return not self.problem.witness(chosen, v)

    def propose(self, chosen: Bits, v: int, affordable: float) -> Bits:
        problem = self.problem
        evicted_weight = 0
        while True:
            witness = problem.witness(chosen, v)
            if not witness:
                return plus(chosen, v)
            evictable = without(witness, v) & ~self.containing
            if not evictable:
                return problem.nothing
            u = self.victim(evictable)
            evicted_weight += self.weights[u]
            if evicted_weight > affordable:
                return problem.nothing
            chosen = without(chosen, u)

    def complete(self) -> bool:
        """An element is tried once, as a larger set blocks it too. One that is not yet near waits for a later pass."""
        problem = self.problem
        self.grown = self.largest_component(self.grown)
        self.untried &= ~self.grown
        self.near = problem.touching(self.grown) if problem.connected and self.grown else problem.everything
        while self.cursor or self.untried & self.near:
            v = self.order[self.cursor]
            if has(self.untried, v) and has(self.near, v):
                if self.timer.expired():
                    return False
                self.try_adding(v)
            self.cursor = (self.cursor + 1) % problem.size
        return True

    def try_adding(self, v: int) -> None:
        problem = self.problem
        self.untried = without(self.untried, v)
        if problem.witness(self.grown, v):
            return
        if problem.connected:
            touching = problem.touching(plus(problem.nothing, v))
            self.near = self.near | touching if self.grown else touching
        self.grown = plus(self.grown, v)

    def victim(self, among: Bits) -> int:
        """Choose the member of a witness to evict. With weights, it is the lighter of two random ones."""
        u = self.random_member(among)
        if self.uneven:
            other = self.random_member(among)
            if self.weights[other] < self.weights[u]:
                return other
        return u

    def largest_component(self, chosen: Bits) -> Bits:
        if not self.problem.connected:
            return chosen
        largest = self.problem.nothing
        self.components = 0
        while chosen:
            component = self.problem.trim(chosen, lowest(chosen))
            chosen &= ~component
            self.components += 1
            if size_of(component) > size_of(largest):
                largest = component
        return largest

    def random_member(self, among: Bits) -> int:
        skip = self.random_below(size_of(among))
        for u in members(among):
            if not skip:
                return u
            skip -= 1
        return 0


class CandidateAnnealer(Annealer):
    """For a problem that has no witnesses. A move completes a random candidate, so every set is a solution."""

    candidates: Final[Candidates]

    def __init__(self, problem: Searchable, wanted: Filter) -> None:
        super().__init__(problem, wanted)
        self.candidates = Candidates(MOST_CANDIDATES)

    def fits(self, chosen: Bits, v: int) -> bool:
        return False

    def propose(self, chosen: Bits, v: int, affordable: float) -> Bits:
        problem, candidates = self.problem, self.candidates
        candidates.offered = 0
        problem.prepare(chosen)
        problem.candidates(chosen, v, candidates)
        if not candidates.offered:
            return problem.nothing
        candidate = candidates.sets[self.random_below(min(candidates.offered, MOST_CANDIDATES))]
        return problem.complete(problem.trim(candidate, v))

    def complete(self) -> bool:
        if not self.grown:
            self.grown = self.problem.complete(plus(self.problem.nothing, self.order[0]))
        return True
