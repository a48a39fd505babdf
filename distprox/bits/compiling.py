"""The one door to compiled code. It keeps a run going, interpreted, if Numba cannot be used.

`native/` relies on private parts of Numba, which a new release may move. Every kernel also runs interpreted, so that
costs time and changes no result.
"""

import sys
from collections.abc import Callable
from typing import TypeVar

KNOWN_NUMBA = "0.61 to 0.68"

Result = TypeVar("Result")

_failure: str | None = None


def try_native(use: Callable[[], Result]) -> Result | None:
    """Call a function that imports `bits.native` and compiles. Return None if Numba is switched off, or fails."""
    global _failure
    if _failure:
        return None
    try:
        import numba

        return None if numba.config.DISABLE_JIT else use()
    except MemoryError:
        raise
    except Exception as error:
        version = getattr(sys.modules.get("numba"), "__version__", "as installed")
        cause = str(error).strip().partition("\n")[0]
        _failure = (
            f"The search cannot be compiled with Numba {version} ({type(error).__name__}: {cause}), so it runs "
            f"interpreted, which is far slower. Numba {KNOWN_NUMBA} is known to work."
        )
        return None


def failure() -> str | None:
    """Return a warning for the user if compiling has failed in this process."""
    return _failure
