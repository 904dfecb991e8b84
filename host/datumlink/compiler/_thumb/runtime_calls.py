"""Calls into MicroPython's runtime that this firmware can do without."""

from datumlink.compiler._thumb.liveness import slot_of
from datumlink.compiler._thumb.operations import Op

_TABLE = 7  # the register that points to the runtime's functions
# Offsets there.
_TO_OBJECT = 16
_SWAP_GLOBALS = 20
_INT = 2  # a viper type


def without_boxing_calls(ops: list[Op]) -> list[Op]:
    """The firmware's values are all small ints, and the object for such an n is 2 n + 1."""
    done: list[Op] = []
    for op in ops:
        done.append(op)
        if op.name == "call" and done[-2] == Op("ldr", 3, _TABLE, value=_TO_OBJECT):
            kind = next(earlier for earlier in reversed(done) if earlier.d == 1)
            if kind == Op("const", 1, value=_INT):
                done[-2:] = [Op("lsls", 0, 0, value=1), Op("adds", 0, 0, value=1)]
    return done


def without_entry_checks(ops: list[Op]) -> list[Op]:
    """For a function that only its own module calls.

    Its arguments need no counting, since the other builds check the same calls, and its module's
    globals are already in force.
    """
    names = [op.name for op in ops]
    ops = ops[: names.index("branch")] + ops[names.index("call") + 1 :]  # that call would raise

    swap = Op("ldr", 3, _TABLE, value=_SWAP_GLOBALS)
    if swap not in ops:
        return ops
    at = ops.index(swap)
    call, store = ops[at + 1 : at + 3]
    assert (call.name, store.name) == ("call", "str")
    # The call gives 0 for "the same globals", and the function's exit tests that again.
    ops = [*ops[:at], Op("const", 0), *ops[at + 3 :]]
    is_reload = [op.name == "ldr" and slot_of(op) == slot_of(store) for op in ops]
    return [Op("const", op.d) if reload else op for op, reload in zip(ops, is_reload, strict=True)]
