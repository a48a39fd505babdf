"""Compiles a kernel's `run`, through a cache on disk."""

import contextlib
import functools
import hashlib
import shutil
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from distprox.bits import cache
from distprox.bits.native.objects import OPTIONS, KernelType, expose_functions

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

    Processes that add different entries to one of Numba's indexes at once can mix them up, hence a folder for each
    kernel and processor.
    """
    processor = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    folder = cache.place(str(kernel), processor, numba.__version__)
    return folder if cache.writable(folder) else None
