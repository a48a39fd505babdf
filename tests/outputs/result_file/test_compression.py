import io
import tracemalloc

import msgpack
import networkx as nx
import pytest
import zstandard

import distprox
from distprox.outputs.result_file.compression import Compressed
from distprox.outputs.result_file.writer import ResultWriter
from distprox.runs import advice
from tests import oracle
from tests.common import PETERSEN, exactly, lines

FORESTS = oracle.solutions(nx.petersen_graph(), "forest")


@pytest.mark.parametrize("way", [[], ["--space", "polynomial"], ["--space", "exponential"]], ids=str)
def test_limits_stay_exact_and_every_command_reads_it(way, cli, tmp_path):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack", "--compress", "--limit", 10, *way)
    assert len(lines(cli("show", "r.msgpack").out)) == 10
    cli("resume", "r.msgpack", "--limit", 21)
    assert len(lines(cli("show", "r.msgpack").out)) == 21
    cli("resume", "r.msgpack")
    assert exactly(lines(cli("show", "r.msgpack").out), FORESTS)
    assert exactly(lines(cli("show", "r.msgpack", "--avoiding", 0).out), {s for s in FORESTS if 0 not in s})
    assert cli("verify", "r.msgpack").out.startswith("OK")
    assert distprox.frequencies("r.msgpack") == {v: sum(v in s for s in FORESTS) for v in range(10)}
    _, *records = msgpack.Unpacker(io.BytesIO((tmp_path / "r.msgpack").read_bytes()))
    assert {kind for kind, *_ in records} == set("HZCT")


def test_plain_and_compressed_parts_combine(cli):
    cli("list", "forest", PETERSEN, "-o", "1.msgpack", "--part", "1/2", "--compress")
    cli("list", "forest", PETERSEN, "-o", "2.msgpack", "--part", "2/2")
    assert exactly(lines(cli("show", "1.msgpack", "2.msgpack").out), FORESTS)
    assert cli("verify", "2.msgpack", "1.msgpack").out.startswith("OK")


@pytest.mark.parametrize("arguments", [["list"], ["list", "-o", "r.txt"], ["count", "-o", "r.msgpack"]], ids=str)
def test_only_a_listing_to_a_result_file_takes_it(arguments, cli):
    assert "--compress" in cli(*arguments, "forest", PETERSEN, "--compress", status=2).err


def packed(data, **options):
    return zstandard.ZstdCompressor(**options).compress(data)


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        (Compressed(1, "rows", b"not Zstandard"), "cannot be decompressed"),
        (Compressed(1, "rows", packed(bytes(2))[:-1]), "cannot be decompressed"),
        (Compressed(1, "rows", packed(bytes(1 << 26))), "size of at most"),
        (Compressed(1, "rows", packed(bytes(1 << 26), write_content_size=False)), "size of at most"),
        (Compressed(2, "rows", packed(bytes(2))), "does not hold 2 rows"),
        (Compressed(1 << 40, "rows", packed(bytes(2))), "no compressed batch"),
        (Compressed(1, "rows", packed(b"\0\xff")), "does not exist"),
        (Compressed(1, "lists", packed(b"\xff\xff\xff\xff")), "does not hold 1 lists"),
        (Compressed(1, "lists", packed(b"\1\0\0\0\x0a\0")), "does not exist"),
        (Compressed(1, "columns", packed(bytes(2))), "no compressed batch"),
    ],
    ids=range(10),
)
def test_a_bad_batch_under_a_good_checksum_is_refused_in_bounded_memory(batch, cause, cli):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack", "--compress", "--limit", 1)
    writer, past = ResultWriter.reopen("r.msgpack")
    writer.write(batch)
    writer.checkpoint(past.checkpoint, False)
    writer.close()
    tracemalloc.start()
    try:
        error = cli("show", "r.msgpack", status=2).err
        assert tracemalloc.get_traced_memory()[1] < 1 << 24
    finally:
        tracemalloc.stop()
    assert f"damaged in the record at byte {past.end:,}" in error and cause in error


def test_it_is_suggested_once_for_wide_rows_or_a_busy_driver(cli, monkeypatch, tiny_slices):
    wide = "list", "clique", "nx:cycle_graph(300)", "--kernel", "python", "--force"
    assert cli(*wide, "-o", "r.msgpack").err.count("--compress") == 1
    assert "--compress" not in cli(*wide, "-o", "r.msgpack", "--compress").err + cli(*wide).err
    narrow = "list", "forest", PETERSEN, "-o", "r.txt", "--workers", 2, "--force"
    monkeypatch.setattr(advice, "JUDGED_AFTER", 0)
    for least, times in ((0, 0), (1e9, 1)):
        monkeypatch.setattr(advice, "LEAST_WAITING", least)
        assert cli(*narrow).err.count("--compress") == times
