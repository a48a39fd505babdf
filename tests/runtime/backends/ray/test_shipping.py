"""The user's code must arrive in a process that cannot import it, and installed packages must not travel."""

import importlib
import pickle
import subprocess
import sys

import numpy as np
import pytest

from distprox.errors import InputError
from distprox.runtime.backends.ray.shipping import by_value


@pytest.fixture
def module_from(tmp_path, monkeypatch):
    def load(source):
        (tmp_path / "shipped.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        return importlib.import_module("shipped")

    yield load
    sys.modules.pop("shipped", None)


def test_a_recursive_cached_helper_travels(module_from):
    module = module_from(
        "import functools\n"
        "@functools.cache\n"
        "def fibonacci(n): return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)\n"
        "def mapper(n): return fibonacci(n)\n"
    )
    sent = pickle.dumps(by_value(module.mapper, ("shipped",)))
    source = "import pickle, sys; print(pickle.load(sys.stdin.buffer)()(80))"
    run = subprocess.run([sys.executable, "-c", source], input=sent, capture_output=True)
    assert run.stdout == b"23416728348467685\n", run.stderr


def test_a_package_that_is_installed_anywhere_on_the_path_goes_by_name(module_from, tmp_path):
    (tmp_path / "shipped-1.0.dist-info").mkdir()
    (tmp_path / "shipped-1.0.dist-info/RECORD").write_text("shipped.py,,\n")
    module = module_from("import threading\nlock = threading.Lock()\ndef locked(): return lock.locked()\n")
    assert by_value(module.locked, ("shipped",))() is module.locked
    assert by_value(np.add, ("numpy",))() is np.add


def test_what_cannot_travel_gets_advice(module_from):
    module = module_from("import threading\nlock = threading.Lock()\ndef locked(): return lock.locked()\n")
    with pytest.raises(InputError, match="inside the function that uses it"):
        by_value(module.locked, ("shipped",))
