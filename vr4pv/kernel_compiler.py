"""Numba's compiler, less the work whose result is never used.

Numba optimises every function and makes machine code of it, and does both again in each caller.
Here only a function that Python calls gets that, once, with all its helpers linked in.
"""

import gc
from types import SimpleNamespace
from typing import Any

from llvmlite.binding import parse_assembly
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from vr4pv.kernel_cache import KernelCache

_WRAPPER = "_ZN7cpython"
"""The name of the code that unpacks Python's arguments starts so."""


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        """Numba sets its passes up for every function that is merely declared, too."""
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            if not function.is_declaration and not function.name.startswith(_WRAPPER):
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def serialize_using_object_code(self) -> Any:
        """Numba stores bitcode too, which is slow to load. No kernel is linked into another, so
        that only has to name the functions."""
        names = (function.name for function in self.get_defined_functions())
        stubs = "".join(f'define void @"{name}"() {{ ret void }}\n' for name in names)
        return (
            self.name,
            "object",
            (self._get_compiled_object(), parse_assembly(stubs).as_bitcode()),
        )


class _HelperLibrary(_KernelLibrary):
    """LLVM code that is only ever linked into a kernel."""

    codegen: Any = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        """The kernel is optimised as a whole."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Compiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        state = self.state
        state.flags.no_cfunc_wrapper = True
        library = _HelperLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        # Its many objects live until it is done, so a search for garbage would find little.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            if collecting:
                gc.enable()


class Helper(CPUDispatcher):
    """A compiled function that only other compiled functions may call."""

    def __init__(self, function: Any, **options: Any) -> None:
        options |= {"nopython": True, "boundscheck": None}
        options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, {}, options, _Compiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile it anew for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class Kernel(CPUDispatcher):
    """A compiled function that Python calls, kept on disk. To other kernels it is a `Helper`."""

    def __init__(self, function: Any, **options: Any) -> None:
        self._helper = Helper(function, **options)
        options |= {"nopython": True, "boundscheck": None, "nogil": True}
        super().__init__(function, {}, options, _Compiler)
        self._cache = KernelCache(self)

    @property
    def _numba_type_(self) -> Any:
        return self._helper._numba_type_
