"""From a kernel's Python to LLVM code: Numba's own passes, with less to do."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from .allocation import ALLOCATORS
from .backend import Part

_Types = tuple[types.Type, ...]


class Translator:
    """A kernel's translations, by the types of its arguments."""

    def __init__(self, function: Callable[..., Any], counts_references: bool) -> None:
        self._function, self._counts_references = function, counts_references
        self._known: dict[_Types, compiler.CompileResult] = {}
        self.type = _function_type(self, inspect.signature(function))

    def translation(self, args: _Types) -> compiler.CompileResult:
        if args not in self._known:
            self._known[args] = self._translate(args)
        return self._known[args]

    def _translate(self, args: _Types) -> compiler.CompileResult:
        flags = compiler.Flags()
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


class _Lower(lowering.Lower):
    """Counts no references to arguments and their fields: the caller holds them."""

    def init(self) -> None:
        super().init()
        self._counts_references = self.context.enable_nrt
        self._values = defaultdict(list)
        for block in self.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                self._values[assignment.target.name].append(assignment.value)

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Assign):
            borrowed = self._is_borrowed(inst.target.name)
        else:
            borrowed = isinstance(inst, ir.Del) and self._is_borrowed(inst.value)
        self.context.enable_nrt = self._counts_references and not borrowed
        super().lower_inst(inst)
        self.context.enable_nrt = self._counts_references

    def _is_borrowed(self, name: str) -> bool:
        if len(self._values[name]) != 1:
            return False
        (value,) = self._values[name]
        if isinstance(value, ir.Var):
            return self._is_borrowed(value.name)
        if isinstance(value, ir.Expr):
            return (
                value.op in ("getattr", "static_getitem", "exhaust_iter")
                and isinstance(self.typeof(value.value.name), types.BaseTuple)
                and self._is_borrowed(value.value.name)
            )
        return isinstance(value, ir.Arg)


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "hnx_eqlrg_lowering"
    lowering_class = _Lower


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Lowering if own is typed_passes.NativeLowering else own, description)
            for own, description in manager.passes
        ]
        manager.finalize()
        return [manager]
