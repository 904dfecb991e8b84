"""Last steps that only save bytes. They would hide things from `simplified`, so they follow it."""

from itertools import count

from datumlink.compiler._thumb.assembly import instructions
from datumlink.compiler._thumb.liveness import live_after, mask_of
from datumlink.compiler._thumb.operations import LOADS, SP, Op

_ACCESSES = LOADS | {"str", "strb"}
_FLOW = ("label", "jump", "branch")


def shortened(ops: list[Op]) -> list[Op]:
    return _with_tails_shared(_with_indexed_accesses(ops))


def _with_indexed_accesses(ops: list[Op]) -> list[Op]:
    """Reach a far item by its offset in a register, and not by moving the base near it."""
    done: list[Op] = []
    lives = live_after(ops)
    for op, live in zip(ops, lives, strict=True):
        done.append(op)
        match done[-4:]:
            case [Op("save", s=base), Op("adds", d, n, None) as add, Op("str") as store, Op("restore")] if base == d == n == store.n:  # fmt: skip
                free = (r for r in range(4) if not (live | mask_of(store.s)) & mask_of(r))
                _index(done, 4, store, base, next(free, None), add.value)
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
    if index is None or index == base:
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
