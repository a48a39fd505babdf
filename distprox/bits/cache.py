"""Where compiled kernels are kept on disk.

Beside them are *notes*: empty files that say which kernels are there. A worker can read those without loading Numba,
and so knows whether a change to compiled code would be quick.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
from pathlib import Path

import platformdirs

from distprox.version import source_digest

KERNEL_PACKAGES = ("bits", "search", "problems")


def place(*key: object) -> Path:
    """Return the path in the cache for a key.

    Numba notices edits only to the file of the function that it was given, so the path has a hash of all kernel
    sources.
    """
    text = repr((*key, source_digest(*KERNEL_PACKAGES), sys.version))
    root = os.environ.get("DISTPROX_CACHE") or platformdirs.user_cache_dir("distprox")
    return Path(root, hashlib.sha256(text.encode()).hexdigest()[:24])


def writable(folder: Path) -> bool:
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def is_noted(kind: str) -> bool:
    """Return whether a kernel of this kind has been compiled. It is only a hint, as it may be for another processor."""
    return os.path.exists(place(kind))


def note(kind: str) -> None:
    with contextlib.suppress(OSError):
        place(kind).touch()
