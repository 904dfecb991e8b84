"""Which registers and stack slots hold a value that is still to be read. A set is a bit mask."""

from functools import cache

from datumlink.compiler._thumb.operations import SP, Op

FIRST_SLOT = 16  # slots are numbered after the registers
_SCRATCH = 0b1111  # a call may change r0 to r3


def mask_of(*places: int | None) -> int:
    return sum({1 << place for place in places if place is not None})


def slot_of(op: Op) -> int | None:
    """The stack slot that `op` loads or stores."""
    return FIRST_SLOT + op.value // 4 if op.n == SP and op.name != "address" else None


def slots_given_to(op: Op) -> int:
    """Those that a call may read or fill through their address."""
    return mask_of(*(FIRST_SLOT + slot for slot in op.slots))


@cache
def written_by(op: Op) -> int:
    return (
        _SCRATCH if op.name == "call" else mask_of(op.d, slot_of(op) if op.name == "str" else None)
    )


@cache
def read_by(op: Op) -> int:
    if op.name == "call":
        return mask_of(op.n, *op.arguments) | slots_given_to(op)
    if op.name == "return":
        return mask_of(0)
    return mask_of(op.n, op.m, op.s, slot_of(op) if op.name == "ldr" else None)


def live_after(ops: list[Op]) -> list[int]:
    effects = [(op.name, op.label, ~written_by(op), read_by(op)) for op in reversed(ops)]
    at_label: dict[int, int] = {}
    while True:
        before = dict(at_label)
        after = []
        live = 0
        for name, label, kept, read in effects:
            if name == "label":
                at_label[label] = live
            elif name == "branch":
                live |= at_label.get(label, 0)
            elif name in ("jump", "return"):
                live = at_label.get(label, 0)
            after.append(live)
            live = live & kept | read
        if at_label == before:
            return after[::-1]
