"""The kernel of the components method, which counts all solutions at once, as model counters do.

See docs/algorithms.md.

A solution drops a minimal set that hits every obstruction. The kernel decides one element at a time, and records its
decisions in a circuit. What is left to decide is some lists of sets, each list ended by an empty set:

    first        the obstructions that are not hit yet, less what is kept
    then each    a *debt*: the *blockers* of a dropped element, one of which must be kept whole

No set of a list holds another, and no blocker holds an obstruction. Lists that share no element are *components*, which
are counted apart. A cache knows each by a fingerprint of 124 bits, so it becomes a node of the circuit once, however
often it arises. An element here is a class of interchangeable ones.
"""

import random
from collections.abc import Sequence
from typing import Final

from distprox.bits import (
    Bits,
    Ints,
    Kernel,
    Timer,
    compilable,
    has,
    ints,
    lowest,
    meets,
    members,
    plus,
    scramble,
    size_of,
    subset,
    without,
)
from distprox.search.circuit import LEAF, Circuit

# The fields of a frame, which is a component being counted: where it lies in `sets`; the halves of its fingerprint;
# which child is being counted; the element decided; the top of `sets` and where each child's factors begin; and the
# work when it began. FRAME is their number.
START, STOP, LOW, HIGH, PHASE, ELEMENT, TOP, FIRST, SECOND, BEGAN, FRAME = range(11)
WAITING, DROPPING, KEEPING = range(3)
ENTRY = 3  # The words of an entry of the cache: a fingerprint, and its node.
HALF = (1 << 62) - 1  # The mask of half a fingerprint. Two halves add up within a signed word.


@compilable
def mixed(value: int) -> int:
    value = ((value & HALF) ^ (value & HALF) >> 31) * 0x3F58476D1CE4E5B9 & HALF
    value = (value ^ value >> 29) * 0x14D049BB133111EB & HALF
    return value ^ value >> 32


@compilable
def holds_any(chosen: Bits, sets: list[Bits], start: int, stop: int) -> bool:
    for at in range(start, stop):  # noqa: SIM110  Generators do not compile.
        if subset(sets[at], chosen):
            return True
    return False


class ComponentCounter(Kernel):
    """It stops before a step that might overrun an array, for the caller to lengthen them."""

    size: Final[int]
    # If not, there are no debts, and the circuit also holds sets that are not maximal.
    checks_maximality: Final[int]
    nothing: Final[Bits]
    everything: Final[Bits]
    salt: Final[Bits]
    timer: Final[Timer]
    circuit: Final[Circuit]
    worth: Final[Ints]  # What a set of each size adds to the score of its elements.
    bias: Final[Ints]  # A factor on the score of each element.
    scores: Ints
    # The lists being simplified. The caller leaves room for each obstruction twice, and for the ends.
    lists: list[Bits]
    length: int
    given: int  # If not 0, `lists` holds a new task, in which `kept` is kept.
    kept: Bits
    heads: Ints  # Where each debt begins in `lists`.
    spans: list[Bits]  # The elements of each debt.
    debts: int
    parts: list[Bits]  # The elements of each component.
    sets: list[Bits]  # The lists of the frames, up to `top`.
    top: int
    frames: Ints
    depth: int
    factors: Ints  # Those of the unfinished products, up to `held`. In the end, those of the whole task.
    held: int
    cache: Ints
    slots: int  # The size of the cache, which is a power of two.
    entries: int
    old_cache: Ints  # After the cache has grown: the entries to put in again.
    old_slots: int
    # The values of `top`, `held` and the circuit's `used` up to which one more step is safe.
    most_top: int
    most_held: int
    most_used: int
    work: int  # The sets handled so far.
    most_work: int  # It takes no step beyond this.

    def __init__(self, classes: Sequence[int], checks_maximality: bool) -> None:
        size = self.size = len(classes)
        self.checks_maximality, self.timer, self.circuit = int(checks_maximality), Timer(), Circuit(classes)
        self.nothing, self.everything, self.kept = 0, (1 << size) - 1, 0
        self.salt = random.Random(0).getrandbits(size)
        self.worth = ints((1 << 30) // max(1, length) ** 2 for length in range(size + 1))
        self.bias = ints(512 * size // (size + 7 * v) for v in range(size))
        self.scores, self.heads, self.frames = ints(size), ints(size + 2), ints(FRAME * (size + 1))
        self.lists, self.sets, self.spans, self.parts = [], [], [0] * (size + 1), [0] * (size + 1)
        self.factors, self.cache, self.old_cache = ints(0), ints(0), ints(0)
        self.length = self.given = self.debts = self.top = self.depth = self.held = self.work = 0
        self.slots = self.entries = self.old_slots = 0
        self.most_top = self.most_held = self.most_used = -1
        self.most_work = HALF

    def run(self) -> None:
        for at in range(0, ENTRY * self.old_slots, ENTRY):
            if self.old_cache[at + 2]:
                self.remember(self.old_cache[at], self.old_cache[at + 1], self.old_cache[at + 2])
        self.old_slots = 0
        while (self.given or self.depth) and self.work < self.most_work:
            if self.needs_room() or self.timer.expired():
                return
            self.timer.countdown = 0  # One step can be long, so it looks at the clock each time.
            if self.given:
                self.given = 0
                self.expand(self.kept, self.nothing)
            else:
                self.step(FRAME * (self.depth - 1))

    def needs_room(self) -> bool:
        if self.top > self.most_top or self.held > self.most_held or self.circuit.used > self.most_used:
            return True
        return 2 * self.entries >= self.slots

    def step(self, at: int) -> None:
        """Take the top frame one phase further: look it up, count it with its element dropped, and then kept."""
        frame = self.frames
        if frame[at + PHASE] == WAITING:
            node = self.cache[self.slot(frame[at + LOW], frame[at + HIGH]) + 2]
            if node:
                self.finish(node)
                return
            frame[at + ELEMENT], frame[at + BEGAN] = self.choose_element(frame[at + START], frame[at + STOP]), self.work
            frame[at + TOP], frame[at + FIRST] = self.top, self.held
        elif frame[at + PHASE] == DROPPING:
            self.close(frame[at + FIRST])
            self.top, frame[at + SECOND] = frame[at + TOP], self.held
        else:
            self.close(frame[at + SECOND])
            node = self.circuit.add(self.factors, frame[at + FIRST], frame[at + SECOND], self.held)
            self.remember(frame[at + LOW], frame[at + HIGH], node)
            self.entries += 1
            self.top, self.held = frame[at + TOP], frame[at + FIRST]
            self.finish(node)
            return
        frame[at + PHASE] += 1
        self.decide(frame[at + START], frame[at + STOP], frame[at + ELEMENT], frame[at + PHASE] == DROPPING)

    def choose_element(self, start: int, stop: int) -> int:
        """Return the element in the most short sets. A bias for early ones keeps the decisions close together."""
        span = self.nothing
        for at in range(start, stop):
            worth, span = self.worth[size_of(self.sets[at])], span | self.sets[at]
            for v in members(self.sets[at]):
                self.scores[v] += worth
        best, most = lowest(span), 0
        for v in members(span):
            if self.scores[v] * self.bias[v] > most:
                best, most = v, self.scores[v] * self.bias[v]
            self.scores[v] = 0
        return best

    def decide(self, start: int, stop: int, v: int, drop: bool) -> None:
        """Keep or drop v. To drop it leaves a debt, whose blockers are the rests of its obstructions."""
        length, alone = stop - start, plus(self.nothing, v)
        for at in range(length):
            self.lists[at] = self.sets[start + at]
        if drop and self.checks_maximality:
            while self.sets[start]:
                if has(self.sets[start], v):
                    self.lists[length] = without(self.sets[start], v)
                    length += 1
                start += 1
            self.lists[length] = self.nothing
            length += 1
        self.length = length
        self.expand(self.nothing if drop else alone, alone if drop else self.nothing)

    def expand(self, kept: Bits, dropped: Bits) -> None:
        """Begin a product, whose factors are the elements that must be dropped and the components that are left."""
        while True:
            self.work += self.length
            at = 0
            while self.lists[at]:
                rest = self.lists[at] & ~kept
                if size_of(rest) == 1:  # All the others of this obstruction are kept, and block it.
                    dropped |= rest
                at += 1
            alive, kept = self.simplify(kept, dropped)
            if not alive:
                self.hold(self.circuit.dead)
                return
            if not kept:
                break
        for v in members(dropped):
            self.hold(LEAF * v)
        self.drop_implied_debts()
        for part in range(self.separate()):
            self.push(self.parts[part])

    def simplify(self, kept: Bits, dropped: Bits) -> tuple[bool, Bits]:
        """Apply decisions to the lists. Return whether solutions may remain, and what else must now be kept."""
        lists = self.lists
        live = needed = self.nothing
        at, shrunk, out = self.filter_list(0, 0, dropped, kept, 0)
        if out < 0:
            return False, needed
        for i in range(out):
            live |= lists[i]
        lists[out] = self.nothing
        out += 1
        self.debts = 0
        kept = self.everything & ~live  # An element in no obstruction could never be blocked.
        while at < self.length:
            at, _, stop = self.filter_list(at, out, dropped, kept, shrunk)
            if stop == out:
                return False, needed
            if stop > 0:
                span = common = lists[out]
                for i in range(out, stop):
                    span, common = span | lists[i], common & lists[i]
                self.heads[self.debts], self.spans[self.debts] = out, span
                self.debts += 1
                needed |= common
                lists[stop] = self.nothing
                out = stop + 1
        self.length = self.heads[self.debts] = out
        return True, needed

    def filter_list(self, at: int, first: int, dropped: Bits, kept: Bits, barred: int) -> tuple[int, int, int]:
        """Move the list at `at` down to `first`, and take the kept elements out of its sets.

        A set is left out if it is hit, or holds another set of its list or one of the first `barred` sets. Return where
        the next list is, where the sets that shrank end, and where all end. The last is -1 if a set was kept whole.
        """
        lists = self.lists
        shrunk = stop = first
        whole = False
        while lists[at]:
            chosen = lists[at]
            at += 1
            if not (whole or meets(chosen, dropped) or holds_any(chosen, lists, 0, barred)):
                lists[stop] = chosen
                if meets(chosen, kept):
                    lists[stop] = lists[shrunk]
                    lists[shrunk] = chosen & ~kept
                    shrunk += 1
                    whole = subset(chosen, kept)
                stop += 1
        if whole or shrunk == first:
            return at + 1, first, -1 if whole else stop
        out = first
        for i in range(first, shrunk):
            if not (holds_any(lists[i], lists, first, out) or holds_any(lists[i], lists, i + 1, shrunk)):
                lists[out], out = lists[i], out + 1
        least = out
        for i in range(shrunk, stop):
            if not holds_any(lists[i], lists, first, least):
                lists[out], out = lists[i], out + 1
        self.work += (least - first) * (stop - first) >> 5
        return at + 1, least, out

    def drop_implied_debts(self) -> None:
        """Clear the span of each debt that is blocked whenever some other debt is."""
        heads, spans = self.heads, self.spans
        for debt in range(self.debts):
            for other in range(self.debts):
                if other != debt and meets(spans[other], spans[debt]):
                    at, stop = heads[other], heads[other + 1] - 1
                    while at < stop and holds_any(self.lists[at], self.lists, heads[debt], heads[debt + 1] - 1):
                        at += 1
                    if at == stop:
                        spans[debt] = self.nothing

    def separate(self) -> int:
        """Put the elements of each component in `parts`, and return their number."""
        at = count = 0
        while self.lists[at]:
            at, count = at + 1, self.merge(self.lists[at], count)
        for debt in range(self.debts):
            if self.spans[debt]:
                count = self.merge(self.spans[debt], count)
        return count

    def merge(self, span: Bits, count: int) -> int:
        """Join a set with those of the first `count` parts that it meets, and return the new number of parts."""
        out = 0
        for part in range(count):
            if meets(self.parts[part], span):
                span |= self.parts[part]
            else:
                self.parts[out], out = self.parts[part], out + 1
        self.parts[out] = span
        return out + 1

    def push(self, part: Bits) -> None:
        """Make a frame for a component.

        Its fingerprint is a sum over lists and sets, so their order does not matter.
        """
        at, frame = FRAME * self.depth, self.frames
        frame[at + START], frame[at + PHASE] = self.top, WAITING
        low, high = self.copy(0, part)
        for debt in range(self.debts):
            if meets(self.spans[debt], part):
                first, second = self.copy(self.heads[debt], part)
                low, high = low + mixed(first + 1) & HALF, high + mixed(second + 1) & HALF
        frame[at + STOP], frame[at + LOW], frame[at + HIGH] = self.top, low, high
        self.depth += 1

    def copy(self, at: int, part: Bits) -> tuple[int, int]:
        """Append to `sets` those sets of the list at `at` that lie in a component, and return their fingerprint."""
        low, high, top = 0, 0, self.top
        while self.lists[at]:
            chosen = self.lists[at]
            if meets(chosen, part):
                self.sets[top], top = chosen, top + 1
                low = low + mixed(scramble(chosen)) & HALF
                high = high + mixed(scramble(chosen ^ self.salt) ^ HALF) & HALF
            at += 1
        self.sets[top], self.top = self.nothing, top + 1
        return low, high

    def hold(self, node: int) -> None:
        self.factors[self.held] = node
        self.held += 1

    def finish(self, node: int) -> None:
        """Replace the top frame by its node. If that has no solution, the other factors no longer matter."""
        self.hold(node)
        self.depth -= 1
        if node == self.circuit.dead:
            while self.depth and self.frames[FRAME * (self.depth - 1) + PHASE] == WAITING:
                self.depth -= 1

    def close(self, first: int) -> None:
        """End the product that begins at `first`. If its last factor is dead, only that one stays."""
        if self.factors[self.held - 1] == self.circuit.dead:
            self.factors[first], self.held = self.circuit.dead, first + 1

    def slot(self, low: int, high: int) -> int:
        at = ENTRY * (low & self.slots - 1)
        while self.cache[at + 2] and (self.cache[at] != low or self.cache[at + 1] != high):
            at = at + ENTRY if at + ENTRY < ENTRY * self.slots else 0
        return at

    def remember(self, low: int, high: int, node: int) -> None:
        at = self.slot(low, high)
        self.cache[at], self.cache[at + 1], self.cache[at + 2] = low, high, node
