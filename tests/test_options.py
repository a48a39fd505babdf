import inspect
import pydoc
import subprocess
import sys
from pathlib import Path

import pytest

import distprox
from distprox.cli.commands import commands
from distprox.options import declared


def test_each_option_is_a_flag_and_a_described_keyword():
    flags, text = {option.name for option in commands.commands["list"].params}, pydoc.render_doc(distprox.maximal_sets)
    for name, option in declared().items():
        assert name in flags and option.help in text
        assert inspect.signature(distprox.maximal_sets).parameters[name].default == option.default


def test_a_type_checker_rejects_a_wrong_keyword_or_value(tmp_path):
    pytest.importorskip("mypy")
    calls = (f'distprox.count("g.txt", "forest", {keyword})' for keyword in ("limit=3", "limt=3", 'workers="two"'))
    (tmp_path / "use.py").write_text("\n".join(["import distprox", *calls]))
    flags = "--follow-imports=silent", "--no-site-packages", f"--cache-dir={tmp_path / 'cache'}"
    command = [sys.executable, "-m", "mypy", *flags, tmp_path / "use.py"]
    run = subprocess.run(command, cwd=Path(distprox.__file__).parents[1], capture_output=True, text=True)
    assert [line.split(":")[1] for line in run.stdout.splitlines() if ": error:" in line] == ["3", "4"]


def test_text_for_a_switch_is_read_as_a_word():
    graph = [(0, 1), (1, 2)]
    assert [distprox.count(graph, "independent-set", best=word) for word in ("false", "True")] == [2, 1]
    with pytest.raises(distprox.InputError, match="true or false"):
        distprox.count(graph, "independent-set", best="perhaps")
