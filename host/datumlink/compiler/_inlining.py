"""Paste `@inline` functions into their callers. On a Pico a call costs some 900 cycles."""

import ast
import copy
from collections import Counter

from datumlink.compiler._syntax import (
    assigned_names,
    assignment,
    body_nodes,
    declared_types,
    name_of,
    target_of,
    type_name,
)

Callees = dict[str, ast.FunctionDef]

# As calls these are slow, and viper would box their arguments.
BUILT_INS = """
def abs(a: int) -> int: return -a if a < 0 else a
def min(a: int, b: int) -> int: return a if a < b else b
def max(a: int, b: int) -> int: return b if a < b else a
"""


def paste_calls(function: ast.FunctionDef, callees: Callees) -> None:
    function.body = _Inliner(callees, declared_types(function)).block(function.body)


def returns_in_a_loop(function: ast.FunctionDef) -> bool:
    loops = (node for node in body_nodes(function) if isinstance(node, ast.While | ast.For))
    return any(isinstance(node, ast.Return) for loop in loops for node in ast.walk(loop))


class _Inliner(ast.NodeTransformer):
    def __init__(self, callees: Callees, types: dict[str, str]) -> None:
        self._callees = callees
        self._types = types
        self._statement: ast.stmt = ast.Pass()
        self._ahead: list[ast.stmt] = []  # what must run before it
        self._calls = 0  # in it; statements share temporaries, for a small frame
        self._is_conditional = False

    def block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        done: list[ast.stmt] = []
        for statement in statements:
            self._statement, self._ahead, self._calls = statement, [], 0
            self._is_conditional = isinstance(statement, ast.While)
            blocks = [part for part in ("body", "orelse") if hasattr(statement, part)]
            for part, value in ast.iter_fields(statement):
                if isinstance(value, ast.expr):
                    setattr(statement, part, self.visit(value))
            done += self._ahead
            for part in blocks:
                setattr(statement, part, self.block(getattr(statement, part)))
            if not _does_nothing(statement):
                done.append(statement)
        return done

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.expr:
        first, *others = node.values
        return ast.BoolOp(node.op, [self.visit(first), *map(self._visit_conditional, others)])

    def visit_IfExp(self, node: ast.IfExp) -> ast.expr:
        test = self.visit(node.test)
        return ast.IfExp(test, *map(self._visit_conditional, (node.body, node.orelse)))

    def _visit_conditional(self, node: ast.expr) -> ast.expr:
        before, self._is_conditional = self._is_conditional, True
        visited: ast.expr = self.visit(node)
        self._is_conditional = before
        return visited

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        name = name_of(node.func)
        if name not in self._callees:
            return node
        callee = copy.deepcopy(self._callees[name])
        paste_calls(callee, self._callees)
        self._calls += 1
        arguments = dict(zip((a.arg for a in callee.args.args), node.args, strict=True))
        suffix = f"_{name}{self._calls}"
        callee.body = [statement for statement in callee.body if not _does_nothing(statement)]
        match callee.body:
            case [ast.Return(ast.expr() as value)]:
                return self._paste_in_place(callee, value, suffix, arguments)
        if returns_in_a_loop(callee):
            raise SyntaxError(f"{name} returns from inside a loop, so it cannot be pasted")
        if self._is_conditional:
            raise SyntaxError(f"{name} has statements, so it cannot be pasted where it may not run")
        is_whole_value = getattr(self._statement, "value", None) is node
        return self._paste_ahead(callee, suffix, arguments, is_whole_value)

    def _paste_in_place(
        self, callee: ast.FunctionDef, value: ast.expr, suffix: str, arguments: dict[str, ast.expr]
    ) -> ast.expr:
        uses = Counter(map(name_of, ast.walk(value)))
        for name, argument in arguments.items():
            if uses[name] == 1 or isinstance(argument, ast.Name | ast.Constant):
                continue
            if not self._is_conditional:
                self._ahead.append(assignment(name + suffix, "int", argument))
                arguments[name] = ast.Name(name + suffix, ast.Load())
            elif any(isinstance(node, ast.Call) for node in ast.walk(argument)):
                raise SyntaxError(f"pasting {callee.name} here would repeat a call")
        pasted: ast.expr = _Renamer(callee, suffix, arguments).visit(value)
        return pasted

    def _paste_ahead(
        self, callee: ast.FunctionDef, suffix: str, arguments: dict[str, ast.expr], is_whole: bool
    ) -> ast.expr:
        """Put the callee's statements ahead, and return what stands for its result."""
        assigned, types = assigned_names(callee), declared_types(callee)
        # In `at = put(dst, at)`, the callee may as well work on the caller's own `at`.
        overwritten = target_of(self._statement) if is_whole else ""
        names = [name_of(value) for value in arguments.values()]
        renamer = _Renamer(callee, suffix, {})
        for name, value in arguments.items():
            is_free = name_of(value) == overwritten != "" and names.count(overwritten) == 1
            if (is_free or name not in assigned) and self._can_stand_for(value, types[name]):
                renamer.arguments[name] = value
            else:
                self._ahead.append(assignment(name + suffix, types[name], value))

        returns = [node for node in body_nodes(callee) if isinstance(node, ast.Return)]
        body = [renamer.visit(statement) for statement in callee.body]
        result: ast.expr = ast.Name("result" + suffix, ast.Load())
        if returns == body[-1:] and (is_whole or name_of(returns[0].value)):
            result = body.pop().value
        elif returns:
            body = _without_returns(body, name_of(result), type_name(callee.returns))
        self._ahead += body
        return result

    def _can_stand_for(self, value: ast.expr, kind: str) -> bool:
        if kind in ("int", "bool", ""):
            return isinstance(value, ast.Name | ast.Constant)
        # A buffer needs a declared type, from which it gets its pointer.
        return name_of(value) in self._types


def _does_nothing(statement: ast.stmt) -> bool:
    """A docstring, an unused result, or `at = at`."""
    match statement:
        case ast.Expr(ast.Constant() | ast.Name()):
            return True
        case ast.Assign([ast.Name(target)], ast.Name(value)):
            return target == value
    return False


def _without_returns(body: list[ast.stmt], result: str, kind: str) -> list[ast.stmt]:
    """`body` in a loop that runs once, so that `break` can stand for `return`."""

    class Breaker(ast.NodeTransformer):
        def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
            return [*([assignment(result, kind, node.value)] if node.value else []), ast.Break()]

    is_open_ended = not isinstance(body[-1], ast.Return)
    loop = ast.While(ast.Constant(True), body + [ast.Break()] * is_open_ended, [])
    Breaker().generic_visit(loop)
    return [loop]


class _Renamer(ast.NodeTransformer):
    """Puts `arguments` in place of the callee's, and renames its other locals."""

    def __init__(
        self, callee: ast.FunctionDef, suffix: str, arguments: dict[str, ast.expr]
    ) -> None:
        self._locals = assigned_names(callee) | {argument.arg for argument in callee.args.args}
        self._suffix = suffix
        self.arguments = arguments

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self._locals:
            return node
        argument = self.arguments.get(node.id, ast.Name(node.id + self._suffix))
        return (
            ast.Name(argument.id, node.ctx)
            if isinstance(argument, ast.Name)
            else copy.deepcopy(argument)
        )
