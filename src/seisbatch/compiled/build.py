"""Compile a numba kernel to an object file that runs without numba."""

from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from seisbatch.compiled.cache import ENTRY_POINT
from seisbatch.compiled.lanes import OPTIONS
from seisbatch.compiled.processor import target_machine


def build_object(kernel: Any, arguments: tuple[Any, ...]) -> bytes:
    """Machine code for `kernel` on arguments of these types, which it takes as `Packed` words."""
    return target_machine().emit_object(optimised_module(kernel, arguments))


def optimised_module(kernel: Any, arguments: tuple[Any, ...]) -> Any:
    """The same as LLVM's intermediate code, in one function."""
    kinds = _numba_type(arguments)

    @intrinsic
    def unflatten(_: Any, words: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _Words(context, builder, values[0]).take(kinds)

        return kinds(words), lower

    options = {name: OPTIONS[name] for name in ("error_model", "_nrt")}
    entry = numba.cfunc(types.void(types.CPointer(types.int64)), **options)(
        lambda words: kernel(*unflatten(words))
    )
    module = llvm.parse_assembly(entry.inspect_llvm())
    for function in module.functions:
        if function.name == entry.native_name:
            function.name = ENTRY_POINT
        elif not function.is_declaration:
            function.linkage = "internal"
    passes = llvm.create_pass_builder(target_machine(), llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    # An unresolved symbol would end the process when the code is loaded, so it is refused here.
    outside = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if outside:
        raise TypeError(f"{kernel.__name__} may not allocate, raise or call a library, but needs {outside}")
    return module


def _numba_type(value: Any) -> Any:
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_numba_type(item) for item in value], type(value))
    kind = numba.typeof(value)
    return kind.copy(readonly=False, layout="C") if isinstance(kind, types.Array) else kind


class _Words:
    """Emits the code that rebuilds arguments from a list of 64-bit words."""

    def __init__(self, context: Any, builder: Any, pointer: Any) -> None:
        self.context, self.builder, self.pointer = context, builder, pointer
        self.position = -1

    def take(self, kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self.context.make_tuple(self.builder, kind, [self.take(item) for item in kind])
        if isinstance(kind, types.Array):
            return self._array(kind)
        return self.builder.bitcast(self._next(), self.context.get_value_type(kind))

    def _next(self) -> Any:
        self.position += 1
        return self.builder.load(cgutils.gep(self.builder, self.pointer, self.position))

    def _array(self, kind: Any) -> Any:
        array = self.context.make_array(kind)(self.context, self.builder)
        data = self.builder.inttoptr(self._next(), array.data.type)
        shape = [self._next() for _ in range(kind.ndim)]
        strides = [ir.IntType(64)(kind.dtype.bitwidth // 8)]
        for length in reversed(shape[1:]):
            strides.insert(0, self.builder.mul(strides[0], length))
        populate_array(array, data, shape, strides, strides[-1], None)
        return array._getvalue()
