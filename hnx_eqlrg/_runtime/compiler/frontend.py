"""From a kernel's Python to LLVM code: Numba's own passes, with less to do."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from .allocation import ALLOCATORS
from .backend import Compiled, Part
from .lowering import Lower

_Types = tuple[types.Type, ...]


class Translator:
    """A kernel's translations, by the types of its arguments."""

    def __init__(self, function: Callable[..., Any], counts_references: bool) -> None:
        self._function, self._counts_references = function, counts_references
        self._known: dict[_Types, Compiled] = {}
        self.type = _function_type(self, inspect.signature(function))

    def translation(self, args: _Types) -> Compiled:
        if args not in self._known:
            self._known[args] = self._translate(args)
        return self._known[args]

    def _translate(self, args: _Types) -> Compiled:
        flags: Any = compiler.Flags()
        flags.nrt, flags.error_model = self._counts_references, "numpy"
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        context = cpu_target.target_context
        library = Part(context.codegen(), self._function.__qualname__)
        pipeline = _Pipeline(_Typing(), context, library, args, None, flags, {})
        return pipeline.compile_extra(self._function)


def _function_type(translator: Translator, parameters: inspect.Signature) -> Any:
    """The type by which one kernel calls another."""

    class Call(templates.AbstractTemplate):
        key = translator

        def generic(self, args: _Types, kws: dict[str, types.Type]) -> Any:
            # A constant counts as any number, or each would get its own translation.
            args = templates.fold_arguments(
                parameters,
                args,
                kws,
                lambda _, __, given: types.unliteral(given),
                lambda _, __, default: types.Omitted(default),
                None,
            )
            return translator.translation(args).signature.replace(pysig=parameters)

    @lower_builtin(translator, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        callee = translator.translation(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, args)

    return types.Function(Call)


_operator_signatures: dict[tuple[Any, _Types], Any] = {}


class _Typing:
    """Numba's typing context, with our allocators and a memory for operators."""

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_getattr(self, owner: types.Type, name: str) -> Any:
        if name in ALLOCATORS and owner == types.Module(np):
            return self.resolve_value_type(ALLOCATORS[name])
        return cpu_target.typing_context.resolve_getattr(owner, name)

    def resolve_function_type(self, function: Any, args: _Types, kws: Any) -> Any:
        """Numba tries dozens of candidates for every `+`, in every round."""
        resolve = cpu_target.typing_context.resolve_function_type
        operator = getattr(function, "typing_key", function)
        if getattr(operator, "__module__", None) != "_operator":
            return resolve(function, args, kws)
        key = operator, tuple(args)
        if key not in _operator_signatures:
            _operator_signatures[key] = resolve(function, args, kws)
        return _operator_signatures[key]


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "hnx_eqlrg_lowering"
    lowering_class = Lower


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        # Both are slow even where they find nothing. Kernels need no fused arrays.
        skipped: list[type] = [typed_passes.NopythonRewrites]
        if not any(map(inspect.iscode, self.state.func_id.code.co_consts)):
            skipped.append(untyped_passes.InlineClosureLikes)
        manager.passes = [
            (_Lowering if own is typed_passes.NativeLowering else own, description)
            for own, description in manager.passes
            if own not in skipped
        ]
        manager.finalize()
        return [manager]
