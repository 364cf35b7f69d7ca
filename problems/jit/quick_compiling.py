"""Compiling with less waste, since a first run waits for it.

numba optimises each function, makes machine code of it, and then does both again in every caller. It also
compiles a function anew for each constant that it is called with. Here a function that only kernels call is
translated once, and optimised only as part of its kernels.
"""

from typing import Any

from numba import types
from numba.core import codegen, compiler, compiler_machinery, registry, typed_passes


class _UnoptimisedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a function for its callers to link. It never becomes machine code itself."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringToLink(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "slotopt_lowering_to_link"

    def run_pass(self, state: Any) -> bool:
        state.library = _UnoptimisedLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        flags = state.flags
        state.flags = flags.copy()
        state.flags.no_compile = True
        super().run_pass(state)
        state.flags = flags
        # numba knows a function by its entry point, which must be a built-in. Nothing calls this one.
        entry_point = object().__sizeof__
        state.targetctx.insert_user_function(entry_point, state["cr"].fndesc, [state.library])
        state["cr"] = state["cr"]._replace(cfunc=entry_point)
        return True


class _CompilerToLink(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_LoweringToLink if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


class InnerFunction(registry.CPUDispatcher):  # type: ignore[misc]
    """A function that only compiled code can call."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(
            function, targetoptions={"nopython": True, **options}, pipeline_class=_CompilerToLink
        )

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile for the types of the arguments, and not for their values."""
        return super().get_call_template([types.unliteral(each) for each in args], kws)
