"""Between a viper function's machine code and its operations."""

import struct
from functools import cache
from itertools import accumulate, takewhile

from datumlink.compiler._thumb.operations import (
    ARITHMETIC,
    COMMUTATIVE,
    EQUAL,
    MINUS,
    NOT_EQUAL,
    PLUS,
    WORD,
    Op,
    decoded,
    encoded,
)

_NOP = 0xBF00
_ADD_R1_TO_PC = 0x448F
_PUSH, _POP, _MOVE_SP = 0xB400, 0xBC00, 0xB000
_WITH_LR_OR_PC = 0x100
_BRANCH, _JUMP = 0xD000, 0xE000
_ITERATOR_SLOTS = 4
_MOST_SLOTS = 32
_AHEAD = 4  # the program counter reads this far past an instruction
_LITERAL_SIZE = 10  # a load, a jump over the word, the word, and room to align it


def disassemble(code: bytes) -> list[Op]:
    """A label's number is its offset in `code`."""
    ops: dict[int, Op] = {}
    at = 0
    while at < len(code):
        op, after = _operation_at(code, at)
        if op:
            ops[at] = op
        at = after
    targets = {op.label for op in ops.values()}
    listed: list[Op] = []
    for at in range(0, len(code), 2):
        listed += [Op("label", label=at)] * (at in targets)
        match ops.get(at):
            case Op("branch") as op:
                compared = listed.pop()
                assert compared.name == "cmp"
                listed.append(
                    compared._replace(name="branch", condition=op.condition, label=op.label)
                )
            case Op("call") as op:
                listed.append(_with_arguments(op, listed))
            case Op() as op:
                listed.append(op)
    return listed


def _operation_at(code: bytes, at: int) -> tuple[Op | None, int]:
    [bits] = struct.unpack_from("<H", code, at)
    if bits == _NOP:
        return None, at + 2
    if bits & 0xF000 == _BRANCH:
        target = at + _AHEAD + 2 * _signed(bits, 8)
        return Op("branch", condition=bits >> 8 & 15, label=target), at + 2
    if bits & 0xF800 == _JUMP:
        return Op("jump", label=at + _AHEAD + 2 * _signed(bits, 11)), at + 2
    if bits & 0xFF00 in (_PUSH, _POP):
        assert (bits & 0xFF).bit_count() == 1
        register = (bits & 0xFF).bit_length() - 1
        return Op("save", s=register) if bits < _POP else Op("restore", d=register), at + 2
    if bits & 0xFF00 in (_PUSH | _WITH_LR_OR_PC, _MOVE_SP, _POP | _WITH_LR_OR_PC):
        return Op("return" if bits > _POP else "frame", value=bits), at + 2
    op = decoded(bits)
    assert op, f"mpy-cross has emitted the Thumb instruction {bits:04X}, which is new here"
    if op.name != "literal":
        return op, at + 2
    word_at = (at + _AHEAD & ~3) + op.value
    [word] = struct.unpack_from("<i", code, word_at)
    if struct.unpack_from("<H", code, at + 2) == (_ADD_R1_TO_PC,):
        return Op("jump", label=at + 2 + _AHEAD + word), word_at + 4
    return Op("const", op.d, value=word & WORD), word_at + 4


def _signed(bits: int, size: int) -> int:
    half = 1 << size - 1
    return (bits + half) % (2 * half) - half


def _with_arguments(call: Op, before: list[Op]) -> Op:
    """Viper loads r0 to r2 just ahead of a call, with no label or other call between."""
    loading = list(takewhile(lambda op: op.name not in ("label", "call"), reversed(before)))
    last_register = max((op.d for op in loading if op.d in (1, 2)), default=0)
    call = call._replace(arguments=range(last_register + 1))
    # A list of arguments is passed as an address and a count, to which a method adds two slots.
    counts = [op.value + 2 for op in loading if op.name == "const" and op.d in (0, 1)]
    size = min(max([_ITERATOR_SLOTS, *counts]), _MOST_SLOTS)
    firsts = [op.value // 4 for op in loading if op.name == "address"]
    return call._replace(slots=range(min(firsts), max(firsts) + size)) if firsts else call


@cache
def instructions(op: Op) -> list[int] | None:
    """For an operation that is the same anywhere. None if it needs a literal or a register."""
    match op.name:
        case "frame" | "return":
            return [op.value]
        case "save" | "restore":
            return [_PUSH | 1 << op.s] if op.s is not None else [_POP | 1 << (op.d or 0)]
        case "branch":
            op = op._replace(name="cmp")
    for steps in _spellings(op):
        found = [bits for bits in map(encoded, steps) if bits is not None]
        if len(found) == len(steps):
            return found
    return None


def _spellings(op: Op) -> list[list[Op]]:
    """Ways to do `op`, the shortest first."""
    d, value = op.d, op.value
    spellings = [[op]]
    if op.name == "const":
        shift = max(0, value.bit_length() - 8)
        shifted = [Op("const", d, value=value >> shift), Op("lsls", d, d, value=shift)]
        rest = value & (1 << shift) - 1
        spellings.append([Op("const", d, value=-value & WORD), Op("negs", d, d)])
        spellings.append(shifted + [Op("adds", d, d, value=rest)] * bool(rest))
    elif op.name == "ands" and op.m is None and value & value + 1 == 0:
        unwanted = 32 - value.bit_length()
        spellings.append([Op("lsls", d, op.n, value=unwanted), Op("lsrs", d, d, value=unwanted)])
    elif op.name in COMMUTATIVE and op.m == d:
        spellings.append([op._replace(n=op.m, m=op.n)])
    elif op.name in ARITHMETIC and op.m != d:
        spellings.append([Op("mov", d, op.n), op._replace(n=d)])
    return spellings


def assemble(ops: list[Op]) -> bytes:
    """Jumps start short, and grow until all of them reach."""
    fixed = [_fixed_part(op, before) for op, before in zip(ops, [Op("label"), *ops], strict=False)]
    sizes = [2 * len(part) for part in fixed]
    while True:
        offsets = list(accumulate(sizes, initial=0))
        labels = {op.label: at for op, at in zip(ops, offsets, strict=False) if op.name == "label"}
        parts = [
            part + _placed_part(op, at + 2 * len(part), labels)
            for op, part, at in zip(ops, fixed, offsets, strict=False)
        ]
        needed = [max(size, 2 * len(part)) for size, part in zip(sizes, parts, strict=True)]
        if needed == sizes:
            break
        sizes = needed
    assert sizes == [2 * len(part) for part in parts]
    return b"".join(struct.pack(f"<{len(part)}H", *part) for part in parts)


def _fixed_part(op: Op, before: Op) -> list[int]:
    if op.name in ("label", "jump"):
        return []
    if op.name == "branch" and op.condition in (EQUAL, NOT_EQUAL, MINUS, PLUS):
        is_with_zero = op.m is None and not op.value
        if is_with_zero and before.name in ARITHMETIC and before.d == op.n:
            return []  # the flags are set already
    found = instructions(op)
    assert found or op.name == "const"
    return found or []


def _placed_part(op: Op, at: int, labels: dict[int, int]) -> list[int]:
    if op.name == "const" and not instructions(op):
        word = [op.value & 0xFFFF, op.value >> 16]
        load = encoded(Op("literal", op.d, value=at % 4 * 2))
        assert load
        padded = [_NOP, *word] if at % 4 else [*word, _NOP]
        return [load, *_jump(_LITERAL_SIZE - 2), *padded]
    if op.name == "jump":
        return _jump(labels[op.label] - at)
    if op.name != "branch":
        return []
    steps = labels[op.label] - at - _AHEAD >> 1
    if steps == _signed(steps, 8):
        return [_BRANCH | op.condition << 8 | steps & 0xFF]
    jump = _jump(labels[op.label] - at - 2)
    return [_BRANCH | (op.condition ^ 1) << 8 | len(jump) - 1, *jump]


def _jump(distance: int) -> list[int]:
    """A long one is a `bl`, since the function has saved the link register."""
    steps = distance - _AHEAD >> 1
    if steps == _signed(steps, 11):
        return [_JUMP | steps & 0x7FF]
    return [0xF000 | steps >> 11 & 0x7FF, 0xF800 | steps & 0x7FF]
