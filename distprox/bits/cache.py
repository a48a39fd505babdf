"""Where compiled kernels are kept, and a note of which are there that can be read without loading Numba."""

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
    """Numba notices edits only to the entry point's file, hence the hash of all kernel sources."""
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
    """Only a hint: the note may be from another processor."""
    return os.path.exists(place(kind))


def note(kind: str) -> None:
    with contextlib.suppress(OSError):
        place(kind).touch()
