# The datumlink bridge. `datumlink flash` replaces this file; delete this line to keep your changes.
# To reach the REPL, type #datumlink:repl on the console. Ctrl-C is data here.
import gc

import micropython


def _run() -> None:
    micropython.kbd_intr(-1)  # first, since corrections may already be arriving on the console
    try:
        # Exists only if the power failed while `flash` was moving the new files into place.
        __import__("datumlink_finish")
    except ImportError:
        pass
    # Garbage that waited for a full heap would scatter what is kept, and leave no large gaps.
    gc.threshold(4096)
    from datumcore import relay

    bridge = relay.start()
    gc.threshold(-1)
    bridge.run()


try:
    try:
        _run()
    except (KeyboardInterrupt, MemoryError, OSError):
        # A Ctrl-C that came before it was switched off is raised after. The other two may pass.
        _run()
except Exception as error:
    datumlink_failure = repr(error)  # `datumlink status` reads this from the REPL
    raise
finally:
    micropython.kbd_intr(3)
