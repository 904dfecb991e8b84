"""Tighten the code that mpy-cross emits for a Cortex-M0+. It lives in the heap, so size counts.

mpy-cross pads every forward jump to ten bytes, and moves each operand through fixed registers.
"""

from datumlink.compiler._thumb.assembly import assemble, disassemble
from datumlink.compiler._thumb.mpy_file import with_viper_code
from datumlink.compiler._thumb.runtime_calls import without_boxing_calls, without_entry_checks
from datumlink.compiler._thumb.shortening import shortened


def tighten(mpy: bytes, is_self_contained: bool) -> bytes:
    """`is_self_contained`: no other module calls a viper function here that uses a global."""

    def tightened(code: bytes) -> bytes:
        ops = without_boxing_calls(disassemble(code))
        ops = without_entry_checks(ops) if is_self_contained else ops
        return assemble(shortened(ops))

    return with_viper_code(mpy, tightened)
