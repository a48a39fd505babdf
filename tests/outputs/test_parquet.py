import networkx as nx
import polars
import pytest

from distprox.outputs import parquet
from distprox.runtime.driver.collector import Collector
from tests import oracle
from tests.common import PETERSEN, exactly

FORESTS = oracle.solutions(nx.petersen_graph(), "forest")


def read(path):
    """The solutions, and whether the file says that they are all."""
    table, facts = polars.read_parquet(path), polars.read_parquet_metadata(path)
    assert set(table.dtypes) == {polars.Boolean} and facts["distprox.count"] == str(len(table))
    rows = [frozenset(name for name, held in row.items() if held) for row in table.iter_rows(named=True)]
    return rows, {"true": True, "false": False}[facts["distprox.complete"]]


def named(solutions):
    return {frozenset(map(str, solution)) for solution in solutions}


@pytest.mark.parametrize("group_bytes", [1, 1 << 20])
def test_list_and_show_write_a_row_for_each_solution(group_bytes, cli, monkeypatch, tiny_slices):
    monkeypatch.setattr(parquet, "ROW_GROUP_BYTES", group_bytes)
    monkeypatch.setattr(parquet, "FLAGS_AT_ONCE", 1)
    assert "is complete" in cli("list", "forest", PETERSEN, "-o", "a.parquet").err
    cli("list", "forest", PETERSEN, "-o", "r.msgpack")
    cli("show", "r.msgpack", "-o", "b.parquet")
    for rows, complete in map(read, ("a.parquet", "b.parquet")):
        assert exactly(rows, named(FORESTS)) and complete
    assert "exists" in cli("show", "r.msgpack", "-o", "b.parquet", status=2).err


def test_columns_are_named_as_in_text(cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\na b,007\n007,c\nc,a b\n")
    cli("list", "edge-bipartite", "g.csv", "--complement", "-o", "r.parquet")
    text = cli("list", "edge-bipartite", "g.csv", "--complement").out
    assert exactly(read("r.parquet")[0], {frozenset([line]) for line in text.splitlines()})


def test_whatever_is_not_everything_says_so(cli, monkeypatch, tiny_slices):
    assert "incomplete" in cli("list", "forest", PETERSEN, "-o", "limit.parquet", "--limit", 7).err
    cli("list", "forest", PETERSEN, "-o", "part.parquet", "--part", "1/2")
    cli("list", "forest", PETERSEN, "-o", "r.msgpack", "--limit", 7)
    cli("show", "r.msgpack", "-o", "unfinished.parquet")
    cli("resume", "r.msgpack")
    cli("show", "r.msgpack", "-o", "cut.parquet", "--limit", 7)
    commit = Collector.commit

    def interrupted(collector, found):
        if collector.count == 7:
            raise KeyboardInterrupt
        return commit(collector, found)

    monkeypatch.setattr(Collector, "commit", interrupted)
    with pytest.raises(KeyboardInterrupt, match=r"stop\.parquet is incomplete"):
        cli("list", "forest", PETERSEN, "-o", "stop.parquet")
    for name in ("limit", "part", "unfinished", "cut", "stop"):
        rows, complete = read(f"{name}.parquet")
        assert not complete and set(rows) < named(FORESTS) and (len(rows) == 7 or name == "part")


def test_what_cannot_be_a_table_is_refused(cli, tmp_path):
    assert ".jsonl" in cli("list", "clique", "nx:path_graph(5000)", "-o", "r.parquet", status=2).err
    assert "only a listing" in cli("count", "forest", PETERSEN, "-o", "r.parquet", status=2).err
    assert "--json" in cli("list", "forest", PETERSEN, "-o", "r.parquet", "--json", status=2).err
    assert not (tmp_path / "r.parquet").exists()
