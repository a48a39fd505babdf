"""Labels on their way out, and back in from what a user types."""

import ast
import csv
import json
import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from distprox.bits.batches import as_lists
from distprox.errors import InputError
from distprox.formats.lookup import find_label, find_pair
from distprox.outputs.lines import LineRenderer

AWKWARD = [
    *(1, "1", "01", -1, "-1", "1.0", "1e5", 10**20, str(10**20), (1, 2), "(1,2)", ("a b", (1,)), (), "'1'", "1,2"),
    *("", " ", " a", "a b", "a,b", "a;b", 'a"b', "a'b", "a\\b", "a\nb", "a\tb", "a\r", "é", "北京", "\ud800"),
    *("=1+1", "+a", "-a", "@a", "a;=1", "a,=1", "a =1", "TRUE", "MARCH1", "\x1b[2J", "\x9b", "\u202ea", "\u3164"),
]
LABELS = st.recursive(
    st.integers() | st.text(max_size=4) | st.text("a1 ,;'\"\\()=-", max_size=5),
    lambda inner: st.lists(inner, max_size=2).map(tuple),
    max_leaves=3,
)
QUICK = settings(derandomize=True, deadline=None, database=None, max_examples=80)
WORD = r"(?:'(?:\\.|[^'\\])*'|[^ '])+"


def render(elements, style, subsets=None, pairs=False):
    subsets = [range(len(elements))] if subsets is None else subsets
    bits = np.zeros((len(subsets), len(elements)), np.uint8)
    for row, subset in zip(bits, subsets, strict=True):
        row[list(subset)] = 1
    return both_ways(LineRenderer(elements, style, pairs), np.packbits(bits, axis=1, bitorder="little"))


def both_ways(writer, rows):
    text = bytes(writer.render_rows(rows))
    assert text == bytes(writer.render_lists(as_lists(rows)))
    return text.decode()


def tuples(value):
    return tuple(map(tuples, value)) if isinstance(value, list) else value


def from_word(word, labels):
    """Read a word or a cell back by the rules of the manual."""
    if word.startswith(("'", "(", "int(")):
        return ast.literal_eval(word.removeprefix("int"))
    return int(word) if word in {str(label) for label in labels if isinstance(label, int)} else word


@QUICK
@given(st.lists(LABELS, min_size=1, max_size=10, unique=True))
@example(AWKWARD)
def test_labels_survive_every_style(labels):
    text, table, array = (render(labels, style).removesuffix("\n") for style in ("text", "csv", "json"))
    assert (text + table + array).isprintable()
    assert list(tuples(json.loads(array))) == labels
    assert [from_word(cell, labels) for cell in next(csv.reader([table]))] == labels
    words = re.findall(WORD, text)
    assert [from_word(word, labels) for word in words] == labels
    assert [find_label(word, labels) for word in words] == list(range(len(labels)))


@QUICK
@given(st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=4, unique=True))
@example(list(zip(AWKWARD, reversed(AWKWARD), strict=True)))
def test_edges_survive_every_style(pairs):
    text, table, array = (render(pairs, style, pairs=True).removesuffix("\n") for style in ("text", "csv", "json"))
    assert list(tuples(json.loads(array))) == pairs
    for words in (re.findall(WORD, text), next(csv.reader([table]))):
        assert [find_pair(word, pairs, directed=True) for word in words] == list(range(len(pairs)))


@pytest.mark.parametrize("separator", ",; ")
def test_no_cell_is_a_formula_whichever_separator_a_spreadsheet_splits_at(separator):
    labels = [label for label in AWKWARD if isinstance(label, str)]
    cells = next(csv.reader([render(labels, "csv").strip()], delimiter=separator))
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_cells_that_a_spreadsheet_would_convert_are_quoted():
    labels = ["01", "1e5", "TRUE", "MARCH1", 10**20, "New York", 7]
    assert render(labels, "csv") == f"'01','1e5','TRUE','MARCH1',int({10**20}),New York,7\n"


@pytest.mark.parametrize(
    ("style", "vertices", "edges"),
    [
        ("text", "1 '1' 'a b'\n\n'a b'\n", "1,a a,'b c'\n"),
        ("csv", "1,'1',a b\n\na b\n", '"(1, a)","(a, \'b c\')"\n'),
        ("json", '[1,"1","a b"]\n[]\n["a b"]\n', '[[1,"a"],["a","b c"]]\n'),
    ],
)
def test_lines_in_full(style, vertices, edges):
    assert render([1, "1", "a b"], style, [[0, 1, 2], [], [2]]) == vertices
    assert render([(1, "a"), ("a", "b c")], style, pairs=True) == edges


@pytest.mark.parametrize("size", [0, 1, 7, 8, 9, 64, 65, 9000])
def test_any_number_of_elements(size):
    subsets = [list(range(start, size, step)) for start in range(4) for step in (1, 3, 8, 100)]
    assert list(map(json.loads, render(range(size), "json", subsets).splitlines())) == subsets


def test_objects_with_one_repr_are_told_apart():
    class Thing:
        def __repr__(self):
            return "thing"

    assert render([Thing(), Thing()], "text") == "<'thing'> <'thing'>#1\n"


def test_a_label_may_be_typed_bare():
    labels = ["1", 1, "a b", (0, 1)]
    assert [find_label(text, labels) for text in ("'1'", "1", "a b", "(0, 1)")] == [0, 1, 2, 3]
    with pytest.raises(InputError, match="no vertex or point '01'"):
        find_label("01", labels)


@pytest.mark.parametrize("text", ["a,2", "a 2", "(a, 2)", "2,a"])
def test_ways_to_type_an_edge(text):
    assert find_pair(text, [("a", 1), ("a", 2)], directed=False) == 1


def test_a_reversed_arc_and_an_ambiguous_edge_are_refused():
    with pytest.raises(InputError, match="no arc"):
        find_pair("b,a", [("a", "b")], directed=True)
    with pytest.raises(InputError, match="could be the edge"):
        find_pair("a b c", [("a b", "c"), ("a", "b c")], directed=False)


@pytest.mark.parametrize(("held", "typed"), [("Zoe\u0308", "Zoë"), ("Zoë", "Zoe\u0308")])
def test_a_label_is_found_in_either_unicode_form(held, typed):
    assert find_label(typed, ["a", held]) == find_label(f"'{typed}'", ["a", held]) == 1
    assert find_label(typed, [held, typed]) == 1
    assert find_pair(f"a,{typed}", [("a", "b"), (held, "a")], directed=False) == 1
