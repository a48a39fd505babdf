"""bnet, BooleanNet, AEON and SBML-qual."""

import io
import random

import pytest

from distprox.errors import InputError
from distprox.formats.read import read_graphs
from tests.formats.samples import SBML, arcs, noted

NAMES = ["E47", "e2", "p53", "NFkB", "Notch", "order", "android", "inf", "nan", "x_1", "all", "Randomly"]


def as_bnet(model):
    return "targets, factors\n" + "".join(f"{gene}, !({' & '.join(rule)})\n" for gene, rule in model.items() if rule)


def as_booleannet(model):
    rules = {gene: f"not ({' and '.join(rule)})" if rule else gene for gene, rule in model.items()}
    return "".join(f"{gene}* = {rule}\n" for gene, rule in rules.items())


def as_aeon(model):
    regulations = "".join(f"{name} -| {gene}\n" for gene, rule in model.items() for name in rule)
    return regulations + "".join(f"${gene}: !({' & '.join(rule)})\n" for gene, rule in model.items() if rule)


def as_sbml(model):
    def listed(title, tag, key, names):
        return f"<qual:{title}>" + "".join(f'<qual:{tag} qual:{key}="{name}"/>' for name in names) + f"</qual:{title}>"

    parts = ['<?xml version="1.0"?>\n<!-- <graphml> -->\n<sbml level="3"><model>']
    parts += [listed("listOfQualitativeSpecies", "qualitativeSpecies", "id", model), "<qual:listOfTransitions>"]
    for gene, rule in model.items():
        parts += ["<qual:transition>", listed("listOfInputs", "input", "qualitativeSpecies", rule)]
        parts += [listed("listOfOutputs", "output", "qualitativeSpecies", [gene]), "</qual:transition>"]
    return "\n".join([*parts, "</qual:listOfTransitions></model></sbml>"])


@pytest.mark.parametrize("write", [as_bnet, as_booleannet, as_aeon, as_sbml])
def test_a_model_has_one_graph_in_each_format_from_a_pipe(monkeypatch, write):
    for seed in range(20):
        chance = random.Random(seed)
        model = {gene: chance.sample(NAMES, chance.randrange(4)) for gene in NAMES} | {"out": NAMES}
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(write(model).encode())))
        (graph,) = read_graphs("-")
        found = {(graph.labels[u], graph.labels[v]) for u, v in [*graph.edges, *zip(*[graph.loops] * 2, strict=True)]}
        assert (graph.format, graph.directed, set(graph.labels)) == (write.__name__[3:], True, set(model))
        assert found == {(name, gene) for gene, rule in model.items() for name in rule}


CASES = {
    "bnet with names like numbers": ("targets, factors\nx, E12 & !2E1 | 7157 | 1\n", "E12>x|2E1>x|7157>x"),
    "bnet with small probabilities": ("targets, factors, probabilities\nx, y, 1e-04\nx, !z, 9.999E-1\n", "y>x|z>x"),
    "bnet with quoted probabilities": ('"targets","factors"\n"x","y | z",.5\nx\tw\t0.5\nx, 1, 1\n', "y>x|z>x|w>x"),
    "bnet with thresholds": ("targets, factors\nx, sumis(y, 7157, 2) & timegt(12)\n", "y>x|7157>x"),
    "booleannet with ranks": ("a = b = Random\n1: a* = b\n10: b *= not a # c\n", "b>a|a>b"),
    "booleannet with signs in names": ("Ca2+c* = IL-2 AND NOT not-x\n", "IL-2>Ca2+c|not-x>Ca2+c"),
    "booleannet with constants": ("a = (1, 0.5, .5)\na*=True and(b or Random)\nb*=False\n", "b>a"),
    "booleannet below many states": ("".join(f"v{n} = True\n" for n in range(300)) + "v1* = v2\n", "v2>v1"),
    "aeon with each arrow": ("a->b\nb->?c\nc -| d\nd -|? e\ne -? f\nf -?? a\n", "a>b|b>c|c>d|d>e|e>f|f>a"),
    "aeon without spaces": ("a-|b\nb->a\n", "a>b|b>a"),
    "aeon with functions first": ("#name: m\n$b: (a ^ k) <=> f(a, g(), 0) => true\na -> b\n", "a>b"),
    "aeon with a function far down": ("a -> b\n" * 300 + "$b: a\n", "a>b"),
    "arrows that mention a function": ("a -> b\nb -| c 2\n# $b: a -?\n", "a>b|b>c"),
}


@pytest.mark.parametrize("case", CASES)
def test_format_and_arcs(read, case):
    text, expected = CASES[case]
    graph = read(text)
    assert (graph.format, arcs(graph)) == (case.split()[0], expected)


def test_plain_arrows_are_aeon_by_the_extension(tmp_path):
    (tmp_path / "m.aeon").write_text("a -> b\n")
    assert next(read_graphs(tmp_path / "m.aeon")).format == "aeon"


def test_an_input_of_booleannet_has_no_loop(read):
    graph = read("a* = a\nb* = b or a\nc* = not c\n")
    assert graph.loops == [1, 2] and noted(graph, "'a* = a' as declaring an input")


def test_an_initial_state_gives_no_arcs(read):
    graph = read("a* = b\nb = a and c\n")
    assert (graph.labels, arcs(graph)) == (["a", "b", "c"], "b>a") and noted(graph, "Line 2 has no *")


def test_parameters_and_undeclared_regulations_of_aeon(read):
    graph = read("a -> b\n$b: a & k\n$a: !b\n")
    assert (graph.labels, arcs(graph), graph.merged) == (["a", "b"], "a>b|b>a", 0)
    assert noted(graph, "'k' on line 2") and noted(graph, "'b' on line 3")


def test_sbml_ignores_thresholds_and_annotations_and_has_names(read):
    text = SBML.replace("<ci>c</ci>", "<ci> c </ci><ci>theta</ci>")
    text = text.replace("<q:transition>", '<q:transition><notes><input qualitativeSpecies="e"/><ci>e</ci></notes>')
    for species in "abcde":
        text = text.replace(f'q:id="{species}"', f'q:id="{species}" q:name="{species.upper()}"')
    assert arcs(read(text, label="name")) == "A>B|A>C|B>C|C>D"
    assert noted(read(text), "--label name")


@pytest.mark.parametrize(
    ("format", "text", "cause"),
    [
        ("bnet", "1, 2 & 3\n", "line 1: '1' is a constant"),
        ("booleannet", "a* = b\nb* = a and\n", "line 2: .*cut short"),
        ("booleannet", "a* = b\nb: a\n", "line 2: There should be 'TARGET"),
        ("booleannet", "a = b and c\n", "no rule"),
        ("aeon", "a -> b\na -??? b\n", "line 2: There should be a regulation"),
        ("aeon", "a -> b\n$b: a, a\n", "line 2: ',' is out of place"),
        (None, SBML.replace('Species="d"', 'Species="z"'), "line 9: 'z' is not the id"),
        (None, SBML.replace('id="e"', 'id="a"'), "line 3: A second species"),
        (None, SBML[:-20], "cut short"),
        (None, "<sbml><model><listOfReactions/></model></sbml>", "only SBML-qual"),
        (None, "<sbml><model><comp:listOfSubmodels><comp:submodel/>", "Submodels"),
        ("sbml", '<!DOCTYPE sbml [<!ENTITY e "a">]>' + SBML, "entities"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_damaged_models(read, format, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, format=format)


def test_deeply_nested_mathml(read):
    nested = "<apply><not/>" * 3000 + "<ci>c</ci>" + "</apply>" * 3000
    assert read(SBML.replace("<ci>c</ci>", nested)) == read(SBML)


def test_a_tab_before_the_comma_of_a_rule(read):
    assert arcs(read("targets, factors\nx\t, y\ny \t,\t!x\n")) == "y>x|x>y"
