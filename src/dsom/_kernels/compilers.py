"""Numba's compiler, less the work that makes no kernel faster. Should a later Numba rename what
is replaced here, it only does that work again."""

import gc
from typing import Any, ClassVar

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# They speed up closures and arithmetic on whole arrays, of which kernels have none.
_IDLE_PASSES = {"InlineClosureLikes", "NopythonRewrites"}


class _KernelCode(JITCodeLibrary):
    """The wrapper that unpacks Python's arguments is long, and runs once a call: not optimised."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions if module.name == "wrapper" else []:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class _InlinedCode(JITCodeLibrary):
    """A function that is always inlined is neither optimised alone nor made machine code."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.available_externally


class KernelCompiler(Compiler):
    code: ClassVar[type] = _KernelCode

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.code(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [
                one for one in pipeline.passes if one[0].__name__ not in _IDLE_PASSES
            ]
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        # Searching the compiler's many objects for cycles, again and again, frees little.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class InliningCompiler(KernelCompiler):
    code = _InlinedCode
