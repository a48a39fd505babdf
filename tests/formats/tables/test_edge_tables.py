"""Edge lists, CSV and TSV: separators, titles, headers and columns."""

import random

import networkx as nx
import pytest

from distprox.errors import InputError
from tests.formats.samples import arcs, noted


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "  1 \t 2\n\n\n2\t3",
        "% one\n# two\n1 2 # three\n# four\n2 3\n",
        "1 2 0.5 1999\n2 3 1e3 2000\n",
        "1 2 0,5\n2 3 1,5\n",
        "1 2\n2 3 0.5\n",
        "1,2\n2,3\n",
        "1, 2\n2, 3\n",
        "1 ,2\n2 ,3\n",
        "1, 2, 0.5\n2, 3, 1\n",
        "1;2;0,5\n2;3;1,5\n",
        "1|2\n2|3\n",
        '"1","2"\n"2","3"\n',
        "sep=;\nSource;Target\n1;2\n2;3\n",
        "SOURCE,target\n1,2\n,\n\n2,3\n,\n",
        "Weight,Target,Source\n5,2,1\n5,3,2\n",
        "start,end,Loser,Winner\n9,10,2,1\n9,11,3,2\n",
        "loser_name,score,winner_name\n2,6-4,1\n3,7-5,2\n",
        "IDA\tENTITYB\tEFFECT\tENTITYA\nP1\t2\tup\t1\nP2\t3\tdown\t2\n",
        ",source,target\n0,1,2\n1,2,3\n",
        "From Node\tTo Node\n1\t2\n2\t3\n",
        "Friends, 2020\n\nSource,Target\n1,2\n2,3\n",
        "Friends,,\n,,\nSource,Target,Weight\n1,2,1\n2,3,1\n",
        "A list of my friends\n1 2\n2 3\n",
        "left right\n1 2\n2 3\n",
        "Edge list\n1 2 0.5\n2 3 0.5\n",
        ",0,1,2\n0,1,2,0.5\n1,2,3,0.5\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n',
        '"from" "to"\n"1" 1 2\n"2" 2 3\n',
        "V1 V2\n1 1 2\n2 2 3\n",
        "# Links\n\nSome prose.\n\n| who | whom |\n|:--|--:|\n| 1 | 2 |\n| 2 | 3 |\n\nMore prose.\n",
        "from to\n---- ---\n1 2\n2 3\n",
        "from | to\n--- | ---\n1 | 2\n2 | 3\n",
        "|    |   0 |   1 |\n|---:|----:|----:|\n|  0 |   1 |   2 |\n|  5 |   2 |   3 |\n",
        "Source,Target\n1,2\n\ufeffSource,Target\n2,3\n",
    ],
)
def test_ways_to_write_a_path(read, text):
    graph = read(text)
    assert (graph.labels, arcs(graph)) == (["1", "2", "3"], "1>2|2>3")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("01 1\n1 1.0\n", "01>1|1>1.0"),
        ("37 v37\nv37 5\n", "37>v37|v37>5"),
        ('"New York" "São Paulo"\n"São Paulo" Oslo\n', "New York>São Paulo|São Paulo>Oslo"),
        ("New York\tOslo\nOslo\tSan José\n", "New York>Oslo|Oslo>San José"),
        ('Source,Target\n"Doe, J.","say ""hi"""\n', 'Doe, J.>say "hi"'),
        ('Source,Target\n"two\nlines",b\n', "two\nlines>b"),
        ("Source,Target\n#tag,NA\n", "#tag>NA"),
        ("C++ C#\nC# f(x)\n", "C++>C#|C#>f(x)"),
        ("x y +\ny z -\n", "x>y|y>z"),
        ("AT&T,R & D\nR & D,Dr. No\n", "AT&T>R & D|R & D>Dr. No"),
        ("O'Hara d'Arc\nd'Arc x\n", "O'Hara>d'Arc|d'Arc>x"),
        ("a b\nc d\n", "a>b|c>d"),
        ("start end\nend stop\n", "start>end|end>stop"),
        ("node1,node2\nnode3,node4\n", "node1>node2|node3>node4"),
        ("gene_a,gene_b\nTP53,MDM2\n", "TP53>MDM2"),
        ("person,friend,years\nann,bob,3\n", "ann>bob"),
        ("0,1\nann,bob\n", "ann>bob"),
        ("  source target\n0    ann    bob\n1    bob     cy\n", "ann>bob|bob>cy"),
        ("a b red\nb c blue\nc a red\n", "a>b|b>c|c>a"),
        ("1 2 5\n2 3 1\n3 1 2\n", "1>2|2>3|3>1"),
        ("1.1 1.2\n1.2 2.1\n", "1.1>1.2|1.2>2.1"),
        ("a->b c->d\nc->d e->f\n", "a->b>c->d|c->d>e->f"),
        ("Source,Target\nAT&T,R & D\n", "AT&T>R & D"),
        ("((1, 2), 3) (4, 5) {}\n", "((1, 2), 3)>(4, 5)"),
        pytest.param(f'source,target,note\na,b,"{"z" * 200_000}"\n', "a>b", id="a long field"),
    ],
)
def test_labels_are_kept_as_written(read, text, expected):
    assert arcs(read(text)) == expected


def test_the_edge_list_of_networkx_with_tuples_and_attributes(read):
    grid = nx.grid_2d_graph(1, 3)
    nx.set_edge_attributes(grid, "dark red", "colour")
    assert arcs(read("\n".join(nx.generate_edgelist(grid)))) == "(0, 0)>(0, 1)|(0, 1)>(0, 2)"


@pytest.mark.parametrize("header", ["person,friend", "person friend", "u,v", "u v"])
def test_a_row_that_may_be_a_header_is_not_taken_for_an_edge(read, header):
    text = f"{header}\n" + "a,b\nb,c\n".replace(",", "," if "," in header else " ")
    with pytest.raises(InputError, match=r"line 1: .* could be a header or an edge.*--columns"):
        read(text)
    assert len(read(text, columns=("1", "2")).edges) == 3


@pytest.mark.parametrize("columns", [("who", "whom"), ("WHO", "Whom"), ("3", "2")])
def test_columns_by_name_or_number(read, columns):
    assert arcs(read("year,whom,who\n1999,b,a\n2000,c,b\n", columns=columns)) == "a>b|b>c"


@pytest.mark.parametrize(
    ("columns", "cause"),
    [(("who", "x"), "No header has"), (("1", "1"), "two different"), (("1", "9"), "columns 1 and 9")],
)
def test_unusable_columns(read, columns, cause):
    with pytest.raises(InputError, match=cause):
        read("who,whom\na,b\n", columns=columns)


@pytest.mark.parametrize(
    ("types", "directed", "expected"),
    [
        (("Directed", "directed"), True, "a>b|b>c"),
        (("Undirected", "UNDIRECTED"), False, "a>b|b>c"),
        (("Directed", "Undirected"), True, "a>b|b>c|c>b"),
        (("friend", "foe"), None, "a>b|b>c"),
    ],
)
def test_the_type_column_of_gephi(read, types, directed, expected):
    graph = read("Source,Target,Type\na,b,{}\nb,c,{}\n".format(*types))
    assert (graph.directed, arcs(graph)) == (directed, expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b\nb\n", "line 2: An edge needs a label"),
        ("Source,Target\na,\n", "line 2: An edge needs a label"),
        ("Source,Target\nDoe, J.,b\n", "line 2: The row has 3 fields"),
        ("Oslo Rome\nNew York Oslo\nRome Oslo\n", "line 2: The row has 3 fields"),
        ('Source,Target\n"a,b\nc,d\n', "line 2: A quote is not closed"),
        ('a b\n"b c\n', "line 2: The quotes"),
        ("a,b\nSource,Target\nb,c\n", "A header stands below edges"),
        ("Id,Label\n1,a\n2,b\n", "--columns"),
        ("Source,Weight\na,1\nb,2\n", "--columns"),
        ("0 1 0 1\n1 0 1 1\n0 1 0 0\n", "adjacency matrix is square"),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n1,1,0\n", "adjacency matrix is square"),
        (",u,v,w\nu,0,1,0\nv,0,0,2\nw,1,0,0\nTotal,1,1,2\n", "no totals"),
        ("team,u,v,w\nu,0,n/a,0\nv,0,0,2\nw,1,0,0\n", "line 2: .*'n/a'"),
        ("0,?,0\n0,0,2\n1,0,0\n", "line 1: .*column 2"),
        ("p q r\nq r s\nr s p\ns p q\n", "--format adjlist"),
        ("Mary Ann Tom Lee\nTom Lee Sue Ray\n", "quotes"),
        ("Los Angeles Reno\nLos Angeles Waco\nEl Paso Los Angeles\n", "quotes"),
        ("x-y\ny-z\n", "hyphen"),
        ("(4, 5)\n(5, 6)\n", "line 1: .*brackets"),
        ("('a', 'b'),\n('b', 'c'),\n", "brackets"),
        ("{4, 5}\n{5, 6}\n", "brackets"),
        ("0 1  0 2  1 2\n0 1  1 2  2 3\n", "one graph"),
        ("id,x,y\np,1,2\nq,3,4\n", "points"),
        ("lon,lat\n10,59\n11,60\n", "points"),
        ("0.5 1.5\n2.5 3\n", "points"),
        ("| a | b |\n|-|-|\n| x | y |\n\n| c | d |\n|-|-|\n", "second Markdown table"),
        ("1: 2 3\n2: 1 3\n3: 1 2\n", "adjacency lists"),
        ("5: 1,2,3\n2: 3,1,2\n", "ballots.*--format preflib"),
        ("winner,y,z\nx,1,0\ny,0,2\n", "same names"),
        ("F T F\nF F T\nT F F\n", "looks like a matrix"),
        ("e 1 2\ne 2 3\n", "DIMACS without"),
        ("a,->,b\nb,->,c\n", "--columns 1,3"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("x = y and z\ny = x\n", "'x' → '='"),
        ("x: y & !z\ny: x\n", "'x:' → 'y'"),
        ("x, y or z\ny, not x\nz, x\n", "'x' → 'y or z'"),
        ("3 x>y>z\n2 y>z>x\n", "'3' → 'x>y>z'"),
        ("x,<-,y\ny,<-,z\n", "'x' → '<-'"),
        ("edge(x, y).\nedge(y, z).\n", "'edge(x,' → 'y).'"),
        ("p :- q, r.\nq :- p.\n", "'p' → ':-'"),
        ("true,false\nfalse,true\ntrue,true\n", "'true' → 'false'"),
        ("x --> y : calls\ny --> z : uses\n", "'x' → 'y : calls'"),
        ("x -> y z\ny -> z x\nz -> x\n", "'x' → 'y z'"),
        ("x + y -> z\nz -> x\n", "'x + y' → 'z'"),
    ],
)
def test_labels_that_look_like_syntax_are_refused_with_the_first_edges(read, text, first):
    with pytest.raises(InputError, match="looks like syntax") as refusal:
        read(text)
    assert f"would begin {first}" in str(refusal.value)
    assert "--columns" not in str(refusal.value) and "adjlist" not in str(refusal.value)


def test_the_advice_on_labels_that_look_like_syntax_works(read):
    assert arcs(read("source target\nx =\n= y\n")) == "x>=|=>y"
    assert arcs(read('"x + y" -> z\n')) == "x + y>z"


@pytest.mark.parametrize("other", ["JOSÉ M", "Jose\u0301 M", "José\xa0M", "Jo\u200dsé M"])
def test_labels_that_look_alike_stay_apart_with_a_note(read, other):
    graph = read(f"Source,Target\nJosé M,b\nb,{other}\n")
    assert graph.labels == ["José M", "b", other]
    assert noted(graph, "kept as two vertices")


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("date,seller,buyer\n2021-03-01,a,b\n2021-03-02,b,c\n", "seller,buyer"),
        ("season,home,away,goals\n1,a,b,3\n1,b,c,0\n", "home,away"),
        ("1999 a b\n2001 b c\n", "2,3"),
        ("0,a,b\n1,b,c\n", "2,3"),
        ("subject,predicate,object\na,likes,b\nb,hates,c\n", "subject,object"),
        ("a,likes,b\nb,hates,c\n", "1,3"),
        ("a activates b 0.9\nb inhibits c 0.4\n", "1,3"),
    ],
)
def test_the_advice_on_other_columns_works(read, text, option):
    with pytest.raises(InputError, match=f"pass --columns {option},"):
        read(text)
    assert arcs(read(text, columns=tuple(option.split(",")))) == "a>b|b>c"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x y\ny z\nz w\n// more\n", "On line 4, '//' looks like syntax"),
        ("#tag x\nx y\n", "Line 1, '#tag x', looks like an edge"),
        ("Source,Target\n7,8.0\n8,9.0\n", "'8.0' and '8' differ only in a decimal point"),
        ("0,1\n4,5\n5,6\n", "the header that pandas writes"),
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n", "--format adjlist"),
    ],
)
def test_a_doubt_is_noted(read, text, note):
    assert noted(read(text), note)


def test_a_plain_list_under_a_comment_has_no_notes(read):
    assert read("# from x to y\n#source target\nx y\ny z\n").notes == []


def test_notes_say_what_was_skipped(read):
    assert read("My friends\nSource,Target,Weight\na,b,1\n# c,d,1\na,b,2\n").notes == [
        "Skipped 1 row above the table as a title.",
        "Line 2 is a header; the ends are the columns 'Source' and 'Target'.",
        "Ignored 1 further column.",
        "Skipped lines among the edges that begin with # or %, from line 4 on.",
        "Merged 1 repeated edge.",
    ]


@pytest.mark.parametrize(
    "text",
    [
        " FID1 IID1 FID2 IID2 Z0 Z1 Z2\n f p f q 0 1 0\n f q g r 0 1 0\n",
        "#FID1\tIID1\tFID2\tIID2\tKINSHIP\n0\tp\t0\tq\t0.2\n0\tq\t0\tr\t0.3\n",
        "FID\tID1\tID2\tKinship\nf\tp\tq\t0.2\nf\tq\tr\t0.3\n",
        "CHR_A BP_A SNP_A CHR_B BP_B SNP_B R2\n1 10 p 1 20 q 0.9\n1 20 q 1 30 r 0.8\n",
        "team1,team2,score1,score2\np,q,1,0\nq,r,2,2\n",
        "player1,player2,rank1,rank2\np,q,1,9\nq,r,9,4\n",
    ],
)
def test_among_numbered_pairs_the_familiar_one_holds_the_ends(read, text):
    assert arcs(read(text)) == "p>q|q>r"


def test_other_numbered_pairs_need_a_choice(read):
    text = "club1,club2,coach1,coach2\nu,v,p,q\nv,w,q,r\n"
    with pytest.raises(InputError, match="--columns 'club1,club2' or --columns 'coach1,coach2'"):
        read(text)
    assert arcs(read(text, columns=("coach1", "coach2"))) == "p>q|q>r"


@pytest.mark.parametrize(
    ("header", "row", "odd_rows"),
    [
        ("", "{} {}", ["", "# 1 2", "  {}\t{}  ", "'{}' {}", "{} {} 0.5"]),
        ("", "{} {} {{'weight': 2}}", ["{} {} {{}}", "% 1 2"]),
        (
            "source,target,note",
            "{},{},x",
            ["source,target,note", ",,", ' {} ,"{}",', '{},{},"a\n1,2,b\n"', "---,---,-"],
        ),
        ('"from"\t"to"', '"{}"\t"{}"', ["{}\t{}", "# 1\t2"]),
    ],
)
def test_odd_rows_among_blocks_of_plain_ones(read, monkeypatch, header, row, odd_rows):
    monkeypatch.setattr("distprox.formats.parsing._BLOCK", 40)
    for seed in range(20):
        chance, lines, expected = random.Random(seed), [header], {}
        for at in range(300):
            form = chance.choice(odd_rows) if at > 5 and chance.random() < 0.02 else row
            u, v = map(str, chance.sample(range(1000, 1030), 2))
            lines.append(form.format(u, v))
            if "{}" in form:
                expected[u, v] = None
        graph = read("\n".join(lines))
        assert [(graph.labels[u], graph.labels[v]) for u, v in graph.edges] == list(expected)
        assert graph.labels == list(dict.fromkeys(end for edge in expected for end in edge))
