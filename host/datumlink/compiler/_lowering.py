"""Turn the firmware's typed source into what mpy-cross compiles best.

The steps are `_folding`, `_records`, `_inlining` and, for native code, `_viper`. The modules that
`import datumcore` always loads become one, and what nothing uses any more is dropped.
"""

import ast
from collections import Counter
from functools import cache
from pathlib import Path

from datumlink.compiler._folding import folded, globals_of, imported_path, parse
from datumlink.compiler._inlining import BUILT_INS, Callees, paste_calls
from datumlink.compiler._lone_records import make_arrays
from datumlink.compiler._records import flatten_records
from datumlink.compiler._storage import Storage
from datumlink.compiler._syntax import callee_of, functions_in, marks_of, name_of, target_of
from datumlink.compiler._viper import make_viper

_MARKS = {"viper", "inline"}
_SHORT_BODY = 2  # statements


def lower(path: Path, arch: str | None) -> str:
    """The source of the module at `path`, ready for mpy-cross."""
    is_core = path.stem == "__init__"
    tree = _core(path.parent, bool(arch)) if is_core else _other_module(path)
    inlined = _inline_functions(tree, bool(arch))
    hot = [node for node in functions_in(tree) if marks_of(node) & _MARKS]
    for function in hot:
        paste_calls(function, inlined)
    if is_core:
        _drop_unused(tree, _used_outside(path.parent))
    if arch:
        make_viper(tree, [node for node in hot if "viper" in marks_of(node)], arch == "x64")
    for function in hot:
        function.decorator_list = [m for m in function.decorator_list if name_of(m) not in _MARKS]
    return ast.unparse(ast.fix_missing_locations(tree))


@cache
def merged_modules(package: Path) -> list[Path]:
    """`__init__.py` and all that it imports at once, each after those it needs."""
    order: list[Path] = []

    def add(path: Path) -> None:
        for node in parse(path).body:
            if (other := imported_path(path, node)) and other.stem != "compat":
                add(other)
        if path not in order:
            order.append(path)

    add(package / "__init__.py")
    return order


def _core(package: Path, is_native: bool) -> ast.Module:
    paths = merged_modules(package)
    body = [node for path in paths for node in folded(path).body if not imported_path(path, node)]
    names = [_defined_by(node) for node in body]
    if twice := {name for name in names if name and names.count(name) > 1}:
        raise NameError(f"two merged firmware modules define {', '.join(sorted(twice))}")
    tree = ast.Module(body, [])
    storage = Storage({name: value for path in paths for name, value in globals_of(path).items()})
    flatten_records(tree, storage, is_native)
    return tree


def _other_module(path: Path) -> ast.Module:
    tree = folded(path)
    make_arrays(tree, globals_of(path))
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and _is_from_core(path, node):
            node.module = None
    return tree


def _is_from_core(path: Path, node: ast.ImportFrom) -> bool:
    return imported_path(path, node) in merged_modules(path.parent)


@cache
def _used_outside(package: Path) -> set[str]:
    """The core's public names, and those that the other modules import."""
    names = set(globals_of(package / "__init__.py")["__all__"])
    for path in set(package.glob("*.py")) - set(merged_modules(package)):
        for node in ast.walk(parse(path)):
            if isinstance(node, ast.ImportFrom) and _is_from_core(path, node):
                names |= {item.name for item in node.names}
    return names


def _defined_by(node: ast.stmt) -> str:
    return node.name if isinstance(node, ast.FunctionDef | ast.ClassDef) else target_of(node)


def _drop_unused(tree: ast.Module, wanted: set[str]) -> None:
    definitions = {_defined_by(node): node for node in tree.body}
    reached, waiting = {""}, list(wanted)
    while waiting:
        name = waiting.pop()
        if name in definitions and name not in reached:
            reached.add(name)
            waiting += map(name_of, ast.walk(definitions[name]))
    tree.body = [node for node in tree.body if _defined_by(node) in reached]


def _inline_functions(tree: ast.Module, is_native: bool) -> Callees:
    """Copies, so that a callee stays as written while the original is lowered."""
    marked = [n for n in tree.body if isinstance(n, ast.FunctionDef) and "inline" in marks_of(n)]
    if not is_native:  # bytecode has its size to mind, and its calls are cheap beside the rest
        calls = Counter(map(callee_of, ast.walk(tree)))
        marked = [node for node in marked if calls[node.name] == 1 or _is_short(node)]
    text = "\n".join(map(ast.unparse, map(ast.fix_missing_locations, marked)))
    return {node.name: node for node in functions_in(ast.parse(BUILT_INS * is_native + text))}


def _is_short(function: ast.FunctionDef) -> bool:
    statements = [node for node in ast.walk(function) if isinstance(node, ast.stmt)]
    return len(statements) - 1 - bool(ast.get_docstring(function)) <= _SHORT_BODY
