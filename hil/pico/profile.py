"""Where the cycles go: by function, and by instruction within one viper function."""

import subprocess
import tempfile
from bisect import bisect_right
from collections import Counter
from functools import cache

from datumlink.link.protocol import REPL_KEY
from hil.pico.board import EmulatedPico
from hil.pico.image import FOLDER

_SHOWN_SHARE = 0.005

# A function object holds its type in its first word and the address of its code in its fourth.
_LIST_VIPER = """\
import sys
from machine import mem32
def visit(owner, prefix):
    for name, value in owner.__dict__.items():
        if isinstance(value, type) and not prefix:
            visit(value, name + '.')
        elif callable(value) and mem32[id(value)] == {viper_type}:
            print(mem32[id(value) + 12], prefix + name)
for name, module in sys.modules.items():
    if name.startswith('datumcore'):
        visit(module, '')
"""


@cache
def _symbols() -> dict[str, int]:
    listing = subprocess.check_output(["arm-none-eabi-nm", FOLDER / "firmware.elf"], text=True)
    rows = (line.split() for line in listing.splitlines())
    return {row[2]: int(row[0], 16) for row in rows if len(row) == 3 and row[1] in "TtRrWBbDdA"}


class Profile:
    """Counts from its creation until `stop`."""

    def __init__(self, pico: EmulatedPico) -> None:
        self._pico = pico
        pico.call("startProfile", _symbols()["__GcHeapStart"], _symbols()["__GcHeapEnd"])

    def stop(self) -> None:
        self._own, self._called = map(dict, self._pico.call("endProfile"))

    def report(self, per: int, function: str = "") -> str:
        """Cycles divided by `per`, and the code of a viper `function`. Stops a running bridge."""
        self._pico.send("console", REPL_KEY + b"\x03")
        self._pico.run(1.5)
        listed = self._pico.execute(_LIST_VIPER.format(viper_type=_symbols()["mp_type_fun_viper"]))
        viper = {int(address): name for address, name in map(str.split, listed.splitlines())}
        names = {address: f"C {name}" for name, address in _symbols().items()}
        names |= viper | {0: "ROM (division, memcpy)"}
        starts = sorted(names)
        own: Counter[str] = Counter()
        called: Counter[str] = Counter()
        inside = []
        for pc, cycles in self._own.items():
            name = names[starts[bisect_right(starts, pc) - 1]]
            own[name] += cycles
            called[name] += self._called.get(pc, 0)
            if name == function:
                inside.append(pc)
        lines = [f"{own.total() / per:.0f} cycles", "     own  in C code that it calls"]
        lines += [
            f"{own[name] / per:8.0f} {called[name] / per:8.0f}  {name}"
            for name, cycles in (own + called).most_common()
            if cycles > _SHOWN_SHARE * own.total()
        ]
        return "\n".join(lines + (self._listing(min(inside), max(inside), per) if inside else []))

    def _listing(self, first: int, last: int, per: int) -> list[str]:
        read = f"import uctypes; print(uctypes.bytes_at({first}, {last + 2 - first}).hex())"
        with tempfile.NamedTemporaryFile() as code:
            code.write(bytes.fromhex(self._pico.execute(read)))
            code.flush()
            options = ["-D", "-bbinary", "-marm", "-Mforce-thumb", f"--adjust-vma={first}"]
            text = subprocess.check_output(
                ["arm-none-eabi-objdump", *options, code.name], text=True
            )
        rows = [(int(line[:8], 16), line) for line in text.splitlines() if line[8:10] == ":\t"]
        return [
            f"{self._own.get(pc, 0) / per:8.1f} {self._called.get(pc, 0) / per:8.1f}  {line}"
            for pc, line in rows
        ]
