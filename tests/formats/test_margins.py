"""Ballots and antisymmetric matrices, against margins and best rankings found by brute force."""

import io
import itertools
import json
import random

import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from distprox.errors import InputError
from distprox.inputs.opening import open_single
from distprox.options import checked
from tests.formats.samples import arcs, noted

NAMES = ["Fig", "Lime, Key", "Plum", "Sloe: wild", "Yuzu"]


def election(seed):
    """Counts and ballots, each a list of groups of tied candidates. The seed chooses among the four kinds."""
    chance, ballots = random.Random(seed), []
    for _ in range(6):
        groups = [[]]
        for candidate in chance.sample(range(5), chance.randint(1, 5) if seed & 1 else 5):
            if groups[-1] and not (seed & 2 and chance.random() < 0.4):
                groups.append([])
            groups[-1].append(candidate)
        ballots.append((chance.randint(1, 9), groups))
    return ballots


def margins_of(ballots):
    margins = np.zeros((5, 5), int)
    for count, groups in ballots:
        for above, below in itertools.combinations(groups, 2):
            for a, b in itertools.product(above, below):
                margins[a, b] += count
                margins[b, a] -= count
    return margins


def written(ballots, old):
    def spelled(group):
        return str(group[0] + 1) if len(group) == 1 else "{" + ",".join(str(c + 1) for c in group) + "}"

    voters, comma = sum(count for count, _ in ballots), "," if old else ", "
    rows = [f"{count}{',' if old else ': '}{comma.join(map(spelled, groups))}" for count, groups in ballots]
    if old:
        head = ["5", *(f"{at},{name} " for at, name in enumerate(NAMES, 1)), f"{voters},{voters},{len(rows)}"]
    else:
        head = ["# TITLE: Fruit", "# NUMBER ALTERNATIVES: 5", f"# NUMBER VOTERS: {voters}"]
        head += [f"# ALTERNATIVE NAME {at}: {name}" for at, name in enumerate(NAMES, 1)]
    return "\n".join(head + rows) + "\n"


def weights(given):
    found = open_single(given, "edge-dag", checked({"best": True}))
    return {
        (found.labels.index(u), found.labels.index(v)): weight
        for (u, v), weight in zip(found.elements, found.weights, strict=True)
    }


def matrix_market(matrix, symmetry):
    scipy.io.mmwrite(file := io.BytesIO(), matrix, symmetry=symmetry)
    return file.getvalue()


@pytest.mark.parametrize("seed", range(8))
def test_every_form_gives_the_positive_margins(saved, read, seed):
    margins = margins_of(ballots := election(seed))
    expected = {(u, v): margin for (u, v), margin in np.ndenumerate(margins) if margin > 0}
    frame = pd.DataFrame(margins, NAMES, NAMES)
    texts = [written(ballots, True), written(ballots, False), frame.to_csv()]
    assert all(read(text).labels == NAMES for text in texts)
    texts.append(frame.to_csv(sep=" ", header=False, index=False))
    for matrix, symmetry in itertools.product((margins, sparse.coo_array(margins)), ("general", "skew-symmetric")):
        texts.append(matrix_market(matrix, symmetry))
    for text in texts:
        assert weights(saved(text)) == expected
    for given in (margins, frame, sparse.csr_array(margins)):
        assert weights(given) == expected


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("options", [(), ("--weight", "one")])
def test_one_command_gives_the_best_rankings(cli, saved, seed, options):
    margins = np.maximum(margins_of(ballots := election(seed)), 0)
    margins = np.sign(margins) if options else margins
    scores = {
        tuple(NAMES[at] for at in order): sum(margins[pair] for pair in itertools.combinations(order, 2))
        for order in itertools.permutations(range(5))
    }
    path = saved(written(ballots, False))
    outcome = cli("list", "edge-dag", path, "--best", "--order", "--json", "--kernel", "python", *options)
    assert {scores[tuple(json.loads(line))] for line in outcome.out.splitlines()} == {max(scores.values())}


def test_ballots_without_a_header_name_their_candidates(read):
    graph = read("2: Fig, {Plum, Yuzu}\n1: Yuzu, Plum\n", format="preflib")
    assert arcs(graph) == "Fig>Plum|Fig>Yuzu|Yuzu>Plum"
    assert noted(graph, "incomplete")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# NUMBER ALTERNATIVES: 2\n1: 1,3\n", "line 2: The header has no candidate '3'"),
        ("# NUMBER ALTERNATIVES: 2\n1: 1,{2,1}\n", "line 2: The ballot ranks '1' twice"),
        ("# NUMBER ALTERNATIVES: 3\n1: 1,{2,3\n", "line 2: There should be a ballot"),
        ("# NUMBER ALTERNATIVES: 3\n# ALTERNATIVE NAME 1: x\n1: 1,2\n", "line 1: .*promises 3 candidates"),
        ("# NUMBER VOTERS: 7\n4: 1,2\n", "line 1: The header promises 7 voters, but the file holds 4"),
        ("2\n1,x\n2,y\n7,7,2\n4,1,2\n", "line 4: The header promises 7 voters"),
        ("# NUMBER ALTERNATIVES: 9999\n1: 1,2\n", "5,000 candidates"),
        ("# DATA TYPE: cat\n1: {1},{2}\n", "no rankings"),
    ],
)
def test_damaged_ballots(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_other_signed_matrices_keep_every_entry(read):
    graph = read("0 1 -2\n-1 0 0\n3 0 0\n")
    assert arcs(graph) == "0>1|0>2|1>0|2>0"
    assert noted(graph, "not antisymmetric")


@pytest.mark.parametrize("seed", range(8))
def test_typed_and_tabular_ballots(saved, read, seed):
    margins = margins_of(ballots := election(seed))
    expected = {(f"c {u}", f"c {v}"): margin for (u, v), margin in np.ndenumerate(margins) if margin > 0}
    typed = [(count, " > ".join(" = ".join(f"c {c}" for c in tied) for tied in groups)) for count, groups in ballots]
    texts = ["".join(f"{n}:{line}\n" for n, line in typed), "".join(f"{line}\n" * n for n, line in typed)]
    if not seed & 2:
        rows = [(count, line.replace(" > ", ",")) for count, line in typed]
        texts.append("votes,1st,2nd,3rd,4th,5th\n" + "".join(f"{n},{line}\n" for n, line in rows))
        texts.append("Voter,Rank 1,Rank 2,Rank 3,Rank 4,Rank 5\n" + "".join(f"v,{line}\n" * n for n, line in rows))
    for text in texts:
        graph = read(text)
        assert {(graph.labels[u], graph.labels[v]): cell.value for u, v, cell in graph.attributes.edges} == expected


def test_many_ballots_both_long_and_short(read):
    chance, margins, lines = random.Random(0), np.zeros((40, 40), int), ["# NUMBER ALTERNATIVES: 40"]
    for _ in range(700):
        count, ranking = chance.choice([1, 1, 1, 10**12]), sorted(chance.sample(range(40), chance.choice([3, 38, 40])))
        ranking[:3] = ranking[2::-1]
        lines.append(f"{count}: {','.join(str(c + 1) for c in ranking)}")
        for a, b in itertools.combinations(ranking, 2):
            margins[a, b] += count
            margins[b, a] -= count
    found = {(u, v): cell.value for u, v, cell in read("\n".join(lines)).attributes.edges}
    assert found == {pair: margin for pair, margin in np.ndenumerate(margins) if margin > 0}


def test_matching_data_keeps_its_direction_and_lone_vertices(read):
    header = "# DATA TYPE: wmd\n# NUMBER ALTERNATIVES: 3\n# NUMBER EDGES: 2\n"
    graph = read(header + "3,1,2.5\n1,3,1\n", weight="weight")
    assert (graph.labels, graph.directed, arcs(graph)) == (["1", "2", "3"], True, "3>1|1>3")
    assert graph.attributes.edges.values == ["2.5", "1"]
    with pytest.raises(InputError, match="promises 2 edges"):
        read(header + "3,1,2.5\n")
