"""Compiles the methods and functions that a kernel's `run` calls, in a fraction of the time that Numba would take.

Numba makes every function ready to be called on its own: it optimizes the function together with all that it calls,
and generates machine code for that. A kernel has about fifty functions, nested ten deep, so most of its code would go
through LLVM many times over. Here a *subroutine* is only translated. All of a kernel's subroutines are then linked and
optimized together, once.
"""

# Numba has no type annotations.
# mypy: allow-subclassing-any, allow-untyped-decorators

import functools
from collections.abc import Callable
from graphlib import TopologicalSorter
from typing import Any

from llvmlite.binding import Linkage
from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from distprox.bits.native.ir import Builder, Value

# The passes of Numba that kernels need. They have no closures, `with` blocks, array expressions or literal loops.
PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = PassManager("subroutine")
        for each in PASSES:
            manager.add_pass(each, each.name())
        manager.finalize()
        return [manager]


class _Unoptimized(JITCodeLibrary):
    """The library of one subroutine. It records the libraries that it calls, and leaves linking them to the kernel."""

    def _optimize_functions(self, module: Any) -> None:
        """Optimize nothing. Numba's own method also sets the data layout, so this does too."""
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


def _in_linking_order(libraries: list[Any]) -> list[Any]:
    """Return these libraries and all that they call, directly or not, with each caller before its callees.

    The order matters, since LLVM links a function only if the code that it has linked so far calls it.
    """
    callees: dict[Any, list[Any]] = {}
    pending = list(libraries)
    while pending:
        library = pending.pop()
        if library not in callees:
            # Numba's own libraries already hold all that they call.
            callees[library] = library._linking_libraries if isinstance(library, _Unoptimized) else []
            pending += callees[library]
    callees_first = list(TopologicalSorter(callees).static_order())
    return callees_first[::-1]


class _WholeKernel(JITCodeLibrary):
    """The library of an entry point, with all its subroutines."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        self._linking_libraries = _in_linking_order(self._linking_libraries)
        super().finalize()

    def _optimize_final_module(self) -> None:
        # Nothing else can call a subroutine. Once LLVM knows that, it inlines more, and drops the unused error codes.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith("_Z"):
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class EntryPipeline(compiler.CompilerBase):
    """How to compile a function that Python calls."""

    def define_pipelines(self) -> list[Any]:
        self.state.library = _WholeKernel(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return [compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)]


@functools.cache
def translated(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Return Numba's result for a function with these types of arguments. It has a signature, but no machine code."""
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
    flags.error_model = "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Unoptimized(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        typing, target, function, arguments, None, flags, {}, library=library, pipeline_class=_Pipeline
    )


def expose(function: Any, choose: Callable[..., Any] | None = None, first: Any = types.Any) -> None:
    """Let compiled code call a function, as a subroutine.

    `choose` gets the types of the arguments, and returns the function to compile in its place, or None if it does not
    serve them. `first` is the class of the types that the first argument may have.
    """

    def generic(_template: Any, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        typed = tuple(map(types.unliteral, arguments))
        source = choose(*typed) if choose else function
        return source and translated(source, typed).signature

    @lower_builtin(function, first, types.VarArg(types.Any))
    def lower(context: Any, builder: Builder, typed: Any, arguments: Any) -> Value:
        source = choose(*typed.args) if choose else function
        return emit_call(context, builder, translated(source, typed.args), arguments)

    infer_global(function)(type("SubroutineTemplate", (AbstractTemplate,), {"generic": generic}))


def emit_call(context: Any, builder: Builder, subroutine: Any, arguments: Any) -> Value:
    """Emit a call of a result of `translated`."""
    context.add_linking_libs([subroutine.library])
    return context.call_internal(builder, subroutine.fndesc, subroutine.signature, arguments)
