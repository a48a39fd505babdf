"""One step of each problem's search. A dense solution graph can hide a faulty rule from end-to-end tests."""

import functools

import pytest

from distprox.bits import members, set_of
from distprox.problems.registry import PROBLEMS
from distprox.search.problem import UNBOUNDED, Candidates
from distprox.search.ranked import Ranked
from tests.problems.cases import Case, graph_of, random_cases


def candidates_of(kernel, solution, v):
    out = Candidates(UNBOUNDED)
    kernel.prepare(solution)
    kernel.candidates(solution, v, out)
    assert not isinstance(kernel, Ranked) or out.offered <= kernel.most_candidates
    return [kernel.trim(out.sets[i], v) for i in range(out.offered)]


def walk_of(kernel, solution):
    prefix = kernel.add(kernel.start(), first := next(members(solution)))
    yield first
    while prefix.chosen != solution:
        yield (v := kernel.best(prefix, solution & ~prefix.chosen))
        prefix = kernel.add(prefix, v)


def verify_steps(case):
    """Candidates are valid and complete to solutions, and each solution has an order whose prefixes they extend.

    Where there is a rank, that order is the walk.
    """
    kernel, elements, valid = case.kernel(), case.elements, case.validity()
    solutions = {set_of(map(elements.index, solution)) for solution in case.expected()}
    offered = {(s, v): candidates_of(kernel, s, v) for s in solutions for v in members(kernel.everything & ~s)}
    for (solution, v), candidates in offered.items():
        for candidate in candidates:
            assert candidate & ~solution == 1 << v, str(case)
            assert valid(frozenset(elements[i] for i in members(candidate))), str(case)
            completed = kernel.complete(candidate)
            assert completed in solutions and not candidate & ~completed, str(case)

    @functools.cache
    def extends(prefix, v):
        stuck = (s for s in solutions if not prefix & ~s and not s >> v & 1)
        return all(any(not prefix & ~candidate for candidate in offered[s, v]) for s in stuck)

    @functools.cache
    def has_order(chosen):
        return not chosen or any(extends(chosen ^ 1 << v, v) and has_order(chosen ^ 1 << v) for v in members(chosen))

    for target in solutions:
        if isinstance(kernel, Ranked):
            walk = list(walk_of(kernel, target))
            assert all(extends(set_of(walk[:i]), v) for i, v in enumerate(walk)), str(case)
        else:
            assert has_order(target), str(case)


@pytest.mark.parametrize("problem", [name for name, spec in PROBLEMS.items() if spec.kernel.has_candidates])
@pytest.mark.slow(except_for=["forest", "bipartite", "chordal"])
def test_every_step_comes_closer(problem):
    for case in random_cases(problem, 40):
        verify_steps(case)


@pytest.mark.parametrize("problem", ["proper-interval", "connected-proper-interval"])
@pytest.mark.parametrize("edges", ["01 02 12 13 23 04 24 05 15", "01 02 03", "02 03 23 05 13 24"])
def test_steps_among_twins(problem, edges):
    verify_steps(Case(problem, graph_of(edges)))
