"""Code that some ports of MicroPython need to have run around a soft reset."""

from datumlink.compiler.config import CONFIG_NAME

NEEDS_FEEDING = "watchdog"

# On rp2 up to 1.23, an open UART's interrupt outlives the reset and writes into the freed heap.
# Making a UART object takes its pins, so those that RESETS shows to be unused are left alone.
# An stm32 cannot stop its watchdog, and the reset ends the timer that the bridge left to feed it.
BEFORE_SOFT_RESET = f"""\
import sys
if sys.platform == 'rp2' and sys.implementation.version < (1, 24):
 import machine
 for _n in 0, 1:
  if not machine.mem32[0x4000C000] >> (22 + _n) & 1: machine.UART(_n).deinit()
if sys.platform == 'pyboard':
 with open({CONFIG_NAME!r}) as _f:
  if '"watchdog":true' in _f.read(): print({NEEDS_FEEDING!r})
"""

FEED_WATCHDOG = """\
import machine
_dog = machine.WDT(timeout=4000)
_feeder = machine.Timer(-1, period=1000, callback=lambda _: _dog.feed())
"""
