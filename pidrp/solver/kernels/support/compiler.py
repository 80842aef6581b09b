"""Compile an entry point and all its kernels as one unit, without the rules that it does not use.

Left alone, Numba optimises each function and turns it into machine code, and does so again within
every caller. This module rests on Numba's private API, hence the upper pin on its version.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir as llvm
from numba.core import compiler, cpu, ir, types, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.registry import cpu_target

from pidrp.solver.kernels.support.reference import Reference

# A field of this name is True or None, so its type tells whether a problem uses that rule.
RULE_PREFIX = "has_"
# Kernels have no closures, no `with` and no literal containers.
_IDLE_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
)


def compile_kernel(
    function: Callable[..., Any], arguments: tuple[Any, ...], *, inline: bool
) -> Any:
    flags = compiler.Flags()
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    context: cpu.CPUContext = cpu_target.target_context
    return compiler.compile_extra(
        cpu_target.typing_context, context, function, arguments, None, flags, {},
        library=_KernelLibrary(context.codegen(), function.__name__),
        pipeline_class=_KernelCompiler,
    )  # fmt: skip


class EntryPointCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        name = self.state.func_id.func_qualname
        self.state.library = _EntryPointLibrary(self.state.targetctx.codegen(), name)
        self.state.library.enable_object_caching()
        return list(super().define_pipelines())


class _KernelCompiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        usual = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes = PassManager("kernel")
        passes.passes = [step for step in usual.passes if step[0] not in _IDLE_PASSES]
        passes.add_pass_after(_FoldRules, untyped_passes.IRProcessing)
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class _FoldRules(FunctionPass):  # type: ignore[misc]
    """Turn `net.has_products` and the like into constants, whose dead branches Numba prunes."""

    _name = "pidrp_fold_rules"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        kinds = dict(zip(state.func_ir.arg_names, state.args, strict=True))
        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                read = statement.value
                if getattr(read, "op", None) == "getattr" and read.attr.startswith(RULE_PREFIX):
                    owner: Reference = kinds[read.value.name]
                    statement.value = ir.Const(owner.field(read.attr)[1] != types.none, read.loc)
                    state.func_ir._definitions[statement.target.name] = [statement.value]
        return True


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Holds a kernel as it was lowered, for an entry point to link."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            for argument in function.args if function.blocks else ():
                # Nothing writes to the tuples of arrays, so loops need not read them again.
                if isinstance(getattr(argument.type, "pointee", None), llvm.LiteralStructType):
                    argument.add_attribute("noalias")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _EntryPointLibrary(JITCodeLibrary):  # type: ignore[misc]
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        needed = list(dict.fromkeys(self._linking_libraries))
        for library in needed:  # Grows on the way, up to all that the entry point reaches.
            if isinstance(library, _KernelLibrary):
                needed += [
                    new for new in dict.fromkeys(library._linking_libraries) if new not in needed
                ]
        kernels = [library for library in needed if isinstance(library, _KernelLibrary)]
        for library in kernels:
            self._final_module.link_in(library._final_module, preserve=True)
        for library in kernels:
            for function in library.get_defined_functions():
                self._final_module.get_function(function.name).linkage = "internal"
        self._linking_libraries = [library for library in needed if library not in kernels]
        super().finalize()
