"""Compiles a kernel's `run`, through a cache on disk."""

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

from distprox.bits.native.objects import OPTIONS, KernelType, expose_functions
from distprox.version import source_digest

KERNEL_PACKAGES = ("bits", "search", "problems")

_lock = threading.Lock()
_compiled: dict[KernelType, Callable[[int], None]] = {}


def entry_point(kernel: KernelType) -> Callable[[int], None]:
    """A function that takes the address of a kernel's block and calls its `run`, without the GIL."""
    with _lock:
        if kernel not in _compiled:
            expose_functions()
            folder = _cache_folder(kernel)
            try:
                _compiled[kernel] = _compile(kernel, None) if folder is None else _compile_checked(kernel, folder)
            except Exception:
                if folder is None:
                    raise
                # A damaged cache or a full disk must not fail the run. A real error comes back at once.
                shutil.rmtree(folder, ignore_errors=True)
                _compiled[kernel] = _compile(kernel, None)
        return _compiled[kernel]


def is_cached(kernel: KernelType) -> bool:
    """Whether `entry_point` would only have to load it."""
    return kernel in _compiled or ((folder := _cache_folder(kernel)) is not None and any(folder.rglob("*.nbc")))


def _run(kernel: Any) -> None:
    kernel.run()


def _compile_checked(kernel: KernelType, folder: Path) -> Any:
    """Numba would run damaged machine code, so a file of it is loaded only if an empty file is named for its hash."""

    def seal_of(code: Path) -> Path:
        return folder / hashlib.sha256(code.read_bytes()).hexdigest()

    for code in folder.rglob("*.nbc"):
        if not seal_of(code).exists():
            code.unlink(missing_ok=True)
    entry = _compile(kernel, folder)
    for code in folder.rglob("*.nbc"):
        with contextlib.suppress(OSError):
            seal_of(code).touch()
    return entry


def _compile(kernel: KernelType, folder: Path | None) -> Any:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:  # Numba reads the setting here, and only here
        dispatcher = numba.njit(cache=folder is not None, nogil=True, **OPTIONS)(_run)
    finally:
        numba.config.CACHE_DIR = previous
    return functools.partial(_call, dispatcher, dispatcher.compile((kernel,)))


def _call(_owner: Any, entry: Callable[[int], None], address: int) -> None:
    entry(address)


def _cache_folder(kernel: KernelType) -> Path | None:
    """A writable folder for this kernel alone, or None.

    Numba notices edits only to the entry point's file, hence the hash of all kernel sources. And processes that add
    different entries to one of its indexes at once can mix them up, hence a folder for each kernel and processor.
    """
    processor = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    sources = source_digest(*KERNEL_PACKAGES)
    key = repr((str(kernel), sources, processor, numba.__version__, sys.version))
    root = os.environ.get("DISTPROX_CACHE") or platformdirs.user_cache_dir("distprox")
    folder = Path(root, hashlib.sha256(key.encode()).hexdigest()[:24])
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return None
