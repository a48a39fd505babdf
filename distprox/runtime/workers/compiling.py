"""When a kind of kernel is worth compiling. That changes no output, so it may go by the clock.

The cost is known and the work left is not. To pay once about a third as much has been spent interpreted is then never
far wrong, and errs towards a filled cache, which every later run gains from.
"""

import sys

from distprox.bits import cache

# The seconds of interpreted search before a kernel is compiled; before a cached one is loaded, with Numba; and before
# one is loaded if Numba is there already.
BEFORE_COMPILING, BEFORE_NUMBA, BEFORE_LOADING = 1.5, 0.1, 0.01
SHARE_OF_TIME_LIMIT = 0.25  # at most, or a short run could be repeated for ever and never fill the cache


class CompilePolicy:
    """Of one kind of kernel, over all the jobs in this process, so that many small jobs get compiled too."""

    def __init__(self, kind: str) -> None:
        self.kind, self.spent, self.loaded = kind, 0.0, False

    @property
    def cached(self) -> bool:
        return self.loaded or cache.is_noted(self.kind)

    def due(self, time_limit: float | None) -> bool:
        if self.loaded:
            return True
        patience = BEFORE_COMPILING
        if self.cached:
            patience = BEFORE_LOADING if "numba" in sys.modules else BEFORE_NUMBA
        if time_limit:
            patience = min(patience, SHARE_OF_TIME_LIMIT * time_limit)
        return self.spent >= patience

    def settle(self) -> None:
        """Note that it has been compiled here."""
        self.loaded = True
        cache.note(self.kind)
