"""Let the locals of a bytecode function share slots when their lives do not overlap.

Pasted functions bring many short-lived ones. Past the sixteenth, each use takes a second byte, and
a frame of more than 11 words comes from the heap.
"""

import ast
from collections import Counter, defaultdict

from datumlink.compiler._syntax import assigned_names, body_nodes, name_of

_Names = frozenset[str]
_NOT_FOLLOWED = (ast.Try, ast.With, ast.comprehension, ast.Lambda, ast.ImportFrom)


def share_slots(function: ast.FunctionDef) -> None:
    if any(isinstance(node, _NOT_FOLLOWED) for node in body_nodes(function)):
        return
    arguments = [argument.arg for argument in function.args.args]
    overlaps = _Lives(function.body).overlaps
    slots = {name: {name} for name in arguments if name != "self"}  # named after the first user
    own = assigned_names(function) - {*arguments}
    uses = Counter(name for node in body_nodes(function) if (name := name_of(node)) in own)
    for name, _ in uses.most_common():
        free = (slot for slot, users in slots.items() if not users & overlaps[name])
        slots.setdefault(next(free, name), set()).add(name)
    slot_of = {name: slot for slot, users in slots.items() for name in users}
    for node in body_nodes(function):
        if isinstance(node, ast.Name):
            node.id = slot_of.get(node.id, node.id)


class _Lives:
    """Works backwards through a function, with the names whose values are still to be read."""

    def __init__(self, body: list[ast.stmt]) -> None:
        self.overlaps: dict[str, set[str]] = defaultdict(set)
        self._at_break: _Names = frozenset()
        self._at_continue: _Names = frozenset()
        self._before_block(body, frozenset())

    def _before_block(self, statements: list[ast.stmt], live: _Names) -> _Names:
        for statement in reversed(statements):
            match statement:
                case ast.If(test, body, others):
                    either = self._before_block(body, live) | self._before_block(others, live)
                    live = self._before(test, either)
                case ast.While(test, body):
                    live = self._before_loop(test, body, live)
                case ast.For(target, items, body):
                    live = self._before(items, self._before_loop(target, body, live) | live)
                case ast.Break():
                    live = self._at_break
                case ast.Continue():
                    live = self._at_continue
                case _:
                    is_last = isinstance(statement, ast.Return | ast.Raise)
                    live = self._before(statement, frozenset() if is_last else live)
        return live

    def _before_loop(self, head: ast.expr, body: list[ast.stmt], after: _Names) -> _Names:
        outer = self._at_break, self._at_continue
        live: _Names = frozenset()
        while True:
            self._at_break, self._at_continue = after, live
            wider = self._before(head, self._before_block(body, live) | after)
            if isinstance(head, ast.Name | ast.Tuple):
                wider |= after  # a `for` that ends leaves its target as it was
            if wider <= live:
                self._at_break, self._at_continue = outer
                return live
            live |= wider

    def _before(self, node: ast.AST, live: _Names) -> _Names:
        names = [inner for inner in ast.walk(node) if isinstance(inner, ast.Name)]
        stored = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        read = {name.id for name in names if not isinstance(name.ctx, ast.Store)}
        # `:=` stores in mid-statement, and the firmware reads such a name only after it.
        named = {inner.target.id for inner in ast.walk(node) if isinstance(inner, ast.NamedExpr)}
        if isinstance(node, ast.AugAssign):
            read |= {name_of(node.target)}
        for name in stored:
            for other in (live | stored | (read if name in named else set())) - {name}:
                self.overlaps[name].add(other)
                self.overlaps[other].add(name)
        return live - stored | read - named
