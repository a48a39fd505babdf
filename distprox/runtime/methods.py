"""Every method. To add one, write its files and name it here."""

from distprox.runtime.contract.job import Method
from distprox.runtime.counting.method import Components
from distprox.runtime.sharding.coordinator import VisitedSet
from distprox.runtime.stealing.branching import Branching
from distprox.runtime.stealing.reverse import Reverse

METHODS: tuple[Method, ...] = (Reverse(), VisitedSet(), Branching(), Components())
