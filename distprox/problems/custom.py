"""The user's own problem, which works on ordinary sets, and the kernels that run it. Those are never compiled."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, ClassVar

from distprox.bits import Bits, members, plus, set_of, subset, without
from distprox.errors import DistproxError, InputError
from distprox.search.hereditary import Hereditary
from distprox.search.problem import UNBOUNDED, Candidates, Searchable
from distprox.search.ranked import NONE, Prefix, Ranked

Elements = frozenset[Any]


class Problem:
    """A family of valid sets, whose maximal members are wanted. Pass the functions in, or define them in a subclass.

    valid(chosen)
        Whether a set has the property. An element that is invalid alone is taken to be in no solution.
    witness(within, v), optional
        A small part W of `within`, which may itself be invalid, such that W + v is invalid. It may give nothing only if
        no minimal invalid subset of within + v holds v. It speeds up branching.
    candidates(solution, v), optional
        With it the problem runs by proximity search. Without it, subsets must inherit the property.
        Valid subsets of solution + v that contain v. For any two solutions, some candidate of the first must hold a
        longer prefix of the second, in an order of your choice, than the first does.
    complete(chosen), optional
        A maximal valid superset. By default elements are added one by one, while any can be.
    rank(v, chosen), optional
        A sort key, lowest first, that defines that order greedily; ties go by the order of the universe. A rank gives
        polynomial space. It takes a property that subsets inherit, or, with `connected`, one that connected subsets
        inherit and a rank that prefers the elements touching `chosen`.

    The functions get frozensets, must give the same answer each time, and may be called from several threads.

    >>> import distprox
    >>> pairs = distprox.Problem("abc", lambda s: len(s) <= 2)
    >>> distprox.count(pairs)
    3
    """

    valid: Callable[[Elements], bool]
    candidates: Callable[[Elements, Any], Iterable[Iterable[Any]]] | None = None
    complete: Callable[[Elements], Iterable[Any]] | None = None
    rank: Callable[[Any, Elements], Any] | None = None
    connected: bool = False
    witness: Callable[[Elements, Any], Iterable[Any] | None] | None = None

    def __init__(
        self,
        universe: Iterable[Hashable],
        valid: Callable[[Elements], bool] | None = None,
        candidates: Callable[[Elements, Any], Iterable[Iterable[Any]]] | None = None,
        complete: Callable[[Elements], Iterable[Any]] | None = None,
        rank: Callable[[Any, Elements], Any] | None = None,
        connected: bool | None = None,
        witness: Callable[[Elements, Any], Iterable[Any] | None] | None = None,
    ) -> None:
        if type(universe) in (set, frozenset):  # A set's own order differs between processes.
            universe = sorted(universe, key=repr)
        self.universe = list(dict.fromkeys(universe))
        given = {
            "valid": valid,
            "candidates": candidates,
            "complete": complete,
            "rank": rank,
            "connected": connected,
            "witness": witness,
        }
        vars(self).update({name: value for name, value in given.items() if value is not None})
        if not callable(getattr(self, "valid", None)):
            raise InputError("A Problem needs a function `valid`.")
        if self.connected and not self.candidates:
            raise InputError(
                "A connected Problem needs a function `candidates`, since its subsets do not inherit the property."
            )


def modules_of(problem: Problem) -> tuple[str, ...]:
    """Return the names of the modules that define a problem."""
    parts = (*type(problem).__mro__, problem.valid, problem.candidates, problem.complete, problem.rank, problem.witness)
    return tuple({getattr(part, "__module__", "builtins") for part in parts} - {"__main__"})


class CustomKernel(Searchable):
    compiles: ClassVar[bool] = False

    def __init__(self, problem: Problem, elements: Sequence[Hashable]) -> None:
        super().__init__(len(elements))
        self.problem, self.elements = problem, elements
        self.index = {element: v for v, element in enumerate(elements)}

    def labels(self, bits: Bits) -> Elements:
        return frozenset(self.elements[v] for v in members(bits))

    def checked(self, source: str, given: Iterable[Any]) -> Bits:
        chosen = frozenset(given)
        if not chosen <= self.index.keys() or (chosen and not self.problem.valid(chosen)):
            raise DistproxError(f"The problem's `{source}` gave {set(chosen)}, which is not a valid set.")
        return set_of(self.index[element] for element in chosen)

    def own_candidates(self, solution: Bits, v: int) -> list[Bits]:
        """Return the user's candidates in a fixed order, whichever order they were given in."""
        assert self.problem.candidates is not None
        given = self.problem.candidates(self.labels(solution), self.elements[v])
        return sorted({self.checked("candidates", candidate) for candidate in given} - {0})

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        for candidate in self.own_candidates(solution, v):
            out.offer(candidate)

    def fits(self, chosen: Bits, v: int) -> bool:
        return bool(self.problem.valid(self.labels(plus(chosen, v))))

    def complete(self, chosen: Bits) -> Bits:
        if self.problem.complete is None:
            return self.greedy(chosen)
        solution = self.checked("complete", self.problem.complete(self.labels(chosen)))
        if not subset(chosen, solution):
            raise DistproxError(f"The problem's `complete` dropped {set(self.labels(chosen & ~solution))}.")
        return solution

    def greedy(self, chosen: Bits) -> Bits:
        """Add elements while any fits. One addition can allow another, so it goes round until nothing changes."""
        before = 0
        while chosen != before:
            before = chosen
            for v in members(self.everything & ~chosen):
                if self.fits(chosen, v):
                    chosen = plus(chosen, v)
        return chosen


class RankedCustomKernel(CustomKernel, Ranked):
    most_candidates = UNBOUNDED

    def own_candidates(self, solution: Bits, v: int) -> list[Bits]:
        candidates = super().own_candidates(solution, v)
        for candidate in candidates:
            if strays := self.labels(candidate & ~plus(solution, v)):
                raise DistproxError(f"With a rank, candidates must lie within solution + v. One holds {set(strays)}.")
        return candidates

    def complete(self, chosen: Bits) -> Bits:
        """The user's own completion may depend on a set's order, and reverse search would then repeat solutions."""
        return self.greedy(chosen)

    def keys(self, prefix: Prefix, among: Bits) -> list[tuple[Any, int]]:
        assert self.problem.rank is not None
        chosen = self.labels(prefix.chosen)
        return [(self.problem.rank(self.elements[v], chosen), v) for v in members(among)]

    def best(self, prefix: Prefix, among: Bits) -> int:
        return min(self.keys(prefix, among))[1] if among else NONE

    def outranking(self, prefix: Prefix, v: int) -> Bits:
        [own] = self.keys(prefix, plus(0, v))
        return set_of(key[1] for key in self.keys(prefix, self.everything & ~prefix.chosen) if key < own)

    def add(self, prefix: Prefix, v: int) -> Prefix:
        return prefix._replace(chosen=plus(prefix.chosen, v))


class ConnectedCustomKernel(RankedCustomKernel):
    connected: ClassVar[bool] = True


class HereditaryCustomKernel(CustomKernel, Hereditary):
    has_candidates: ClassVar[bool] = False

    def obstruction(self, within: Bits, v: int) -> Bits:
        if self.problem.witness is None:
            return 0 if self.fits(within, v) else self.shrunk(within, v)
        others = self.labels(without(within, v))
        found = frozenset(self.problem.witness(others, self.elements[v]) or ()) - {self.elements[v]}
        if found and (not found <= others or self.problem.valid(found | {self.elements[v]})):
            raise DistproxError(
                f"The problem's `witness` gave {set(found)} for {self.elements[v]!r}, "
                "which is not a part of `within` that is invalid with it."
            )
        return plus(set_of(self.index[element] for element in found), v) if found else 0

    def shrunk(self, invalid: Bits, v: int) -> Bits:
        """Drop every element without which the set stays invalid, half of them at a time where that works."""
        pieces = [list(members(without(invalid, v)))]
        while pieces:
            piece = pieces.pop()
            if not self.fits(invalid & ~set_of(piece), v):
                invalid &= ~set_of(piece)
            elif len(piece) > 1:
                pieces += piece[: len(piece) // 2], piece[len(piece) // 2 :]
        return invalid

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        return set_of(u for u in members(among) if not self.fits(kept, u))


def kernel_classes(problem: Problem) -> list[type[CustomKernel]]:
    """Return the kernels that can run a problem. A method takes the first that it serves."""
    kernels: list[type[CustomKernel]] = []
    if problem.candidates:
        kernels.append(CustomKernel)
        if problem.rank:
            kernels.append(ConnectedCustomKernel if problem.connected else RankedCustomKernel)
    if not problem.connected:
        kernels.append(HereditaryCustomKernel)
    return kernels
