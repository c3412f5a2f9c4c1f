"""Numba's compiler, without the work that kernels do not need.

Numba optimises every function and makes machine code of it, and does both again in each function that calls it.
Here that is done once: for a step in the kernel that inlines it, and for a long kernel by itself.
"""

from typing import Any

from numba.core import codegen, compiler, compiler_machinery, typed_passes

_LONG_LINES = 1500
"""Of optimised IR. LLVM inlines nothing that long, so a copy in each caller would only be compiled for nothing."""


def _is_long(library: Any) -> bool:
    function = library._get_module_for_linking().get_function(library.symbol)
    return str(function).count("\n") > _LONG_LINES


class _Library(codegen.JITCodeLibrary):
    _linking_libraries: list[Any]

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.called: dict[str, bytes] = {}
        """By their symbols, the machine code of the kernels that this code calls and has no copy of. Callees first."""

    def finalize(self) -> None:
        copied = []
        for library in dict.fromkeys(self._linking_libraries):
            self.called |= getattr(library, "called", {})
            if hasattr(library, "machine_code") and _is_long(library):
                self.called[library.symbol] = library.machine_code
            else:
                copied.append(library)
        self._linking_libraries = copied
        super().finalize()

    def _verify_declare_only_symbols(self) -> None:
        for function in self._final_module.functions:
            if function.is_declaration and function.name.startswith(("_ZN5numba", "_ZN7qcgraph")):
                assert function.name in self.called, f"{function.name} is not linked"

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            # The entry for Python only unpacks the arguments. For a large state it is longer than the kernel itself.
            if function.name.startswith("_ZN7cpython"):
                function.attributes.discard("alwaysinline")
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """Numba would also set up its passes for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _StepLibrary(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _StepLowering(typed_passes.NativeLowering):
    _name = "qcgraph_step_lowering"

    def run_pass(self, state: Any) -> bool:
        name = state.func_id.func_name
        # Numba files a function's code under its entry for Python, which must be a built-in. This one raises KeyError.
        entry = f"{{only a kernel can call {name}}}".format
        state.library = _StepLibrary(state.targetctx.codegen(), name)
        state.flags.no_compile = True
        super().run_pass(state)
        state.targetctx.insert_user_function(entry, state.cr.fndesc, [state.library])
        state.cr = state.cr._replace(cfunc=entry)
        return True


class StepCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_StepLowering if stage is typed_passes.NativeLowering else stage, text) for stage, text in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        compiled = super().compile_extra(function)
        compiled.library.symbol = compiled.fndesc.llvm_func_name
        compiled.library.machine_code = compiled.library._get_compiled_object()
        return compiled
