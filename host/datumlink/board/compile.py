"""Compiling the core with mpy-cross."""

from datumlink.compiler.mpy import (
    MPY_VERSION,
    VIPER_ARCHITECTURES,
    compile_module,
    decode_mpy,
    module_names,
)

__all__ = ["MPY_VERSION", "VIPER_ARCHITECTURES", "compile_module", "decode_mpy", "module_names"]
