"""Thumb instructions against the GNU disassembler. `hil/pico` runs the tightened code itself."""

import re
import shutil
import struct
import subprocess

import pytest

from datumlink.compiler._thumb.assembly import disassemble
from datumlink.compiler._thumb.operations import SP, decoded, encoded

OBJDUMP = "arm-none-eabi-objdump"
MNEMONICS = {"const": "movs", "call": "blx", "literal": "ldr", "address": "add"}


@pytest.mark.skipif(not shutil.which(OBJDUMP), reason=f"{OBJDUMP} is not installed")
def test_each_known_instruction_is_what_binutils_says(tmp_path):
    known = [bits for bits in range(0, 1 << 16, 7) if decoded(bits)]
    (tmp_path / "code").write_bytes(struct.pack(f"<{len(known)}H", *known))
    command = [OBJDUMP, "-Dz", "-bbinary", "-marm", "-Mforce-thumb", tmp_path / "code"]
    listed = re.findall(
        r":\t\w{4} +\t(\w+)\t([^@;\n]*)", subprocess.check_output(command, text=True)
    )
    assert len(known) > 4000
    for bits, (mnemonic, operands) in zip(known, listed, strict=True):
        op = decoded(bits)
        is_move = op.name == "lsls" and op.m is None and not op.value
        assert mnemonic == ("movs" if is_move else MNEMONICS.get(op.name, op.name))
        registers = {f"r{r}" for r in (op.d, op.n, op.m, op.s) if r not in (None, SP)}
        assert set(re.findall(r"r\d", operands)) == registers
        if op.name not in ("lsrs", "asrs") or op.value or op.m is not None:  # 0 stands for 32
            assert int((re.findall(r"#(\d+)", operands) or [0])[0]) == op.value
            assert decoded(encoded(op)) == op


def test_an_unknown_instruction_stops_the_build():
    with pytest.raises(AssertionError, match="B2C0"):
        disassemble(b"\xc0\xb2")
