"""Steps that only save bytes, each taken once, around `simplified`."""

from itertools import count

from datumlink.compiler._thumb.assembly import instructions
from datumlink.compiler._thumb.liveness import live_after, mask_of
from datumlink.compiler._thumb.operations import LOADS, SP, Op
from datumlink.compiler._thumb.passes import simplified

_ACCESSES = LOADS | {"str", "strb"}
_FLOW = ("label", "jump", "branch")


def shortened(ops: list[Op]) -> list[Op]:
    ops = simplified(_with_copies_turned(_with_tails_shared(simplified(ops))))
    return _with_tails_shared(_with_indexed_accesses(ops))


def _with_copies_turned(ops: list[Op]) -> list[Op]:
    """Compute into the register that gets a copy. The copy back is then often needless."""
    done: list[Op] = []
    for op in ops:
        done.append(op)
        if op.name == "mov" and len(done) > 1 and done[-2].d == op.n:
            first = done[-2]._replace(d=op.d)
            if first.name != "restore" and _size([first]) <= _size(done[-2:-1]):
                done[-2:] = [first, Op("mov", op.n, op.d)]
    return done


def _with_indexed_accesses(ops: list[Op]) -> list[Op]:
    """Reach a far item by its offset in a register, and not by moving the base near it."""
    done: list[Op] = []
    for op, live in zip(ops, live_after(ops), strict=True):
        done.append(op)
        match done[-5:]:
            # For a store, viper moves the base itself, and saves it meanwhile.
            case [*_, Op("save"), Op("adds", _, base, None, value=offset), store, Op("restore")]:
                free = (r for r in range(4) if not (live | mask_of(store.s)) & mask_of(r))
                _index(done, 4, store, base, next(free, None), offset)
            case [
                Op("save"),
                Op("const", c, value=offset),
                Op("adds", _, base),
                store,
                Op("restore"),
            ]:
                _index(done, 5, store, base, None if live & mask_of(c) else c, offset)
            case [*_, Op("const", c, value=offset), Op("adds", d, base, m), access] if c == d == m:
                if _is_last_use(access, d, live):
                    _index(done, 3, access, base, d, offset)
            case [*_, Op("adds", d, base, None, value=offset), access]:
                if _is_last_use(access, d, live):
                    _index(done, 2, access, base, d, offset)
    return done


def _is_last_use(access: Op, base: int | None, live: int) -> bool:
    is_plain = access.name in _ACCESSES and access.n == base != SP and access.m is None
    return is_plain and access.s != base and (access.d == base or not live & mask_of(base))


def _index(
    done: list[Op], replaced: int, access: Op, base: int | None, index: int | None, offset: int
) -> None:
    if index in (None, base, access.s):
        return
    indexed = [
        Op("const", index, value=offset + access.value),
        access._replace(n=base, m=index, value=0),
    ]
    if _size(indexed) < _size(done[-replaced:]):
        done[-replaced:] = indexed


def _size(ops: list[Op]) -> int:
    return sum(len(instructions(op) or range(5)) for op in ops)  # a literal takes five


def _with_tails_shared(ops: list[Op]) -> list[Op]:
    """A jump that repeats the operations ahead of its label goes to those instead."""
    ops = list(ops)
    new_labels = count(max(op.label for op in ops) + 1)
    at = 0
    while at < len(ops):
        if ops[at].name == "jump":
            target = ops.index(Op("label", label=ops[at].label))
            tail = [place for place in range(target) if ops[place].name != "label"]
            size = 0
            while ops[at - size - 1] == ops[tail[-size - 1]]:
                if ops[at - size - 1].name in _FLOW:
                    break
                size += 1
            if size and target > at:
                label = next(new_labels)
                ops.insert(tail[-size], Op("label", label=label))
                ops[at - size : at + 1] = [Op("jump", label=label)]
                at -= size
        at += 1
    return ops
