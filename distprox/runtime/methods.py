"""Every method that --method can name. To add one, write its files and name it here.

Local search is not among them, because it finds only some solutions. `driver/optimizing.py` runs it.
"""

from distprox.runtime.branching import Branching
from distprox.runtime.contract.job import Method
from distprox.runtime.counting.method import Components
from distprox.runtime.sharding.coordinator import VisitedSet
from distprox.runtime.stealing.reverse import Reverse

REVERSE = Reverse()
VISITED_SET = VisitedSet()
BRANCHING = Branching()
COMPONENTS = Components()
METHODS: tuple[Method, ...] = (REVERSE, VISITED_SET, BRANCHING, COMPONENTS)


def named(name: str, space: str = "auto") -> list[Method]:
    """Return the methods that `--method` and `--space` admit."""
    return [method for method in METHODS if name in ("auto", method.name) and space in ("auto", method.space)]
