"""Rewrite the use of records for `_storage`: `self.fix.heights.antenna_dmm` becomes `state[57]`.

On a Pico an attribute costs a hash look-up of some 250 cycles, and an item of `state` costs two.
Methods become functions. A record that exists once is then no argument at all, and any other is
passed as its offset.
"""

import ast
import re
from collections import Counter

from datumlink.compiler._storage import OBJECTS, STATE, Member, Storage
from datumlink.compiler._syntax import (
    assignment,
    body_nodes,
    callee_of,
    expression,
    functions_in,
    name_of,
    target_of,
    type_name,
)

_Place = tuple[str, ast.expr]  # a record's type, and its offset in its buffer


def flatten_records(tree: ast.Module, storage: Storage, is_native: bool) -> None:
    """Bytecode reads a list faster than an array, so there `state` holds the objects too."""
    body: list[ast.stmt] = []
    for node in tree.body:
        name = target_of(node)
        if isinstance(node, ast.ClassDef) and node.name in storage.shapes:
            for method in functions_in(node):
                method.name = _function_name(node.name, method.name)
                method.args.args[0].annotation = ast.Name(node.name)
                body.append(method)
        elif name in storage.tables:
            body += ast.parse(f"{name}: bytes = {storage.tables[name]!r}").body
        elif name not in storage.lists:
            body.append(node)
    tree.body = body
    signatures = {
        node.name: [type_name(argument.annotation) for argument in node.args.args]
        for node in body
        if isinstance(node, ast.FunctionDef)
    }
    for function in functions_in(tree):
        _Flattener(storage, signatures, is_native).rewrite(function)


def _function_name(record: str, method: str) -> str:
    return f"{record}_{method.lstrip('_')}"


def _plus(offset: ast.expr, more: int) -> ast.expr:
    if isinstance(offset, ast.Constant) and isinstance(offset.value, int):
        return ast.Constant(offset.value + more)
    return ast.BinOp(offset, ast.Add(), ast.Constant(more)) if more else offset


def _filled_state(words: list[int]) -> str:
    """Statements that make the list in little code, and with no large list as garbage."""
    text = f"{STATE} = [0] * {len(words)}\n"
    is_set = "".join("1" if word else "0" for word in words)
    for run in re.finditer("1(0{,11}1)*", is_set):  # a dozen zeros end a run
        text += f"{STATE}[{run.start()}:{run.end()}] = {words[run.start() : run.end()]}\n"
    return text


class _Flattener(ast.NodeTransformer):
    def __init__(self, storage: Storage, signatures: dict[str, list[str]], is_native: bool) -> None:
        self._storage = storage
        self._shapes = storage.shapes
        self._signatures = signatures
        self._hidden = {STATE: "Words", OBJECTS: "list"} if is_native else {STATE: "list"}
        self._places: dict[str, _Place] = {}  # of arguments and locals
        self._stores: Counter[str] = Counter()

    def rewrite(self, function: ast.FunctionDef) -> None:
        names = (node for node in body_nodes(function) if isinstance(node, ast.Name))
        self._stores = Counter(name.id for name in names if isinstance(name.ctx, ast.Store))
        kinds = [type_name(argument.annotation) for argument in function.args.args]
        kept = [ast.arg(name, ast.Name(self._hidden[name])) for name in self._hidden_for(kinds)]
        for argument, kind in zip(function.args.args, kinds, strict=True):
            if kind in self._shapes:
                self._places[argument.arg] = self._placed(kind, ast.Name(argument.arg, ast.Load()))
                argument.annotation = ast.Name("int")
            if not self._exists_once(kind):
                kept.append(argument)
        function.args.args = kept
        self.generic_visit(function)

    def _hidden_for(self, kinds: list[str]) -> list[str]:
        needs_state = any(kind in self._shapes and self._shapes[kind].places for kind in kinds)
        return list(self._hidden) if needs_state else []

    def _exists_once(self, kind: str) -> bool:
        return kind in self._shapes and self._shapes[kind].only_place is not None

    def _placed(self, kind: str, offset: ast.expr) -> _Place:
        only_place = self._shapes[kind].only_place
        return kind, offset if only_place is None else ast.Constant(only_place)

    def _place(self, node: ast.expr) -> _Place | None:
        """None if `node` is no record."""
        match node:
            case ast.Name(name):
                return self._places.get(name)
            case ast.Attribute() if (found := self._member(node)) and found[0].kind == "record":
                return self._placed(found[0].record, found[2])
            case ast.Subscript(ast.Name(table), index) if table in self._storage.tables:
                [kind] = (name for name, shape in self._shapes.items() if shape.buffer == table)
                return kind, expression(f"{{}} * {self._shapes[kind].size}", self.visit(index))
            case ast.IfExp(test, chosen, other):
                if (first := self._place(chosen)) and (second := self._place(other)):
                    return first[0], ast.IfExp(self.visit(test), first[1], second[1])
        return None

    def _member(self, node: ast.expr) -> tuple[Member, ast.Name, ast.expr] | None:
        """The member that `node` names, its buffer, and its offset there."""
        if not isinstance(node, ast.Attribute) or not (owner := self._place(node.value)):
            return None
        shape = self._shapes[owner[0]]
        member = shape.members[node.attr]
        if member.kind != "object":
            return member, ast.Name(shape.buffer, ast.Load()), _plus(owner[1], member.offset)
        if OBJECTS in self._hidden:
            return member, ast.Name(OBJECTS, ast.Load()), ast.Constant(1 + member.offset)
        offset = len(self._storage.first_words) + member.offset
        return member, ast.Name(STATE, ast.Load()), ast.Constant(offset)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if found := self._member(node):
            assert found[0].kind in ("word", "object"), f"{ast.unparse(node)} is used as a value"
            return ast.Subscript(found[1], found[2], node.ctx)
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if name_of(node.value) in self._storage.lists:
            index = _plus(self.visit(node.slice), self._storage.lists[name_of(node.value)])
            return ast.Subscript(ast.Name(STATE, ast.Load()), index, node.ctx)
        if (found := self._member(node.value)) and found[0].kind == "words":
            index = ast.BinOp(self.visit(node.slice), ast.Add(), found[2])
            return ast.Subscript(found[1], index, node.ctx)
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """Outside the records, the root is held as the list of its objects."""
        is_root = self._places.get(node.id, ("",))[0] == self._storage.root
        return ast.Name([*self._hidden][-1], ast.Load()) if is_root else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | list[ast.stmt]:
        if type_name(node.annotation) != self._storage.root or not node.value:
            return self.generic_visit(node)
        self._places[name_of(node.target)] = self._storage.root, ast.Constant(0)
        value, ahead = ast.unparse(node.value), ""
        words, room = self._storage.first_words, [0] * self._storage.object_count
        is_new = callee_of(node.value) == self._storage.root
        if OBJECTS not in self._hidden:
            return ast.parse(_filled_state(words + room) if is_new else f"{STATE} = {value}").body
        if is_new:
            ahead, value = _filled_state(words), f"[array('i', {STATE})] + [0] * {len(room)}"
        return ast.parse(f"{ahead}{OBJECTS}: list = {value}\n{STATE}: Words = {OBJECTS}[0]").body

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        name = target_of(node)
        if not name and self._place(node.targets[0]):
            return None  # it sets a link, and the build knows where that leads
        place = self._place(node.value) if name else None
        if not place:
            return self.generic_visit(node)
        if isinstance(place[1], ast.Constant) and self._stores[name] == 1:
            self._places[name] = place
            return None
        self._places[name] = place[0], ast.Name(name, ast.Load())
        return assignment(name, "int", place[1])

    def visit_Call(self, node: ast.Call) -> ast.AST:
        name, given = callee_of(node), node.args
        if isinstance(node.func, ast.Attribute) and (owner := self._place(node.func.value)):
            name, given = _function_name(owner[0], node.func.attr), [node.func.value, *given]
        kinds = self._signatures.get(name, [])
        if not self._shapes.keys() & kinds:
            return self.generic_visit(node)
        arguments: list[ast.expr] = [ast.Name(n, ast.Load()) for n in self._hidden_for(kinds)]
        for kind, value in zip(kinds, given, strict=True):
            if not self._exists_once(kind):
                place = self._place(value)
                arguments.append(place[1] if place else self.visit(value))
        return ast.Call(ast.Name(name, ast.Load()), arguments, [])
