"""The cached two-colouring behind branching for bipartite subgraphs, against networkx.

A worker may be given any node after any other, so these tests jump between unrelated nodes.
"""

import itertools
import random
from collections import Counter

import networkx as nx
import pytest

from distprox.bits import members, set_of
from distprox.problems.bipartite import Bipartite
from distprox.problems.instance import Instance
from distprox.search.hereditary import DEAD, FORCED, LEAF

ORDER = 11


def is_bipartite(graph, vertices):
    return nx.is_bipartite(graph.subgraph(vertices))


def random_node(graph, chance):
    """Return the kept, the undecided and the owed vertices. No vertex of the last two sets is blocked."""
    kept = []
    for v in chance.sample(range(ORDER), chance.randrange(1, ORDER)):
        if is_bipartite(graph, [*kept, v]):
            kept.append(v)
    addable = [v for v in graph if v not in kept and is_bipartite(graph, [*kept, v])]
    owed = [v for v in addable if chance.random() < 0.3]
    return kept, [v for v in addable if v not in owed], owed


def extensions(graph, kept, undecided, owed):
    """Return each set of undecided vertices that can join the kept ones, and then blocks every owed one."""
    subsets = (more for size in range(len(undecided) + 1) for more in itertools.combinations(undecided, size))
    valid = (more for more in subsets if is_bipartite(graph, [*kept, *more]))
    return [set(more) for more in valid if not any(is_bipartite(graph, [*kept, *more, u]) for u in owed)]


@pytest.mark.parametrize("edges", [13, 20, 30])
def test_a_vertex_blocks_those_that_then_close_an_odd_cycle(edges):
    chance = random.Random(edges)
    graph = nx.gnm_random_graph(ORDER, edges, chance)
    problem = Bipartite(Instance(ORDER, list(graph.edges)))
    for _ in range(100):
        kept, undecided, _ = random_node(graph, chance)
        if undecided:
            v, *others = undecided
            expected = {u for u in others if not is_bipartite(graph, [*kept, v, u])}
            assert set(members(problem.blocked(set_of([*kept, v]), v, set_of(others)))) == expected


def test_no_solution_is_lost_to_a_dead_end_or_to_a_forced_vertex():
    chance = random.Random(0)
    answers = Counter()
    for edges in range(12, 32, 2):
        graph = nx.gnm_random_graph(ORDER, edges, chance)
        problem = Bipartite(Instance(ORDER, list(graph.edges)))
        for _ in range(20):
            kept, undecided, owed = node = random_node(graph, chance)
            found = extensions(graph, *node)
            answer = problem.choose_element(set_of(kept), set_of(undecided), set_of(owed), problem.everything)
            answers[min(answer, 0)] += 1
            if answer == DEAD:
                assert not found
            elif answer == LEAF:
                assert not undecided and not owed
            elif answer == FORCED:
                forced = set(members(problem.forced))
                assert forced and forced <= set(undecided)
                assert all(forced <= more for more in found)
            else:
                assert answer in undecided
                if not problem.may_be_blocked(set_of(kept), set_of(undecided), answer):
                    assert not extensions(graph, kept, [v for v in undecided if v != answer], [answer])
    assert set(answers) == {DEAD, LEAF, FORCED, 0}
