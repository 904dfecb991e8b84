"""Work out a firmware module's constants here, so that the board gets values and not the work."""

import __future__

import ast
from array import array
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from datumlink.compiler._syntax import callee_of, expression, name_of, target_of


def parse(path: Path) -> ast.Module:
    return ast.parse(path.read_text("utf-8"))


def imported_path(path: Path, node: ast.AST) -> Path | None:
    """The module of `path`'s package that `node` imports from, if it does."""
    if isinstance(node, ast.ImportFrom) and node.level == 1:
        return path.with_name(f"{node.module or '__init__'}.py")
    return None


@cache
def globals_of(path: Path) -> dict[str, Any]:
    """What the module defines and takes from its package, but for what needs a board's modules."""
    found: dict[str, Any] = {"array": array}
    for node in parse(path).body:
        if isinstance(node, ast.ImportFrom) and (other := imported_path(path, node)):
            theirs = globals_of(other)
            found |= {item.name: theirs[item.name] for item in node.names if item.name in theirs}
        elif isinstance(node, ast.Assign | ast.AnnAssign | ast.FunctionDef | ast.ClassDef):
            flags = __future__.annotations.compiler_flag
            with suppress(NameError):
                exec(compile(ast.Module([node], []), path, "exec", flags), found)
    return found


def folded(path: Path) -> ast.Module:
    """The module with values for its upper-case names, and without what only type checkers read."""
    constants = {name: value for name, value in globals_of(path).items() if name.isupper()}
    tree: ast.Module = _Folder(constants).visit(parse(path))
    return tree


class _Folder(ast.NodeTransformer):
    """Of the numbers, only those in `__all__` keep a name, which costs heap."""

    def __init__(self, constants: dict[str, Any]) -> None:
        self._numbers = {n: v for n, v in constants.items() if type(v) in (int, range)}
        self._tables = {n: v for n, v in constants.items() if type(v) is bytes}

    def visit_Module(self, node: ast.Module) -> ast.Module:
        public: tuple[str, ...] = ()
        kept = []
        for statement in node.body:
            name = target_of(statement)
            if name == "__all__":
                public = ast.literal_eval(ast.unparse(statement).partition("=")[2].strip())
            elif name in self._tables:
                kept += ast.parse(f"{name}: bytes = {self._tables[name]!r}").body
            elif name not in self._numbers:
                kept.append(statement)
        node.body = kept
        self.generic_visit(node)
        for name in sorted(self._numbers.keys() & public):
            node.body += ast.parse(f"{name} = {self._numbers[name]}").body
        return node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        node.names = [item for item in node.names if item.name not in self._numbers]
        return node if node.names and node.module != "compat" else None

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if name_of(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        # Parsed, so that a negative value is put in brackets wherever it needs them.
        return expression(str(self._numbers[node.id])) if node.id in self._numbers else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        match node.args:
            case [record] if callee_of(node) == "writable":
                return record  # the build makes its own
            case [ast.Constant(str(text) | bytes(text))] if callee_of(node) in ("ord", "len"):
                return ast.Constant(ord(text) if callee_of(node) == "ord" else len(text))
        return node
