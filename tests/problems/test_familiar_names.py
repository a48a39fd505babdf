"""Each familiar name in the README's table says what to type, and that gives the known answer."""

import re
from pathlib import Path

import pytest

README = (Path(__file__).parents[2] / "README.md").read_text()
ROWS = dict(re.findall(r"^\| ([\w ]+) \| `distprox (best \S+ FILE[^`]*)`", README, re.M))
FIVE_CYCLE = "a b\nb c\nc d\nd e\ne a\n"
# For each name, this has a file's name and text, and the number of elements in the answer.
CASES = {
    "feedback vertex set": ("g.txt", FIVE_CYCLE, 1),
    "feedback arc set": ("g.txt", FIVE_CYCLE, 1),
    "vertex cover": ("g.txt", FIVE_CYCLE, 3),
    "odd cycle transversal": ("g.txt", FIVE_CYCLE, 1),
    "maximum cut": ("g.txt", FIVE_CYCLE, 4),
    "hitting set": ("f.txt", "a b c\nc d\ne f g\n", 2),
    "set cover": ("f.txt", "x: a b c\ny: c d\nz: b\n", 2),
    "dominating set": ("f.txt", "a b e\nb a c\nc b d\nd c e\ne d a\n", 2),
    "Kemeny ranking": ("b.soc", "2: a, b, c\n1: b, c, a\n", 3),
}


@pytest.mark.parametrize("name", CASES)
def test_the_name_says_what_to_type(cli, name):
    file, text, size = CASES[name]
    Path(file).write_text(text)
    for typed in (name, name.replace(" ", "-"), name.replace(" ", "_").upper()):
        assert f"`distprox {ROWS[name]}`" in cli("list", typed, file, status=2).err
    assert len(cli(*ROWS[name].replace("FILE", file).split()).out.split()) == size
