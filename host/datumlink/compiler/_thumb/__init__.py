"""Tighten the code that mpy-cross emits for a Cortex-M0+. It lives in the heap, so size counts.

mpy-cross pads every forward jump to ten bytes, and moves each operand through fixed registers.
"""

from datumlink.compiler._thumb.assembly import assemble, disassemble
from datumlink.compiler._thumb.mpy_file import with_viper_code
from datumlink.compiler._thumb.passes import simplified
from datumlink.compiler._thumb.shortening import shortened


def tighten(mpy: bytes) -> bytes:
    return with_viper_code(mpy, lambda code: assemble(shortened(simplified(disassemble(code)))))
