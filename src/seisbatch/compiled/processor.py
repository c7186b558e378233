"""The processor that kernels are compiled for."""

import os
from functools import cache
from typing import Any, NamedTuple


class Processor(NamedTuple):
    triple: str
    name: str
    features: str
    llvm_version: tuple[int, ...]

    @property
    def vector_bits(self) -> int:
        """Of the widest registers. A kernel's vector of eight doubles takes as many of them as it needs."""
        features = self.features.split(",")
        return 512 if "+avx512f" in features else 256 if "+avx" in features else 128


def target_machine() -> Any:
    import llvmlite.binding as llvm

    triple, name, features, _ = processor()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(cpu=name, features=features, opt=3, codemodel="jitdefault", jit=True)


@cache
def processor() -> Processor:
    """What to compile for. numba's variables for another processor are obeyed."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name else llvm.get_host_cpu_features().flatten())
    return Processor(
        llvm.get_process_triple(), name or llvm.get_host_cpu_name(), features, llvm.llvm_version_info
    )
