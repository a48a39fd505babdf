import operator
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import distprox
from tests import oracle
from tests.common import Independent, exactly, sets_in

GRAPH = nx.lollipop_graph(5, 3)
FORESTS = oracle.solutions(GRAPH, "forest")
WAYS = [{}, {"space": "polynomial"}, {"space": "exponential"}, {"method": "branching", "workers": 2}]


def forests(mapper=sets_in, reducer=operator.add, **options):
    return distprox.map_reduce(GRAPH, "forest", mapper, reducer, kernel="python", **options)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_mapper_sees_each_solution_once(way, tiny_slices):
    assert exactly(forests(**way), FORESTS)
    assert exactly(forests(complement=True, containing=0, **way), {frozenset(GRAPH) - s for s in FORESTS if 0 in s})


def test_other_questions():
    wheel = nx.wheel_graph(7)
    largest = {s for s in oracle.solutions(wheel, "forest") if len(s) == 5}
    assert exactly(distprox.map_reduce(wheel, "forest", sets_in, best=True), largest)
    assert exactly(distprox.map_reduce(Independent(wheel), None, sets_in), oracle.solutions(wheel, "independent-set"))
    assert exactly(distprox.map_reduce(wheel, "edge-bipartite", sets_in), oracle.solutions(wheel, "edge-bipartite"))
    assert distprox.map_reduce(nx.path_graph(3), "forest", sets_in) == [{0, 1, 2}]
    assert exactly(forests(part=(1, 2)) + forests(part=(2, 2)), FORESTS)


def test_without_solutions_the_mapper_gets_one_empty_batch():
    assert forests(lambda batch, elements: [(batch.shape, batch.dtype, elements)], min_size=8) == [
        ((0, 8), np.bool_, list(GRAPH))
    ]


@pytest.mark.parametrize("option", [{"limit": 3}, {"sample": 3}, {"output": "r.msgpack"}], ids=str)
def test_what_it_does_not_take(option):
    with pytest.raises(distprox.InputError, match="map_reduce takes no"):
        forests(**option)


def test_an_exception_of_the_mapper_or_the_reducer_is_raised_as_it_is(tiny_slices):
    for functions in ((lambda *_: 1 / 0, operator.add), (lambda *_: 0, operator.truediv)):
        with pytest.raises(ZeroDivisionError):
            forests(*functions)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_same_call_goes_on_from_its_checkpoint(way, tmp_path, tiny_slices):
    path, seen = tmp_path / "state", []

    def failing(batch, elements):
        seen.append(len(batch))
        if len(seen) == 5:
            raise KeyboardInterrupt
        return Counter(tuple(sorted(s)) for s in sets_in(batch, elements))

    with pytest.raises(distprox.IncompleteError, match="goes on from"):
        forests(failing, checkpoint=path, time_limit=0, **way)
    with pytest.raises(KeyboardInterrupt):
        forests(failing, checkpoint=path, **way)
    before = len(seen)
    expected = Counter(tuple(sorted(s)) for s in FORESTS)
    assert forests(failing, checkpoint=path, **way) == expected
    assert sum(seen[before:]) < len(FORESTS)
    assert forests(lambda *_: 1 / 0, checkpoint=path, **way) == expected


def test_a_checkpoint_serves_only_its_own_call(tmp_path):
    path, other = tmp_path / "state.msgpack", tmp_path / "r.msgpack"
    forests(lambda batch, _: len(batch), checkpoint=path)
    list(distprox.maximal_subgraphs(GRAPH, "forest", output=other))
    for arguments in ({"checkpoint": path, "min_size": 2}, {"checkpoint": other}):
        with pytest.raises(distprox.InputError, match="another job"):
            forests(**arguments)
    for function in (distprox.resume, distprox.read_results):
        with pytest.raises(distprox.InputError, match="checkpoint of map_reduce"):
            function(path)
    assert forests(lambda batch, _: -len(batch), checkpoint=path, force=True) == -len(FORESTS)


def test_values_come_back_with_their_types(tmp_path):
    plain = [None, True, 10**40, 0.5, 2j, Fraction(1, 3), Decimal("0.1"), "é", (1, [2]), {(1, "a"): Counter("aab")}]
    arrays = [np.int8(3), np.arange(6.0).reshape(2, 3), np.array([[10**30]], object), np.array(1)]
    first, again = (forests(lambda *_: plain + arrays, lambda a, _: a, checkpoint=tmp_path / "state") for _ in "ab")
    assert repr(again) == repr(first) == repr(plain + arrays)


@pytest.mark.parametrize("value", [{1}, [object()], np.array([print])], ids=["set", "object", "array"])
def test_any_other_value_is_an_error_at_the_first_batch(value, tmp_path, tiny_slices):
    calls = []
    with pytest.raises(distprox.InputError, match="cannot hold a value of the type"):
        forests(lambda *_: calls.append(1) or value, checkpoint=tmp_path / "state")
    assert len(calls) == 1
