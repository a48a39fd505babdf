"""Sets as integers, and the glue that lets one kernel's source run either interpreted or compiled.

Importing this package does not load Numba. Importing `distprox.bits.native` does.
"""

# ruff: noqa: F401
from distprox.bits.kernel import Ints, Kernel, Rows, SetTable, compilable, first_sets, ints, words_for
from distprox.bits.sets import *  # noqa: F403
from distprox.bits.timer import Timer
