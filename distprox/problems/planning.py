"""Decides what to search: which elements, in which order, and in which independent groups.

Some elements are in every solution, and some in none. The others fall into groups that share no obstruction, so each
group can be searched alone. The order of the elements changes no solution, but it can change the time many times over.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, cast

import networkx as nx
import numpy as np

from distprox.problems.family import Family
from distprox.problems.instance import Edge, Instance
from distprox.problems.registry import Spec
from distprox.search.elimination import MOST_SETS_EACH, narrow_order
from distprox.search.pairwise import NARROW, Pairwise

PEELED_SHARE = 8  # One vertex in this many is removed in each round of the degeneracy order.
MOST_ELIMINATED = 4096  # With more elements, the search for an order of small width can take seconds.
SPARSE_PAIRS = 32  # In a sparse family, an element forms at most this many pairs with the members of its sets.
DENSE_SHARE = 0.25  # In a dense input, more than this share of all pairs constrain each other.


def plan(spec: Spec, instance: Instance, branching: bool = False) -> tuple[list[int], list[list[int]]]:
    """Return the elements that are in every solution, and the groups to search, smallest first.

    An element that is in neither is invalid alone, and in no solution. `branching` says that this method leads.
    """
    if instance.forbids:
        return _plan_family(spec, instance)
    valid = _valid_alone(spec, instance)
    if branching and spec.peeled and len(valid) > NARROW:
        return [], [_peeling_order(instance, valid)]
    if spec.on_edges:
        edges = [instance.edges[e] for e in valid]
    else:
        kept = set(valid)
        edges = [(u, v) for u, v in instance.edges if u in kept and v in kept]
    groups = [valid] if spec.reduction is None else _groups(spec, instance, edges)
    searched = {element for group in groups for element in group}
    place = _places(spec, instance, edges, searched)
    ordered = [sorted(group, key=place.__getitem__) for group in groups if group]
    return [element for element in valid if element not in searched], sorted(ordered, key=lambda g: (len(g), g))


def _plan_family(spec: Spec, instance: Instance) -> tuple[list[int], list[list[int]]]:
    """An element that is forbidden alone is in no other set, so it is a component of its own."""
    family, order = instance.family, instance.order
    components = family.components(order)
    invalid = {group[0] for group in components if len(group) == 1}
    if spec.kernel.connected:
        components = [[v for v in range(order) if v not in invalid]]
    groups = [group for group in components if group and group[0] not in invalid]
    searched = {v for group in groups for v in group}
    place = _positions(_family_order(family, order))
    ordered = [sorted(group, key=place.__getitem__) for group in groups]
    forced = [v for v in range(order) if v not in searched and v not in invalid]
    return forced, sorted(ordered, key=lambda g: (len(g), g))


def _family_order(family: Family, order: int) -> list[int]:
    """In a sparse family, elements that share sets stay together. In a dense one, those in the most sets come first."""
    degrees = family.degrees(order)
    used = degrees.nonzero()[0].tolist()
    if order <= MOST_ELIMINATED and len(family) <= MOST_SETS_EACH * len(used):
        narrow = narrow_order(used, family.rows(order))
        if narrow is not None:
            return [*narrow, *(degrees == 0).nonzero()[0].tolist()]
    if (family.sizes**2).sum() > SPARSE_PAIRS * len(used):
        return cast(list[int], (-degrees).argsort(kind="stable").tolist())
    return _tight_order(set(range(order)), (pair for members in family for pair in combinations(members, 2)))


def is_dense(spec: Spec, instance: Instance) -> bool:
    """Return whether so many pairs of elements are linked that parts seldom separate.

    Two edges are linked if they share an end. A family with fewer sets than elements is never dense, since many of its
    elements are then interchangeable.
    """
    if spec.on_edges:
        degrees = np.bincount(instance.ends.ravel())
        return bool(_pairs(degrees).sum() > DENSE_SHARE * _pairs(len(instance.edges)))
    order = instance.order
    pairs: int = _pairs(order)
    if instance.sets is not None:
        sizes = instance.sets.sizes
        return len(sizes) > order and int(_pairs(sizes).sum()) > DENSE_SHARE * pairs
    inverted = issubclass(spec.kernel, Pairwise) and spec.kernel.inverted
    linked = pairs - len(instance.edges) if inverted else len(instance.edges)
    return linked > DENSE_SHARE * pairs


def _pairs(count: Any) -> Any:
    """Return the number of pairs among so many things. An array of counts gives an array."""
    return count * (count - 1) // 2


def all_valid_alone(spec: Spec, instance: Instance) -> bool:
    """Return whether every element is valid alone, so that the problem's kernel may be given the whole graph."""
    if any(pattern.order == 1 for pattern in instance.patterns):
        return False
    if spec.on_edges and spec.takes_k and not instance.k:
        return False
    return all(u != v for u, v in instance.edges)


def _valid_alone(spec: Spec, instance: Instance) -> list[int]:
    if spec.on_edges:
        return [e for e, (u, v) in enumerate(instance.edges) if u != v and (instance.k or not spec.takes_k)]
    tails, heads = instance.ends.T
    invalid = set(tails[tails == heads].tolist())
    obstacles = set(instance.obstacles)
    invalid.update(v for v, point in enumerate(instance.points) if point in obstacles)
    return [v for v in range(instance.order) if v not in invalid]


def _groups(spec: Spec, instance: Instance, edges: list[Edge]) -> list[list[int]]:
    assert spec.reduction
    pieces = spec.reduction(edges, instance.k)
    if not spec.on_edges:  # Pieces that share a vertex are one group.
        return [list(group) for group in nx.connected_components(nx.Graph(e for piece in pieces for e in piece))]
    index = {edge: e for e, edge in enumerate(instance.edges)}
    return [[index[u, v] if (u, v) in index else index[v, u] for u, v in piece] for piece in pieces]


def _places(spec: Spec, instance: Instance, edges: list[Edge], searched: set[int]) -> dict[int, tuple[int, ...]]:
    """Return a sort key for each searched element. Edges are sorted by their later end."""
    if spec.on_edges:
        ends = {e: instance.edges[e] for e in searched}
        at = _positions(_tight_order({v for edge in ends.values() for v in edge}, ends.values()))
        return {e: (max(at[u], at[v]), min(at[u], at[v]), e) for e, (u, v) in ends.items()}
    inside = [(u, v) for u, v in edges if u in searched and v in searched]
    return {v: (i,) for v, i in _positions(_tight_order(searched, inside)).items()}


def _positions(order: Sequence[int]) -> dict[int, int]:
    return {v: i for i, v in enumerate(order)}


def _tight_order(vertices: set[int], edges: Iterable[Edge]) -> list[int]:
    """Order by most earlier neighbours, then by highest degree. Walks then stay close to that order, and end early."""
    adjacent = defaultdict(list)
    for u, v in edges:
        adjacent[u].append(v)
        adjacent[v].append(u)
    earlier = dict.fromkeys(vertices, 0)
    heap = sorted((0, -len(adjacent[v]), v) for v in vertices)
    order = []
    while earlier:
        v = heapq.heappop(heap)[2]
        if earlier.pop(v, None) is not None:
            order.append(v)
            for u in adjacent[v]:
                if u in earlier:
                    earlier[u] += 1
                    heapq.heappush(heap, (-earlier[u], -len(adjacent[u]), u))
    return order


def _peeling_order(instance: Instance, vertices: list[int]) -> list[int]:
    """Return nearly the degeneracy order. Vertices of least degree are removed a few at a time, so NumPy can do it."""
    left = np.array(vertices)
    tails, heads = instance.ends.T
    order = []
    present = np.ones(instance.order, np.bool_)
    while len(left):
        degrees = np.bincount(tails, minlength=instance.order) + np.bincount(heads, minlength=instance.order)
        peeled, left = np.split(left[degrees[left].argsort(kind="stable")], [1 + len(left) // PEELED_SHARE])
        order += peeled.tolist()
        present[peeled] = False
        inside = present[tails] & present[heads]
        tails, heads = tails[inside], heads[inside]
    return order
