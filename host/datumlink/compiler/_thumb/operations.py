"""Thumb instructions as three-address operations, and the 16-bit forms that viper uses."""

from functools import cache
from typing import NamedTuple

SP = 13
WORD = 0xFFFFFFFF
# Conditions. The opposite of each is its number ^ 1.
EQUAL, NOT_EQUAL, MINUS, PLUS = 0, 1, 4, 5

COMMUTATIVE = {"adds", "ands", "orrs", "eors", "muls"}
ARITHMETIC = COMMUTATIVE | {"subs", "lsls", "lsrs", "asrs", "negs", "mvns"}  # these set the flags
LOADS = {"ldr", "ldrb", "ldrh"}


class Op(NamedTuple):
    """`d` = `n` name (`m`, or else `value`). A store writes `s` there instead.

    Besides the names of _FORMS there are these:

    const   `d` = `value`
    label   marks the place that has the number `label`
    jump    to `label`
    branch  to `label` if `condition` holds after comparing `n` with `m` or `value`
    call    through `n`, with `arguments` in registers and more in the stack's `slots`
    save, restore   push `s`, and pop `d` a few instructions later
    frame, return   the instruction `value`, which makes or leaves the stack frame
    """

    name: str
    d: int | None = None
    n: int | None = None
    m: int | None = None
    s: int | None = None
    value: int = 0
    condition: int = 0
    label: int = -1
    arguments: range = range(0)
    slots: range = range(0)


# Name, bits, and the unit of `value` (i) in bytes. x is both d and n; sp says that n is SP.
_FORMS = (
    ("lsls", "00000iiiiinnnddd", 1),
    ("lsrs", "00001iiiiinnnddd", 1),
    ("asrs", "00010iiiiinnnddd", 1),
    ("adds", "0001100mmmnnnddd", 1),
    ("subs", "0001101mmmnnnddd", 1),
    ("adds", "0001110iiinnnddd", 1),
    ("subs", "0001111iiinnnddd", 1),
    ("const", "00100dddiiiiiiii", 1),
    ("cmp", "00101nnniiiiiiii", 1),
    ("adds", "00110xxxiiiiiiii", 1),
    ("subs", "00111xxxiiiiiiii", 1),
    ("ands", "0100000000mmmxxx", 1),
    ("eors", "0100000001mmmxxx", 1),
    ("lsls", "0100000010mmmxxx", 1),
    ("lsrs", "0100000011mmmxxx", 1),
    ("asrs", "0100000100mmmxxx", 1),
    ("negs", "0100001001nnnddd", 1),
    ("cmp", "0100001010mmmnnn", 1),
    ("orrs", "0100001100mmmxxx", 1),
    ("muls", "0100001101mmmxxx", 1),
    ("mvns", "0100001111nnnddd", 1),
    ("mov", "0100011000nnnddd", 1),
    ("call", "0100011110nnn000", 1),
    ("literal", "01001dddiiiiiiii", 4),
    ("str", "0101000mmmnnnsss", 1),
    ("strb", "0101010mmmnnnsss", 1),
    ("ldr", "0101100mmmnnnddd", 1),
    ("ldrh", "0101101mmmnnnddd", 1),
    ("ldrb", "0101110mmmnnnddd", 1),
    ("str", "01100iiiiinnnsss", 4),
    ("ldr", "01101iiiiinnnddd", 4),
    ("strb", "01110iiiiinnnsss", 1),
    ("ldrb", "01111iiiiinnnddd", 1),
    ("ldrh", "10001iiiiinnnddd", 2),
    ("str", "10010sssiiiiiiii sp", 4),
    ("ldr", "10011dddiiiiiiii sp", 4),
    ("address", "10101dddiiiiiiii sp", 4),
)


@cache
def decoded(bits: int) -> Op | None:
    text = f"{bits:016b}"
    for name, form, unit in _FORMS:
        pairs = list(zip(form, text, strict=False))
        if all(letter == bit for letter, bit in pairs if letter in "01"):
            found = {
                wanted: int("".join(bit for letter, bit in pairs if letter == wanted), 2)
                for wanted in set(form[:16]) - {"0", "1"}
            }
            d = found.get("d", found.get("x"))
            n = SP if form.endswith("sp") else found.get("n", found.get("x"))
            return Op(name, d, n, found.get("m"), found.get("s"), found.get("i", 0) * unit)
    return None


@cache
def encoded(op: Op) -> int | None:
    """None if no one instruction does it."""
    for name, form, unit in _FORMS:
        if name != op.name or ("m" in form) != (op.m is not None):
            continue
        if form.endswith("sp") != (op.n == SP) or ("x" in form and op.d != op.n):
            continue
        steps, rest = divmod(op.value, unit)
        if rest or not 0 <= steps < 1 << form.count("i"):
            continue
        if name in ("lsrs", "asrs") and op.m is None and not steps:
            continue  # that would shift by 32
        bits = form[:16]
        for letter, number in zip("dxnmsi", (op.d, op.d, op.n, op.m, op.s, steps), strict=True):
            if size := bits.count(letter):
                bits = bits.replace(letter * size, f"{number:0{size}b}")
        return int(bits, 2)
    return None
