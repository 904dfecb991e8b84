"""Replace a firmware module's constants by their values, and drop what only type checkers read."""

import ast
from functools import cache
from pathlib import Path

from datumlink.compiler._syntax import callee_of, expression, name_of


def parse(path: Path) -> ast.Module:
    return ast.parse(path.read_text("utf-8"))


def folded(path: Path) -> ast.Module:
    tree: ast.Module = _Folder(_constants(path)).visit(parse(path))
    return tree


def imported_path(path: Path, node: ast.AST) -> Path | None:
    """The module of `path`'s package that `node` imports from, if it does."""
    if isinstance(node, ast.ImportFrom) and node.level == 1:
        return path.with_name(f"{node.module or '__init__'}.py")
    return None


@cache
def _constants(path: Path) -> dict[str, int | range]:
    """The module's upper-case integers and ranges, its own and imported ones."""
    found: dict[str, int | range] = {}
    for node in parse(path).body:
        if isinstance(node, ast.ImportFrom) and (other := imported_path(path, node)):
            theirs = _constants(other)
            found |= {item.name: theirs[item.name] for item in node.names if item.name in theirs}
        elif isinstance(node, ast.Assign) and name_of(node.targets[0]).isupper():
            known = {
                "__builtins__": {},
                "const": int,
                "ord": ord,
                "len": len,
                "range": range,
                **found,
            }
            try:
                value = eval(ast.unparse(node.value), known)
            except NameError:  # computed on the board
                continue
            if type(value) in (int, range):
                found[name_of(node.targets[0])] = value
    return found


class _Folder(ast.NodeTransformer):
    """Only the constants in `__all__` keep a name, which costs heap."""

    def __init__(self, values: dict[str, int | range]) -> None:
        self._values = values

    def visit_Module(self, node: ast.Module) -> ast.Module:
        public: tuple[str, ...] = ()
        for statement in node.body:
            if isinstance(statement, ast.Assign) and name_of(statement.targets[0]) == "__all__":
                public = ast.literal_eval(statement.value)
        self.generic_visit(node)
        for name in sorted(self._values.keys() & public):
            node.body += ast.parse(f"{name} = {self._values[name]}").body
        return node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        node.names = [item for item in node.names if item.name not in self._values]
        return node if node.names and node.module != "compat" else None

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        name = name_of(node.targets[0])
        return None if name in self._values or name == "__all__" else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if name_of(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id not in self._values:
            return node
        return expression(str(self._values[node.id]))  # parsed, so that a minus gets its brackets

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if callee_of(node) == "ptr8":
            return node.args[0]
        match node.args:
            case [ast.Constant(str(text) | bytes(text))] if callee_of(node) in ("ord", "len"):
                return ast.Constant(ord(text) if callee_of(node) == "ord" else len(text))
        return node
