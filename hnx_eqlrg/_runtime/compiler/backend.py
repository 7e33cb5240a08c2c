"""From a kernel's translation to machine code, and from that to bytes and back."""

import copy
import pickle
from collections.abc import Iterator
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, serialize
from numba.core.compiler import CompileResult
from numba.core.environment import Environment
from numba.core.registry import cpu_target

# A `CompileResult`, whose fields type checkers cannot see.
Compiled = Any

# Numba's pass that cancels pairs of these finds them by name.
_COUNTING = ("NRT_incref", "NRT_decref")
# About two loops, before any optimization.
_MAX_INLINED_BLOCKS = 30


class Part(codegen.JITCodeLibrary):
    """The LLVM code of one kernel, not optimized and not linked to its callees."""

    def add_ir_module(self, module: Any) -> None:
        # LLVM inlines whatever has one caller, and is slow on the giants that result.
        for function in module.functions:
            if len(function.blocks) > _MAX_INLINED_BLOCKS:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _Program(Part):
    """All that a kernel needs, of which only the function `entry` is visible."""

    finalize = codegen.JITCodeLibrary.finalize

    def __init__(self, part: Part, entry: str) -> None:
        super().__init__(part.codegen, part.name)
        self.enable_object_caching()
        self._entry = entry
        for library in _with_callees(part, set()):
            if isinstance(library, Part):
                self._final_module.link_in(library._final_module, preserve=True)
            else:
                self.add_linking_library(library)

    def add_ir_module(self, wrapper: Any) -> None:
        # It only unpacks Python's arguments, which is not worth optimizing.
        for attribute in ("noinline", "optnone"):
            wrapper.get_global(self._entry).attributes.add(attribute)
        super().add_ir_module(wrapper)

    def _optimize_final_module(self) -> None:
        module, visible = self._final_module, (self._entry, *_COUNTING)
        for function in module.functions:
            if not function.is_declaration and function.name not in visible:
                function.linkage = "internal"
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        # Unrolling doubles the code, and most loops here are over a node's few links.
        tuning.loop_unrolling = tuning.slp_vectorization = False
        tuning.loop_vectorization = True
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        # Counting references hides loops from the optimizer, so most of it goes first.
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, builder)
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(module, builder)


def _with_callees(library: Any, seen: set[Any]) -> Iterator[Any]:
    if library not in seen:
        seen.add(library)
        yield library
        if isinstance(library, Part):  # Numba's own libraries contain their callees.
            for callee in library._linking_libraries:
                yield from _with_callees(callee, seen)


def program_of(translation: Compiled) -> Compiled:
    """Machine code that Python can call, and that releases the GIL."""
    # The wrapper keeps Python objects in an environment, which Numba finds by name. So
    # that name must differ from the one that the kernel has inside other programs.
    function = copy.copy(translation.fndesc)
    function.env_name += ".entry"
    environment = Environment.from_fndesc(function)
    library = _Program(translation.library, function.llvm_cpython_wrapper_name)
    context = translation.target_context.subtarget(
        environment=environment, fndesc=function
    )
    with context.push_code_library(library):
        context.create_cpython_wrapper(
            library, function, environment, translation.call_helper, release_gil=True
        )
    entry_point = context.get_executable(library, function, environment)
    return translation._replace(
        library=library,
        entry_point=entry_point,
        fndesc=function,
        environment=environment,
        type_annotation=None,
    )


def to_bytes(program: Compiled) -> bytes | None:
    """None if the code holds addresses, which are valid in this process alone."""
    if program.library.has_dynamic_globals:
        return None
    return serialize.dumps(program._reduce())


def from_bytes(payload: bytes) -> Compiled:
    load_numba()
    return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))


def load_numba() -> None:
    """Import the parts that Numba leaves until it first compiles."""
    cpu_target.target_context.refresh()


def processor() -> object:
    """What the machine code is made for."""
    return cpu_target.target_context.codegen().magic_tuple()
