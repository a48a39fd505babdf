"""Families of sets, from files and from Python."""

import gzip
import itertools
import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import distprox
from distprox.formats.families import family as families
from distprox.formats.families.objects import from_iterables
from distprox.formats.families.read import read_family


def sets_of(family):
    return {frozenset(str(family.labels[v]) for v in members) for members in family.sets}


def read(tmp_path, text, name="family.txt", format=None, **options):
    (tmp_path / name).write_bytes(text.encode())
    return read_family(tmp_path / name, format, **options)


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
        "cPACE\np hs 4 2\n1 2 3\ncagain\n3 4\n",
        "frozenset({1, 2, 3})\nfrozenset({3, 4})\n",
        "['1', '2', '3'],\n['3', '4'],\n",
        "first: 1 2 3\nGO:07: 3 4\n",
        "first set : 1, 2, 3\nsecond:\t3, 4\n",
        "s:1,2,3\nt:3,4\n",
        "A = {1, 2, 3}\nB={3,4};\n",
        "A\thttp://x.org/A\t1\t2\t3\nB\tna\t3\t4\t\n",
        "1 1 1 0\n0 0 1 1\n",
        "Conflicts\n1.0,1.0,1.0,0.0\n0.0,0.0,1.0,1.0\n",
        "1.00e+00 1.00e+00 1.00e+00 0.00e+00\n0.00e+00 0.00e+00 1.00e+00 1.00e+00\n",
        "A TRUE TRUE TRUE FALSE\nB FALSE FALSE TRUE TRUE\n",
        "A: 1 1 1 0\nB: 0 0 1 1\n",
        ",4,3,2,1\nA,0,1,1,1\nB,1,1,0,0\n",
        "set,1,2,3,4\nA,x,x,x,\nB,,,x,x\n",
        ",0,1,2\n0,1,2,3.0\n1,3,4,\n",
        "name,m1,m2,m3\nA,1,2,3\nB,3,4,\n",
        "m1,m2,m3\n1,2,3\n3,4,\n",
        '{"n": 4, "hyperedges": [[1, 2, 3], [3, 4]]}',
        '{"nodes": [1, 2, 3, 4], "edges": {"A": [1, 2, 3], "B": [3, 4]}}',
        '{"A": [1, 2, 3], "B": [3, 4]}',
        "[[1, 1, 1, 0], [0, 0, 1, 1]]",
        json.dumps({"incidences": [{"edge": e, "node": int(v)} for e, v in ("A1", "A2", "B3", "A3", "B4")]}),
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
        ("1 2\n{}\n", "line 2: The set is empty"),
        ("[[1], []]", "set 2: The set is empty"),
        ("p hs 2 2\n1 2\n\n", "line 3: The set is empty"),
        ("p hs 2 2\n1 2\n", "2 sets"),
        ("p hs 2 1\n1 3\n", "line 2: There is no element 3"),
        ("p hs 2 1\n1 x\n", "line 2"),
        ("p hs 70000 1\n1\n", "more than 65,536 elements"),
        ("p hs 5 3000000\n1\n", "more than 2,000,000 sets"),
        ("[[1, [2]]]", "set 1: .* is not a list of names or numbers"),
        ("[[1, 2]\n[3]]", "line 2: .*not valid JSON"),
        ('a,"b\n', "line 1: A quote is not closed"),
        ("p edge 2 1\ne 1 2\n", "format for graphs"),
        ("# nothing\n", "holds no sets"),
        ("a: x y\nb:\n", "line 2: The set is empty"),
        ("a: x y\nb: y z\nz w\n", "line 3: .*a name before the set"),
        ("1 1 0\n0 0 0\n", "line 2: The set is empty"),
        ("1 1 0\n0 1\n", "line 2: The row has 2 entries"),
        ("x,y\ny,z\nx z\n", "line 3: 'x z' has another separator"),
        ("1,2\n2,3;4,5\n", "line 2: '3;4' has another separator"),
        ("group,member\ng,x\ng,y\nh,y\n", "--columns 'group,member'"),
        ("gene,score,pathway\nx,1,p\ny,2,p\n", "--columns 'pathway,gene'"),
        ("recipe,spice\nsoup,salt\nsoup,dill\nstew,salt\n", "--columns 'recipe,spice'"),
        ('{"set": ["g", "g"], "element": ["x", "y"]}', "columns of a table"),
        ('{"a": [[1]], "b": [[2]]}', "Rename the one"),
        ("Dx?\nBw\n", "graph6"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(distprox.InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 5\n1 2\n2 3 4\n4 5\n", "hMETIS"),
        ("5 3\n2 1 2\n3 2 3 4\n2 4 5\n", "counts the sets"),
        ("2 3 11\n70 1 2\n80 2 3\n5\n6\n7\n", "hMETIS"),
        ("3\nx y\ny z\nz w\n", "counts the sets"),
        ("2 3\n9 9\n8\n2\n1 2\n1 3\n", "OR-Library"),
        ("2 7 8\n3 7 9 5\n1 6\n", "size of its set"),
        ("x y 2.5\ny z w 4\n", "ends with a number"),
        ("7,x,y\n9,y,z,w\n", "begins with a number"),
        ("0.5 1 2\n1.5 2 3\n", "begins with a number"),
        ("source,target,weight\n1,2,5\n2,3,6\n", "column 'weight'"),
        ("S1 x y\nS2 y z w\n", "begin with a name"),
        ("2 0 0 1\n0 3 0 0\n", "only 0 and 1"),
        ("set,x,y,z\nA,n/a,1,0\nB,0,1,1\n", "only 0 and 1"),
        ("set,x,y,z\nA,1,1,0\nB,0,1,1\nTotal,1,2,1\n", "no totals"),
        ("one,other,fee\nx,y,2\ny,z,3\n", "ends with a number"),
        ("1100\n0110\n", "between its entries"),
        ("{x,y}, {y,z}\n", "syntax"),
        ("[frozenset({1, 2}), frozenset({2, 3})]\n", "syntax"),
        ("x | y\ny | z\n", "syntax"),
    ],
)
def test_what_is_no_element_is_refused_unless_the_user_insists(tmp_path, text, cause):
    with pytest.raises(distprox.InputError, match=f"{cause}.*--format lines"):
        read(tmp_path, text)
    assert len(read(tmp_path, text, format="lines").sets)


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n",
        "0 1 2\n0 1 3\n",
        "u v w\nz x\n",
        "test x\ny z\ny w\n",
        "1 2\n1 3\n1 4\n",
        "4 9\n1 2\n2 3\n",
        "a b\na c d\nb e f\n",
        "v1 v2\nv3 v4\n",
        "x y\nx z\n",
    ],
)
def test_ordinary_families_are_read_as_they_stand(tmp_path, text):
    family = read(tmp_path, text)
    assert (sets_of(family), family.notes) == ({frozenset(line.split()) for line in text.splitlines()}, [])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 1 0\n0 1 1\n", "each row is a set"),
        ("north x y\nsouth y z\neast z x\n", "may be a name"),
        ("s1 x\ns1 y\ns2 y\n", "--columns 1,2"),
        ("1 2 0\n2 3 0\n4 5 0\n", "ends in 0"),
        ("x,y\ny,p;q\n", "'p;q' was read as one name"),
    ],
)
def test_a_doubt_is_noted(tmp_path, text, note):
    assert note in read(tmp_path, text).notes[0]


def test_matrices_in_the_library():
    rows = [[1, 1, 0, 0], [0, 1, 1, 0]]
    for given in (rows, np.array(rows), np.array(rows, bool), sparse.csr_array(rows), pd.DataFrame(rows)):
        family = from_iterables(given)
        assert (sets_of(family), family.labels) == ({frozenset("01"), frozenset("12")}, [0, 1, 2, 3])
    with pytest.warns(UserWarning, match="incidence matrix"):
        assert distprox.count(np.array(rows), "set-free") == 2
    assert sets_of(from_iterables(rows, "sets")) == {frozenset("01")}


@pytest.mark.parametrize("columns", [("team", "who"), ("3", "1")])
def test_a_table_of_memberships(tmp_path, columns):
    frame = pd.DataFrame({"who": list("xyzy"), "age": [1, 2, 3, 2], "team": list("gghh")})
    text = frame.to_csv(index=False, header=columns[0] == "team")
    for family in (read(tmp_path, text, columns=columns), from_iterables(frame, columns=columns)):
        assert sets_of(family) == {frozenset("xy"), frozenset("yz")}
    with pytest.raises(distprox.InputError, match="columns="):
        from_iterables(frame)


@pytest.mark.parametrize("seed", range(6))
def test_transposed_solutions_leave_out_the_minimal_set_covers(cli, seed):
    chance = random.Random(seed)
    sets = {name: chance.sample("uvwxyz", chance.randint(0, 4)) for name in "ABCDEFG"}
    everything = set().union(*sets.values())
    choices = (some for size in range(8) for some in itertools.combinations(sets, size))
    covers = [frozenset(some) for some in choices if set().union(*map(sets.get, some)) == everything]
    expected = {cover for cover in covers if not any(other < cover for other in covers)}

    options = {"transpose": True, "complement": True, "kernel": "python"}
    assert set(distprox.maximal_subgraphs(sets, "set-free", **options)) == expected
    numbered = distprox.maximal_subgraphs(list(sets.values()), "set-free", **options)
    assert {frozenset("ABCDEFG"[number - 1] for number in cover) for cover in numbered} == expected
    Path("f.txt").write_text("".join(f"{name}: {' '.join(members)}\n" for name, members in sets.items()))
    out = cli("list", "set-free", "f.txt", "--transpose", "--complement", "--kernel", "python").out
    assert {frozenset(line.split()) for line in out.splitlines()} == expected


def test_what_cannot_be_transposed(tmp_path):
    for text, message in (("p hs 3 1\n1 2\n", "No set holds the element 3"), ("a: x\na: y\n", "line 2: A second set")):
        with pytest.raises(distprox.InputError, match=message):
            read(tmp_path, text, transpose=True)
    with pytest.raises(distprox.InputError, match="--transpose is for set-free"):
        distprox.count([(1, 2)], "forest", transpose=True)


def test_more_elements_than_a_search_can_have_may_be_covered():
    family = from_iterables([range(40_000), range(30_000, 70_000), range(20_000, 50_000)], transpose=True)
    assert sets_of(family) == {frozenset("1"), frozenset("2")}


def test_iterables():
    expected = {frozenset("12"), frozenset("23")}
    pairs = [(1, 2), (2, 3)]
    for given in (pairs, map(iter, pairs), set(map(frozenset, pairs)), np.array(pairs), dict(enumerate(pairs))):
        assert sets_of(from_iterables(given)) == expected
    assert list(distprox.maximal_subgraphs([], "set-free")) == [frozenset()]
    for given, message in (
        ([[1], []], "set 2: The set is empty"),
        ([1], "set 1"),
        ([[[1]]], "hashable"),
        (5, "of type int"),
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
