"""Turn the firmware's typed source into what mpy-cross compiles best.

For every build, constants are folded across modules, whatever serves only type checkers goes, and
the modules that `import datumcore` always loads become one, which saves 3 kB of flash and of heap.
For bytecode, the markers and pointer casts go too. `_viper` prepares functions for native code.
"""

import ast
from functools import cache
from pathlib import Path

from datumlink.compiler._viper import (
    POINTER_CASTS,
    callee_of,
    make_viper,
    name_of,
    parse_expression,
    paste_calls,
)

_MARKS = {"viper", "inline"}


def lower(path: Path, arch: str | None) -> str:
    """The source of the module at `path`, ready for mpy-cross."""
    merged = merged_modules(path.parent)
    tree = ast.Module([], [])
    for part in merged if path in merged else [path]:
        for node in _Folder(part).visit(_parse(part)).body:
            if isinstance(node, ast.ImportFrom) and _imported_path(part, node) in merged:
                if path in merged:
                    continue
                node.module = None
            tree.body.append(node)
    _check_names_differ(tree)
    inlined = _inline_functions(path.parent)
    for function in [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]:
        marks = {name_of(mark) for mark in function.decorator_list}
        function.decorator_list = [m for m in function.decorator_list if name_of(m) not in _MARKS]
        # Pasting adds locals. As bytecode that pays only where it saves several calls.
        calls = sum(callee_of(node) in inlined for node in ast.walk(function))
        if "viper" in marks and (arch or calls > 2):
            paste_calls(function, inlined)
        if "viper" in marks and arch:
            make_viper(function, is_64_bit=arch == "x64")
        else:
            _Uncaster().visit(function)
    return ast.unparse(ast.fix_missing_locations(tree))


@cache
def merged_modules(package: Path) -> list[Path]:
    """`__init__.py` and all that it imports at once, each after those it needs."""
    order: list[Path] = []

    def add(path: Path) -> None:
        for node in _parse(path).body:
            if (other := _imported_path(path, node)) and other.stem != "compat":
                add(other)
        if path not in order:
            order.append(path)

    add(package / "__init__.py")
    return order


def _imported_path(path: Path, node: ast.AST) -> Path | None:
    if isinstance(node, ast.ImportFrom) and node.level == 1:
        return path.with_name(f"{node.module or '__init__'}.py")
    return None


def _check_names_differ(tree: ast.Module) -> None:
    names = [node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    names += [name_of(node.targets[0]) for node in tree.body if isinstance(node, ast.Assign)]
    if twice := {name for name in names if name and names.count(name) > 1}:
        raise NameError(f"two merged firmware modules define {', '.join(sorted(twice))}")


def _parse(path: Path) -> ast.Module:
    return ast.parse(path.read_text("utf-8"))


@cache
def _constants(path: Path) -> dict[str, int]:
    """The module's upper-case integers, its own and those it imports from its package."""
    found: dict[str, int] = {}
    for node in _parse(path).body:
        if isinstance(node, ast.ImportFrom) and (other := _imported_path(path, node)):
            theirs = _constants(other)
            found |= {item.name: theirs[item.name] for item in node.names if item.name in theirs}
        elif isinstance(node, ast.Assign) and name_of(node.targets[0]).isupper():
            try:
                value = eval(ast.unparse(node.value), {"__builtins__": {}, "const": int, **found})
            except NameError:  # computed on the board
                continue
            if type(value) is int:
                found[name_of(node.targets[0])] = value
    return found


class _Folder(ast.NodeTransformer):
    """Replaces constants by their values. Only those in `__all__` keep a name, which costs heap."""

    def __init__(self, path: Path) -> None:
        self._values = _constants(path)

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
        # Parsed, so that a negative value is put in brackets wherever it needs them.
        return parse_expression(str(self._values[node.id])) if node.id in self._values else node


@cache
def _inline_functions(package: Path) -> dict[str, ast.FunctionDef]:
    return {
        node.name: node
        for path in merged_modules(package)
        for node in _Folder(path).visit(_parse(path)).body
        if isinstance(node, ast.FunctionDef) and "inline" in map(name_of, node.decorator_list)
    }


class _Uncaster(ast.NodeTransformer):
    """Drops pointer casts, and the locals that only rename an argument through one."""

    def __init__(self) -> None:
        self._aliases: dict[str, ast.expr] = {}

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        is_cast = callee_of(node.value) in POINTER_CASTS
        self.generic_visit(node)
        if is_cast and name_of(node.value) and not name_of(node.value).isupper():
            self._aliases[name_of(node.targets[0])] = node.value
            return None
        return node

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self._aliases.get(node.id, node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return node.args[0] if callee_of(node) in POINTER_CASTS else node
