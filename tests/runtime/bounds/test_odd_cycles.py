import random

import networkx as nx

from distprox.runtime.bounds.odd_cycles import overfull_cycles


def rivals_of(graph):
    return {v: set(graph[v]) for v in graph}


def test_every_cut_is_overfull_and_holds_no_larger_independent_set():
    found = 0
    for seed in range(40):
        graph, chance = nx.gnp_random_graph(14, 0.22, seed), random.Random(seed)
        dropped = [chance.choice([0.5, 0.5, 0.5, 0.55, 0.7, 1]) for _ in graph]
        for cut, room in overfull_cycles(rivals_of(graph), dropped, 10**6):
            found += 1
            assert max(map(len, nx.find_cliques(nx.complement(graph.subgraph(cut))))) <= room
            assert sum(1 - dropped[v] for v in cut) > room
    assert found > 100


def test_only_odd_cycles_are_found_and_only_within_the_steps():
    assert set(overfull_cycles(rivals_of(nx.cycle_graph(7)), [0.5] * 7, 1000)) == {(tuple(range(7)), 3)}
    assert not set(overfull_cycles(rivals_of(nx.cycle_graph(8)), [0.5] * 8, 1000))
    assert not set(overfull_cycles(rivals_of(nx.cycle_graph(7)), [0.5] * 7, 5))
