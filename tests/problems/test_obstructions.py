"""The search for chordless cycles, against networkx."""

import networkx as nx
import pytest

import distprox
from distprox.bits import members, words_for
from distprox.bits.native.compiled_kernel import CompiledKernel
from distprox.problems.graphs import table
from distprox.problems.obstructions import chordless_cycles
from distprox.search.hereditary import interpret


def compiling_after(runs):
    """Return a runner that interprets a kernel so many times, and then goes on in compiled code."""
    left = iter(range(runs, -1, -1))

    def run(kernel):
        if next(left, None) == 0:
            kernel = CompiledKernel(kernel, words_for(kernel.size))
            kernel.compile()
        return interpret(kernel)

    return run


def found_by(graph, order, run):
    forward = table(order, graph.to_directed().edges)
    back = table(order, graph.reverse().edges) if graph.is_directed() else forward
    return sorted(list(members(cycle)) for cycle in chordless_cycles(forward, back, run) if cycle)


@pytest.mark.parametrize("spacing", [1, 5, 250])
@pytest.mark.slow(except_for=["1"])
def test_each_chordless_cycle_is_found_once_wherever_the_search_is_compiled(spacing):
    """The vertices are spaced out, so that their sets take one word, a few, or too many for registers."""
    for seed in range(12):
        directed = seed % 2 == 1
        graph = nx.gnp_random_graph(22, (0.15, 0.3, 0.6)[seed % 3], seed, directed)
        graph = nx.relabel_nodes(graph, {v: spacing * v for v in graph})
        # In a directed graph, networkx leaves out the cycles with an arc against their direction, as we do.
        expected = sorted(map(sorted, nx.chordless_cycles(graph)))
        for run in (interpret, compiling_after(0), compiling_after(2)):
            assert found_by(graph, 22 * spacing, run) == expected, seed


def test_a_long_cycle_is_listed_within_the_first_turn():
    assert distprox.summarize(nx.cycle_graph(400), "forest", kernel="python").method == "components"
