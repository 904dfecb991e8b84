"""What to do about a board that answers with a REPL where the bridge should be."""

from contextlib import suppress

import serial

from datumlink.compiler.build import MAIN_MARK
from datumlink.compiler.config import CONFIG_NAME
from datumlink.errors import BoardError
from datumlink.link.repl import BoardCodeError, Repl

FINISH_MODULE = "datumlink_finish"  # firmware/main.py imports it
_FACTORY_MAIN = b"# main.py -- put your code here!"  # on every new Pyboard

_RESUME = f"""\
import os
if '{FINISH_MODULE}.py' in os.listdir():
 exec(open('{FINISH_MODULE}.py').read(), {{}})
"""


def finish_interrupted_flash(repl: Repl) -> None:
    repl.run(_RESUME, timeout_s=30)


def main_is_ours(repl: Repl) -> bool:
    """Whether the board's main.py, which must exist, is one that flash may replace."""
    repl.run("with open('main.py', 'rb') as _f: _head = _f.read(200)")
    head: bytes = repl.value("_head")
    return MAIN_MARK in head or head.strip() == _FACTORY_MAIN


def restart_bridge(opened: serial.Serial, port: str, tried_before: bool) -> None:
    """Start a bridge that was merely stopped, as by a killed flash, or say what is wrong."""
    repl = Repl(opened, port)
    with suppress(BoardCodeError):  # main.py meets the same error, and records it
        finish_interrupted_flash(repl)
    failure, names = repl.value("(globals().get('datumlink_failure'), os.listdir())")
    flash = f"run `datumlink flash {port}`"
    if failure:
        cure = "free what boot.py takes of the heap" if "MemoryError" in failure else flash
        problem = f"the bridge on {port} stopped with {failure}; {cure}"
    elif CONFIG_NAME not in names:
        problem = f"{port} runs MicroPython without the datumlink firmware; {flash}"
    elif "main.py" not in names or not main_is_ours(repl):
        problem = (
            f"the bridge on {port} is installed, but no main.py starts it; "
            f"start it from your own program, or {flash} with --replace-main"
        )
    elif tried_before:
        problem = f"the bridge on {port} does not start; check boot.py, or {flash}"
    else:
        repl.leave(run_main=True)
        return
    repl.leave()
    raise BoardError(problem)
