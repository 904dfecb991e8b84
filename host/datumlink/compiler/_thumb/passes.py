"""Simplifications of a function's operations, repeated until none applies."""

import operator
from collections.abc import Callable

from datumlink.compiler._thumb.assembly import instructions
from datumlink.compiler._thumb.liveness import (
    FIRST_SLOT,
    live_after,
    mask_of,
    read_by,
    slot_of,
    slots_given_to,
    written_by,
)
from datumlink.compiler._thumb.operations import (
    ARITHMETIC,
    COMMUTATIVE,
    EQUAL,
    LOADS,
    MINUS,
    NOT_EQUAL,
    PLUS,
    SP,
    WORD,
    Op,
)

_PURE = ARITHMETIC | LOADS | {"mov", "const", "address"}
_FOLDED: dict[str, Callable[[int, int], int]] = {
    "adds": operator.add,
    "lsls": operator.lshift,
    "negs": lambda value, _: -value,
}


def simplified(ops: list[Op]) -> list[Op]:
    while True:
        simpler = ops
        for step in (
            _with_direct_jumps,
            _without_spills,
            _propagated,
            _without_dead,
            _with_pairs_joined,
        ):
            simpler = step(simpler)
        if simpler == ops:
            return ops
        ops = simpler


def _with_direct_jumps(ops: list[Op]) -> list[Op]:
    """No jump to a jump or to the next place, no branch over a jump, no code out of reach."""
    leads_to: dict[int, int] = {}
    onward = None  # the label that the place at hand is, or jumps to
    for op in reversed(ops):
        if op.name == "label":
            onward = leads_to[op.label] = op.label if onward is None else onward
        else:
            onward = op.label if op.name == "jump" else None
    ops = [
        op._replace(label=leads_to[op.label]) if op.name in ("jump", "branch") else op for op in ops
    ]
    used = {op.label for op in ops if op.name != "label"}
    kept: list[Op] = []
    for op in ops:
        if op.name != "label":
            kept += [] if kept and kept[-1].name in ("jump", "return") else [op]
        elif op.label in used:
            match kept[-2:]:
                case [_, Op("jump", label=op.label)]:
                    kept.pop()
                case [Op("branch", label=op.label) as branch, Op("jump", label=far)]:
                    kept[-2:] = [branch._replace(condition=branch.condition ^ 1, label=far)]
            kept.append(op)
    return kept


def _without_spills(ops: list[Op]) -> list[Op]:
    """A value that waits on the stack waits in a register instead, if one is free."""
    done: list[Op] = []
    for op, live in zip(ops, live_after(ops), strict=True):
        is_reload = op.name == "ldr" and op.n == SP
        spares = [op.d, *(r for r in (3, 2) if not live & mask_of(r))] if is_reload else []
        for register in spares:
            if (at := _store_of(op, done, mask_of(register))) is not None:
                done.insert(at, Op("mov", register, done[at].s))
                op = Op("mov", op.d, register)
                break
        done.append(op)
    return done


def _store_of(load: Op, before: list[Op], untouched: int) -> int | None:
    for at in reversed(range(len(before))):
        op = before[at]
        if op.name == "str" and slot_of(op) == slot_of(load):
            return at
        if (read_by(op) | written_by(op)) & untouched or op.name in ("label", "branch", "call"):
            break
    return None


def _propagated(ops: list[Op]) -> list[Op]:
    """Between labels, use constants and originals in place of their copies."""
    constants: dict[int, int] = {}
    originals: dict[int, int] = {}  # by register or stack slot: the register with the same value
    sources: dict[int, int] = {}  # likewise: the slot that the value came from
    done = []
    for op in ops:
        if op.name == "label":
            constants, originals, sources = {}, {}, {}
        op = _with_constants(_with_originals(op, originals, sources), constants)
        if op.name == "mov" and op.d == op.n:
            continue
        done.append(op)
        changed = written_by(op) | slots_given_to(op)
        constants = {r: value for r, value in constants.items() if not changed >> r & 1}
        originals = {a: b for a, b in originals.items() if not changed & (1 << a | 1 << b)}
        sources = {a: b for a, b in sources.items() if not changed & (1 << a | 1 << b)}
        slot = slot_of(op)
        match op:
            case Op("const", int(d)):
                constants[d] = op.value
            case Op("mov", int(d), int(n)):
                originals[d] = n
            case Op("ldr", int(d)) if slot is not None:
                originals[slot] = d
                sources[d] = slot
            case Op("str", s=int(s)) if slot is not None:
                originals[slot] = s
                if s in sources:
                    sources[slot] = sources[s]
    return done


def _with_originals(op: Op, originals: dict[int, int], sources: dict[int, int]) -> Op:
    slot = slot_of(op)
    if op.name == "ldr" and slot in originals:
        op = Op("mov", op.d, originals[slot])
    elif op.name == "ldr" and slot in sources:
        op = op._replace(value=4 * (sources[slot] - FIRST_SLOT))
    if op.name == "lsls" and op.m is None and not op.value:
        op = Op("mov", op.d, op.n)
    if op.name != "save":
        n, m, s = (r if r is None else originals.get(r, r) for r in (op.n, op.m, op.s))
        op = _if_possible(op._replace(n=n, m=m, s=s), op)
    return op


def _with_constants(op: Op, constants: dict[int, int]) -> Op:
    if op.name in COMMUTATIVE and op.n in constants and op.m not in (None, *constants):
        op = _if_possible(op._replace(n=op.m, m=op.n), op)
    if op.m in constants:
        op = _if_possible(op._replace(m=None, value=constants[op.m]), op)
    if op.name == "subs" and op.m in constants:
        op = _if_possible(Op("adds", op.d, op.n, value=-constants[op.m] & WORD), op)
    if op._replace(label=0) == Op("branch", n=op.n, condition=EQUAL, label=0):
        return Op("jump", label=op.label) if constants.get(op.n or 0) == 0 else op
    if op.name in _FOLDED and op.n in constants and op.m is None:
        value = _FOLDED[op.name](constants[op.n], op.value) & WORD
        op = _if_possible(Op("const", op.d, value=value), op)
    return op


def _if_possible(better: Op, op: Op) -> Op:
    return better if instructions(better) else op


def _without_dead(ops: list[Op]) -> list[Op]:
    kept: list[Op] = []
    for op, live in zip(ops, live_after(ops), strict=True):
        is_removable = op.name in _PURE or op.name == "restore" or slot_of(op) is not None
        if not is_removable or written_by(op) & live:
            kept.append(op)
        elif op.name == "restore":
            del kept[max(at for at, earlier in enumerate(kept) if earlier.name == "save")]
    return kept


def _with_pairs_joined(ops: list[Op]) -> list[Op]:
    """Join two operations where the second is the only one to read the result of the first."""
    kept: list[Op] = []
    for op, live in zip(ops, live_after(ops), strict=True):
        joined = None
        if kept and kept[-1].name in _PURE and kept[-1].d == op.n and not live & mask_of(op.n):
            joined = _joined(kept[-1], op)
        if joined:
            kept[-1] = joined
        else:
            kept.append(op)
    return kept


def _joined(first: Op, second: Op) -> Op | None:
    if second.name == "mov":
        moved = first._replace(d=second.d)
        return moved if first.name == "const" or instructions(moved) else None
    if second.name != "branch" or second.m is not None or second.value:
        return None
    if first.name == "subs" and second.condition in (EQUAL, NOT_EQUAL, MINUS, PLUS):
        return second._replace(n=first.n, m=first.m, value=first.value)
    is_sign = (first.name, first.m, first.value) == ("asrs", None, 31)
    if is_sign and second.condition in (EQUAL, NOT_EQUAL):
        return second._replace(n=first.n, condition=PLUS if second.condition == EQUAL else MINUS)
    return None
