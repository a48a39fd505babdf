import datetime
import errno
import io
import itertools

import msgpack
import networkx as nx
import numpy as np
import pytest

import distprox
from distprox.outputs.result_file import writer
from distprox.outputs.result_file.values import decode, encode
from distprox.runs.header import header_of
from distprox.runtime.driver import loop
from tests import oracle
from tests.common import exactly

GRAPH = nx.wheel_graph(6)
SOLUTIONS = oracle.solutions(GRAPH, "bipartite")
SPACES = ["polynomial", "exponential"]


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    return tmp_path / "r.msgpack"


@pytest.fixture
def many_checkpoints(monkeypatch, tiny_slices):
    """One after every fifth event."""
    tick, ticks = loop.Loop._tick, iter(range(10**9))
    monkeypatch.setattr(loop.Loop, "_tick", lambda self: (tick(self), next(ticks) % 5 or self._checkpoint()))


def write(path, space="polynomial", **options):
    assert list(distprox.maximal_subgraphs(GRAPH, "bipartite", space=space, output=path, kernel="python", **options))
    return path.read_bytes()


def ends_of_records(data):
    unpacker = msgpack.Unpacker(io.BytesIO(data))
    return [unpacker.tell() for _ in unpacker]


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.slow(except_for=["polynomial"])
def test_a_file_cut_at_any_byte_resumes_or_says_that_its_header_is_cut(path, space, many_checkpoints, monkeypatch):
    data = write(path, space, min_size=4)
    monkeypatch.undo()
    monkeypatch.setattr("os.fsync", lambda _: None)
    header_end, wanted = ends_of_records(data)[1], {s for s in SOLUTIONS if len(s) >= 4}
    ends = set(ends_of_records(data))
    assert len(ends) > 8
    for cut in range(len(data)):
        path.write_bytes(data[:cut])
        if cut < header_end:
            with pytest.raises(distprox.InputError, match="header"):
                distprox.resume(path)
            continue
        with pytest.warns(UserWarning, match="unfinished"):
            results = distprox.read_results(path)
        assert not results.summary.complete
        assert len(list(results)) == results.summary.count
        if cut % 11 == 0 or ends.intersection(range(cut - 1, cut + 2)):
            assert distprox.resume(path, kernel="python", workers=1 + cut % 2).complete
            assert exactly(distprox.read_results(path), wanted)


def test_damage_to_any_byte_is_reported_and_the_file_is_left_alone(path):
    data = write(path)
    for at in range(len(data)):
        damaged = data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]
        path.write_bytes(damaged)
        for action in (distprox.read_results, distprox.resume):
            with pytest.raises(distprox.InputError, match=r"damaged|not a distprox"):
                action(path)
        assert path.read_bytes() == damaged


def test_a_missing_or_repeated_record_is_damage(path, many_checkpoints):
    data = write(path)
    ends = ends_of_records(data)
    for start, stop in itertools.pairwise(ends[1:-1]):
        for altered in (data[:start] + data[stop:], data[:stop] + data[start:]):
            path.write_bytes(altered)
            with pytest.raises(distprox.InputError, match="damaged"):
                distprox.read_results(path)


def test_zeros_after_a_power_cut_are_a_torn_tail(path):
    path.write_bytes(write(path)[:-9] + bytes(5000))
    assert distprox.resume(path).count == len(SOLUTIONS)
    assert exactly(distprox.read_results(path), SOLUTIONS)


@pytest.mark.parametrize("space", SPACES)
def test_a_full_disk_stops_the_run_resumably(path, space, many_checkpoints, monkeypatch):
    room = len(write(path, space)) * 3 // 4  # The length varies a little, since checkpoints hold the rate.
    write_all = writer.write_all

    def filling(file, data):
        write_all(file, data[: max(0, room - file.tell())])
        if file.tell() >= room:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(distprox.DistproxError, match="No space"):
        patch.setattr(writer, "write_all", filling)
        write(path, space, force=True)
    assert distprox.resume(path).complete
    assert exactly(distprox.read_results(path), SOLUTIONS)


def test_a_file_is_not_overwritten_nor_written_twice(path):
    data = write(path)
    with pytest.raises(distprox.InputError, match="--force"):
        write(path)
    assert path.read_bytes() == data
    with distprox.maximal_subgraphs(GRAPH, "bipartite", output=path, force=True) as running:
        next(running)
        for second in (lambda: write(path, force=True), lambda: distprox.resume(path)):
            with pytest.raises(distprox.InputError, match="Another run"):
                second()
    assert distprox.resume(path).count == len(SOLUTIONS)


def test_plain_msgpack_reads_it(path):
    magic, *records = msgpack.Unpacker(io.BytesIO(write(path)))
    header, trailer = records[0][-1], records[-1][-1]
    order = [element for group in header["plan"]["groups"] for element in group]
    found = []
    for _, count, data in (body for kind, *_, body in records if kind == "S"):
        for row in np.unpackbits(np.frombuffer(data, np.uint8).reshape(count, -1), axis=1, bitorder="little"):
            found.append(frozenset(header["labels"][order[i]] for i in row.nonzero()[0]))
    assert (magic, header["format"], trailer["complete"]) == ("distprox", 1, True)
    assert exactly(found, SOLUTIONS)


def test_a_newer_format_is_refused(path, monkeypatch):
    monkeypatch.setattr("distprox.runs.run.header_of", lambda *given: header_of(*given) | {"format": 99})
    write(path)
    with pytest.raises(distprox.InputError, match=r"format 99.*Upgrade"):
        distprox.read_results(path)


def test_labels_come_back_as_they_went_in(path):
    labels = [1, "1", "01", (1, "a", (2, ())), -(10**30), 2.5, b"x", frozenset({1, "b"}), "é\udcff", np.int64(7)]
    graph = nx.cycle_graph(labels)
    for problem in ("independent-set", "edge-bipartite"):
        found = set(distprox.maximal_subgraphs(graph, problem, output=path, force=True))
        assert set(distprox.read_results(path)) == found == oracle.solutions(graph, problem)
    assert list(map(type, decode(encode(labels)))) == [*map(type, labels[:-1]), int]


def test_other_labels_are_stored_as_text_if_that_keeps_them_distinct(path):
    days = [datetime.date(2000, 1, day) for day in (1, 2, 3)]
    with pytest.raises(distprox.InputError, match="Two labels"):
        distprox.count(nx.path_graph([days[0], "2000-01-01"]), "forest", output=path)
    assert not path.exists()
    with pytest.warns(UserWarning, match="as text"):
        assert list(distprox.maximal_subgraphs(nx.path_graph([days[0], 1]), "forest", output=path)) == [{days[0], 1}]
    assert list(distprox.read_results(path)) == [{"2000-01-01", 1}]
    one = distprox.Problem(days, lambda s: len({day.day for day in s}) < 2, lambda s, v: [{v}])
    with pytest.warns(UserWarning, match="as text"):
        distprox.summarize(one, output=path, force=True, limit=1)
    assert distprox.resume(path, one).count == 3


@pytest.mark.parametrize("space", SPACES)
def test_a_count_by_components_resumes_from_every_checkpoint(path, space, many_checkpoints):
    graph = nx.disjoint_union_all([nx.cycle_graph(3), GRAPH, nx.complete_graph(4), *[nx.complete_graph(5)] * 25])
    expected = 3 * len(SOLUTIONS) * 6 * 10**25
    assert distprox.count(graph, "bipartite", space=space, output=path, kernel="python") == expected
    data = path.read_bytes()
    for end in ends_of_records(data)[1:]:
        path.write_bytes(data[:end])
        assert distprox.resume(path, kernel="python").count == expected
        assert distprox.read_results(path).summary.count == expected
