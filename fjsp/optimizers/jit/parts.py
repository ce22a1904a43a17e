"""Compiling the functions that kernels call, as parts that are optimized only in the kernel.

Numba would optimize each function together with all that it calls, and make machine code of it. So
the innermost would be compiled again at every level of calls, which is most of the wait.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

Function = Callable[..., Any]


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """If Numba stops calling these two methods, compiling is only slower."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register(function: Function, choose: Callable[..., Function], *, is_inline: bool) -> None:
    """Let kernels call a function, by position. `choose` gives its body for the argument types."""

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, kinds: tuple[Any, ...], _: object) -> Any:
            kinds = tuple(map(types.unliteral, kinds))
            return _compile(choose(*kinds), kinds, is_inline).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = _compile(choose(*signature.args), signature.args, is_inline)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, arguments)

    infer_global(function, types.Function(Call))
    lower_builtin(function, types.VarArg(types.Any))(call)


@cache
def _compile(function: Function, kinds: tuple[Any, ...], is_inline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", is_inline
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Part(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, kinds, None, flags, {}, library)
