"""The processor that kernels are compiled for, in words for users."""

from seisbatch.compiled.cache import _processor


def processor_name() -> str:
    return _processor()[1]


def vector_bits() -> int:
    """Of the widest registers. A kernel's vector of eight doubles takes as many of them as it needs."""
    features = _processor()[2].split(",")
    return 512 if "+avx512f" in features else 256 if "+avx" in features else 128
