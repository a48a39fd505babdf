"""Compiles a kernel's `run`, through a cache on disk.

Numba's own cache would run stale or damaged machine code. So each kernel gets a folder that is named for all that its
code depends on, and a file in it is loaded only if its hash has been recorded.
"""

import contextlib
import functools
import gc
import hashlib
import shutil
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from distprox.bits import cache
from distprox.bits.native.objects import OPTIONS, KernelType, expose_functions
from distprox.bits.native.subroutines import EntryPipeline

_lock = threading.Lock()
_compiled: dict[str, Callable[..., Any]] = {}


def entry_point(kernel: KernelType) -> Callable[[int], None]:
    """Return a function that takes the address of a kernel's block and calls its `run`."""
    return compiled(_run, (kernel,), str(kernel))


def compiled(function: Callable[..., Any], arguments: tuple[Any, ...], name: str) -> Callable[..., Any]:
    """Return the compiled function. It runs without the GIL, and does not check the types of its arguments."""
    if name in _compiled:  # This needs no lock, which another thread may hold for seconds.
        return _compiled[name]
    with _lock, _without_garbage_collection():
        if name not in _compiled:
            expose_functions()
            folder, compile_in = _cache_folder(name), functools.partial(_compile, function, arguments)
            try:
                _compiled[name] = compile_in(None) if folder is None else _checked(compile_in, folder)
            except Exception:
                if folder is None:
                    raise
                # A damaged cache or a full disk must not fail the run. A real error comes back at once.
                shutil.rmtree(folder, ignore_errors=True)
                _compiled[name] = compile_in(None)
        return _compiled[name]


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects that stay alive, and scanning them would take a quarter of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _run(kernel: Any) -> None:
    kernel.run()


def _checked(compile_in: Callable[[Path], Any], folder: Path) -> Any:
    """Numba would run damaged machine code, so a file of it is loaded only if an empty file is named for its hash."""

    def seal_of(code: Path) -> Path:
        return folder / hashlib.sha256(code.read_bytes()).hexdigest()

    for code in folder.rglob("*.nbc"):
        if not seal_of(code).exists():
            code.unlink(missing_ok=True)
    entry = compile_in(folder)
    for code in folder.rglob("*.nbc"):
        with contextlib.suppress(OSError):
            seal_of(code).touch()
    return entry


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...], folder: Path | None) -> Any:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:  # Numba reads the setting here, and only here.
        dispatcher = numba.njit(cache=folder is not None, nogil=True, pipeline_class=EntryPipeline, **OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if folder is not None:
        if not Path(dispatcher.stats.cache_path).resolve().is_relative_to(folder.resolve()):
            # Numba's settings have put its cache elsewhere, where it would outlive an upgrade of our source.
            return _compile(function, arguments, None)
        _load(dispatcher, arguments)
    return functools.partial(_call, dispatcher, dispatcher.compile(arguments))


def _load(dispatcher: Any, arguments: tuple[Any, ...]) -> None:
    """Load a kernel from the cache, if it is there.

    Numba's own way first imports all that it can compile, and SciPy, which takes ten times as long as this. If its
    private parts change, `compile` still goes that way.
    """
    with contextlib.suppress(AttributeError, TypeError), global_compiler_lock:
        rtsys.initialize(dispatcher.targetctx)
        if (result := dispatcher._cache._load_overload(arguments, dispatcher.targetctx)) is not None:
            dispatcher.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
            dispatcher.add_overload(result)


def _call(_owner: Any, entry: Callable[..., Any], *arguments: Any) -> Any:
    return entry(*arguments)


def _cache_folder(name: str) -> Path | None:
    """Return a writable folder for this kernel alone, or None.

    Processes that add different entries to one of Numba's indexes at once can mix them up, hence a folder for each
    kernel and processor.
    """
    processor = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    folder = cache.place(name, processor, numba.__version__)
    return folder if cache.writable(folder) else None
