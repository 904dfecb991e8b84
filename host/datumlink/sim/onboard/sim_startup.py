"""Turns the unix port into a board, then starts it. This folder runs on MicroPython."""

import builtins
import gc
import json
import os
import select
import sys

import micropython
import sim_console
import sim_hardware
import sim_machine
import sim_output
import sim_repl
import sim_uart
from sim_flash import Flash

_HOST_ONLY = ("system", "getenv", "putenv", "unsetenv", "errno", "VfsPosix", "executable")


class _Module:
    """A built-in module with some names replaced; the originals are read-only."""

    def __init__(self, original: object, **replaced: object) -> None:
        for name in dir(original):
            if not name.startswith("__") and name not in _HOST_ONLY:
                setattr(self, name, getattr(original, name))
        for name, value in replaced.items():
            setattr(self, name, value)


def _replace_modules(platform: "str | None") -> None:
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    modules.clear()
    modules["machine"] = sim_machine
    modules["micropython"] = _Module(micropython, kbd_intr=sim_hardware.kbd_intr)
    modules["os"] = _Module(os, sync=lambda: None)
    modules["select"] = _Module(select, poll=sim_output.Poll)
    modules["sys"] = _Module(
        sys,
        platform=platform or sys.platform,
        stdin=sim_console.stdin,
        stdout=sim_console.stdout,
        stderr=sim_console.stdout,
        print_exception=sim_console.print_exception,
    )
    for name, function in (
        ("print", sim_console.print_text),
        ("input", sim_repl.read_input),
        ("__repl_print__", sim_console.print_result),
    ):
        setattr(builtins, name, function)


def start() -> None:
    board = json.loads(os.getenv("DATUMLINK_BOARD") or "")
    sim_hardware.connect(board["control_fd"])
    for fds in board["uart_fds"]:
        sim_uart.add_line(*fds)
    console = board["console"]
    sim_output.output.connect(board["receipts_fd"], console)
    if not console["platform"]:  # the simulator's own console is not taken a byte at a time
        room = console["writable_bytes"]
        traits = sim_machine.DATUMLINK_TRAITS
        traits.update(bulk_input=sim_console.raw_in, promised=room, turn=room, max_txbuf=4096)
    os.umount("/")
    os.mount(Flash(board["root"], board["flash_bytes"]), "/")
    os.chdir("/")
    sys.path[:] = ["", ".frozen", "/lib"]
    _replace_modules(console["platform"])
    del sim_repl.user_globals["sim_startup"]
    gc.collect()
    sim_hardware.request("B", int(os.getenv("DATUMLINK_INTERRUPT_SIGNAL") or 0))
    sim_repl.run(board["raw_repl"])
