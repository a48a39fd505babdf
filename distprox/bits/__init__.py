"""Sets as integers, and the glue that lets one kernel source run interpreted or compiled.

Importing this package does not load Numba; `distprox.bits.native` does.
"""

from distprox.bits.kernel import Ints, Kernel, Rows, Table, compilable, ints, words_for
from distprox.bits.sets import (
    Bits,
    before,
    either,
    has,
    lowest,
    meets,
    members,
    plus,
    scramble,
    set_of,
    since,
    size_of,
    subset,
    without,
)
from distprox.bits.timer import Timer

__all__ = [
    "Bits",
    "Ints",
    "Kernel",
    "Rows",
    "Table",
    "Timer",
    "before",
    "compilable",
    "either",
    "has",
    "ints",
    "lowest",
    "meets",
    "members",
    "plus",
    "scramble",
    "set_of",
    "since",
    "size_of",
    "subset",
    "without",
    "words_for",
]
