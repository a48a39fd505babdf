"""Families of sets, from files and from Python."""

import gzip
import itertools
import json
import random
from pathlib import Path

import numpy as np
import pytest

import distprox
from distprox.formats.families import read as families
from distprox.formats.families.read import from_iterables, read_family


def sets_of(family):
    return {frozenset(str(family.labels[v]) for v in members) for members in family.sets}


def read(tmp_path, text, name="family.txt", format=None):
    (tmp_path / name).write_bytes(text.encode())
    return read_family(tmp_path / name, format)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n3 4\n",
        "1,2,3\n3, 4",
        "1\t2\t3\r\n3\t4\t\r\n",
        "\ufeffsep=;\n1;2;3\n;;\n3;4;\n",
        "# paths\n\n 1  2 3 # the first\n% more\n4 3 3\n",
        "{1, 2, 3}\n{3, 4}\n",
        '"1","2","3"\n"3","4"\n',
        "[[1, 2, 3],\n [3, 4]]",
        '{"sets": [[1, 2, 3], [3, 4]]}',
        "c PACE\np hs 4 2\n1 2 3\nc again\n3 4\n",
    ],
)
def test_the_forms_of_a_file(tmp_path, text):
    family = read(tmp_path, text)
    assert (sets_of(family), len(family.labels)) == ({frozenset("123"), frozenset("34")}, 4)


def test_names(tmp_path):
    assert sets_of(read(tmp_path, "NF kB, p53\nIL 6\np53, IL 6, 007\n")) == {
        frozenset(["NF kB", "p53"]),
        frozenset(["IL 6"]),
    }
    assert sets_of(read(tmp_path, 'c p "a b"\nC# 5\'UTR\n')) == {
        frozenset(["c", "p", "a b"]),
        frozenset(["C#", "5'UTR"]),
    }
    assert "was read as one name" in read(tmp_path, "a b,c\na,d\n").notes[0]


def test_a_header_gets_a_note(tmp_path):
    assert "If it is a header" in read(tmp_path, "first,second\na,b\nb,c\nc,a\n").notes[0]
    assert not read(tmp_path, "a,b\nc,d\n").notes


def test_a_compressed_file_with_elements_in_no_set(tmp_path):
    (tmp_path / "f.hgr.gz").write_bytes(gzip.compress(b"p hs 4 2\n1 2\n3\n"))
    assert set(distprox.maximal_subgraphs(tmp_path / "f.hgr.gz", "set-free")) == {frozenset([1, 4]), frozenset([2, 4])}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n{}\n", "line 2: the set is empty"),
        ("[[1], []]", "set 2: the set is empty"),
        ("p hs 2 2\n1 2\n\n", "line 3: the set is empty"),
        ("p hs 2 2\n1 2\n", "2 sets"),
        ("p hs 2 1\n1 3\n", "line 2: there is no element 3"),
        ("p hs 2 1\n1 x\n", "line 2"),
        ("p hs 70000 1\n1\n", "more than 65,536 elements"),
        ("p hs 5 3000000\n1\n", "more than 2,000,000 sets"),
        ("[[1, [2]]]", "set 1: expected a list of names or numbers"),
        ("[[1, 2]\n[3]]", "line 2: not valid JSON"),
        ('a,"b\n', "line 1: a quote is not closed"),
        ("p edge 2 1\ne 1 2\n", "format for graphs"),
        ("# nothing\n", "holds no sets"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(distprox.InputError, match=message):
        read(tmp_path, text)


def test_iterables():
    expected = {frozenset("12"), frozenset("23")}
    pairs = [(1, 2), (2, 3)]
    for given in (pairs, map(iter, pairs), set(map(frozenset, pairs)), np.array(pairs), dict(enumerate(pairs))):
        assert sets_of(from_iterables(given)) == expected
    assert list(distprox.maximal_subgraphs([], "set-free")) == [frozenset()]
    for given, message in (
        ([[1], []], "set 2: the set is empty"),
        ([1], "set 1"),
        ([[[1]]], "hashable"),
        (5, "got int"),
        (np.array([[1, 2], [3, np.nan]]), "NaN"),
    ):
        with pytest.raises(distprox.InputError, match=message):
            distprox.count(given, "set-free")


def test_an_endless_family_is_refused(monkeypatch):
    monkeypatch.setattr(families, "MOST_SETS", 100)
    with pytest.raises(distprox.InputError, match="more than 100 sets"):
        from_iterables(itertools.repeat([1, 2]))
    with pytest.raises(distprox.InputError, match="more than 65,536 elements"):
        from_iterables([range(70_000)])


def test_repeats_and_supersets_go_and_their_elements_stay():
    for seed in range(20):
        chance = random.Random(seed)
        given = [chance.choices(range(12 + 5 * seed), k=chance.randint(2, 7)) for _ in range(300)]
        distinct, family = {frozenset(map(str, members)) for members in given}, from_iterables(given)
        minimal = {members for members in distinct if not any(other < members for other in distinct)}
        assert sets_of(family) == minimal and set(family.labels) == set().union(*given)
        assert (family.repeats, family.supersets) == (300 - len(distinct), len(distinct) - len(minimal))


def test_info(cli):
    text = "a b c\nb a c\nc d\nc d e\nf\ng h i j\n"
    for name in ("f.dat", "f.txt"):
        Path(name).write_text(text)
    expected = {"format": "sets", "elements": 10, "sets": 4, "smallest": 1, "largest": 4, "repeats": 1, "supersets": 1}
    expected |= {"forbidden": 1, "free": 1, "groups": 2}
    for arguments in (["f.dat"], ["f.txt"], ["f.txt", "--format", "sets"]):
        assert json.loads(cli("info", *arguments, "--json").out).items() >= expected.items()
    Path("edges.dat").write_text("a b\nb c\n")
    assert "vertices  3" in cli("info", "edges.dat").out
    Path("edges.txt").write_text("a b\nb c\nc d e\nd f\n")
    assert "--format sets" in cli("info", "edges.txt", status=2).err
