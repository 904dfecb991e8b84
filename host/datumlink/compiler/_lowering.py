"""Turn the firmware's typed source into what mpy-cross compiles best.

The steps are `_folding`, `_inlining`, `_records` and, for native code, `_viper`. The modules that
`import datumcore` always loads become one, which saves 3 kB of flash and of heap.
"""

import ast
from functools import cache
from pathlib import Path

from datumlink.compiler._folding import folded, imported_path, parse
from datumlink.compiler._inlining import BUILT_INS, Callees, paste_calls
from datumlink.compiler._records import flatten_records, records_in
from datumlink.compiler._syntax import functions_in, marks_of, name_of, type_name
from datumlink.compiler._viper import make_viper

_MARKS = {"viper", "inline"}
_CASTS = {"bytes": "ptr8", "bytearray": "ptr8", "Words": "ptr32"}


def lower(path: Path, arch: str | None) -> str:
    """The source of the module at `path`, ready for mpy-cross."""
    core = _core(path.parent)
    tree = _core(path.parent) if path.stem == "__init__" else folded(path)
    records = records_in(core) | records_in(tree)
    inlined = _inline_functions(core) | _inline_functions(tree)
    # A function that is also @viper is kept, and called, where speed matters less than size.
    always = {name: callee for name, callee in inlined.items() if "viper" not in marks_of(callee)}
    if arch:
        inlined |= {callee.name: callee for callee in functions_in(ast.parse(BUILT_INS))}
    _Pruner(path, {*always, *records}).visit(tree)
    for function in functions_in(tree):
        paste_calls(function, inlined if "viper" in marks_of(function) else always)
    flatten_records(tree, records)

    casts = _CASTS | dict.fromkeys(records, "ptr32")
    for function in functions_in(tree):
        is_native = arch and "viper" in marks_of(function)
        function.decorator_list = [m for m in function.decorator_list if name_of(m) not in _MARKS]
        if is_native:
            make_viper(function, casts, _global_types(tree), is_64_bit=arch == "x64")
    if path.stem != "__init__" and "words" in map(name_of, ast.walk(tree)):
        tree.body[:0] = ast.parse("from . import words").body  # records are made with it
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


def _core(package: Path) -> ast.Module:
    body = [
        node
        for path in merged_modules(package)
        for node in folded(path).body
        if not imported_path(path, node)
    ]
    names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    names += [name_of(node.targets[0]) for node in body if isinstance(node, ast.Assign)]
    names += [name_of(node.target) for node in body if isinstance(node, ast.AnnAssign)]
    if twice := {name for name in names if name and names.count(name) > 1}:
        raise NameError(f"two merged firmware modules define {', '.join(sorted(twice))}")
    return ast.Module(body, [])


def _inline_functions(tree: ast.Module) -> Callees:
    # Parsed anew, so that a callee stays as written while its own copy is lowered.
    marked = [node for node in functions_in(tree) if "inline" in marks_of(node)]
    callees = {callee.name: callee for callee in functions_in(ast.parse(_text_of(marked)))}
    if len(callees) < len(marked):
        raise NameError("two @inline functions have one name")
    return callees


def _text_of(functions: list[ast.FunctionDef]) -> str:
    return "\n".join(map(ast.unparse, functions))


def _global_types(tree: ast.Module) -> dict[str, str]:
    declared = (node for node in tree.body if isinstance(node, ast.AnnAssign))
    return {name_of(node.target): type_name(node.annotation) for node in declared}


class _Pruner(ast.NodeTransformer):
    """Drops what is `gone` from a build, and takes the rest of the core from its one module."""

    def __init__(self, path: Path, gone: set[str]) -> None:
        self._path = path
        self._gone = gone

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        return None if marks_of(node) == {"inline"} else self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if imported_path(self._path, node) in merged_modules(self._path.parent):
            node.module = None
        node.names = [item for item in node.names if item.name not in self._gone]
        return node if node.names else None
