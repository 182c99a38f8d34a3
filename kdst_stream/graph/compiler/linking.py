"""Each function is optimised once, and only kernels are turned into machine code.

Numba copies all that a function calls into it, optimises the whole again and makes machine code of
it, at every level of calls. Here a step stays raw until it is inlined, and a routine is joined to
its caller only after that has been optimised, unless it calls no other and may be worth inlining.
The `ablations` of docs/performance.md have what that saves of a first run.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler


class _Kernel(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba's unit of compiled code, which puts off linking the routines that it calls."""

    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self.routines: dict[_Routine, None] = {}  # that are joined to it late, in order
        self.is_leaf = True
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Step):
            self.routines |= library.routines
            self.is_leaf &= library.is_leaf
        elif isinstance(library, _Routine):
            self.is_leaf = False
            if not library.is_leaf:
                self.routines[library] = None
                return
        super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module do this work as well."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        for routine in self.routines:
            self._final_module.link_in(routine._get_module_for_linking(), preserve=True)


class _Inner(_Kernel):
    """Python never calls it, so it needs no address and no environment."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, _: str) -> int:
        self._ensure_finalized()
        return 0

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Routine(_Inner):
    """Optimised once, by itself."""


class _Step(_Inner):
    def _optimize_final_module(self) -> None:
        """It is optimised where it is inlined."""


def _pipeline(library: type[_Kernel]) -> type:
    """Numba's usual compiler, which fills one of our libraries in place of its own."""

    class Pipeline(compiler.Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            return super().compile_extra(function)

    return Pipeline


KERNEL, ROUTINE, STEP = map(_pipeline, (_Kernel, _Routine, _Step))
