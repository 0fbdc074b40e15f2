"""Compile a function that is always inlined, without first optimising it and making machine code
of it alone. Should a later Numba rename the method replaced here, it only does that work again."""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _InlinedCode(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.available_externally


class InliningCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _InlinedCode(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
