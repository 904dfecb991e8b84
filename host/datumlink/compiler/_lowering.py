"""Turn the firmware's typed source into what mpy-cross compiles best.

The steps are `_folding`, `_merging`, `_records`, `_inlining`, `_sums`, then `_viper` or
`_slots`, and `_names`. What nothing uses any more is dropped.
"""

import ast
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from datumlink.compiler._inlining import BUILT_INS, Callees, paste_calls, returns_in_a_loop
from datumlink.compiler._lone_records import make_arrays
from datumlink.compiler._merging import CORE, exported_names, merged, merged_globals
from datumlink.compiler._names import shorten_names
from datumlink.compiler._records import flatten_records
from datumlink.compiler._slots import share_slots
from datumlink.compiler._storage import Storage
from datumlink.compiler._sums import gather_constants
from datumlink.compiler._syntax import callee_of, defined_by, functions_in, marks_of, name_of
from datumlink.compiler._viper import make_viper

_MARKS = {"viper", "inline"}
_SHORT_BODY = 5  # statements
_HELPER_CALLS = 5


def lower(path: Path, arch: str | None) -> str:
    """The source of the module at `path`, ready for mpy-cross."""
    tree = merged(path)
    if path.stem == CORE:
        flatten_records(tree, Storage(merged_globals(path)), bool(arch))
    else:
        make_arrays(tree, merged_globals(path))
    inlined = _inline_functions(tree, bool(arch))
    hot = [node for node in functions_in(tree) if marks_of(node) & _MARKS]
    for function in hot:
        paste_calls(function, inlined)
    gather_constants(tree)
    exported = exported_names(path)
    _drop_unused(tree, exported)
    if arch:
        make_viper(tree, [node for node in hot if "viper" in marks_of(node)], arch == "x64")
    for function in hot:
        function.decorator_list = [m for m in function.decorator_list if name_of(m) not in _MARKS]
    tree = ast.parse(ast.unparse(ast.fix_missing_locations(tree)))  # no node is in two places now
    for function in functions_in(tree):
        if not function.decorator_list:
            share_slots(function)
    shorten_names(tree, exported)
    return ast.unparse(tree)


def _drop_unused(tree: ast.Module, wanted: set[str]) -> None:
    definitions = {defined_by(node): node for node in tree.body}
    reached, waiting = {""}, list(wanted)
    while waiting:
        name = waiting.pop()
        if name in definitions and name not in reached:
            reached.add(name)
            waiting += map(name_of, ast.walk(definitions[name]))
    tree.body = [node for node in tree.body if defined_by(node) in reached]


def _inline_functions(tree: ast.Module, is_native: bool) -> Callees:
    """Copies, so that a callee stays as written while the original is lowered."""
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    chosen = [node for node in functions if "inline" in marks_of(node)]
    if not is_native:  # bytecode has its size to mind
        chosen = [*filter(_is_short, chosen), *_called_once(tree, functions)]
    text = "\n".join(map(ast.unparse, map(ast.fix_missing_locations, chosen)))
    return {node.name: node for node in functions_in(ast.parse(BUILT_INS + text))}


def _called_once(tree: ast.Module, functions: list[ast.FunctionDef]) -> Iterator[ast.FunctionDef]:
    """Hot ones, but not those of a helper: it runs often, and its frame must stay small."""
    calls = Counter(map(callee_of, ast.walk(tree)))
    helpers = (node for node in functions if calls[node.name] >= _HELPER_CALLS)
    of_helpers = {callee_of(inner) for node in helpers for inner in ast.walk(node)}
    for node in functions:
        is_hot = marks_of(node) & _MARKS and not returns_in_a_loop(node)
        if is_hot and calls[node.name] == 1 and node.name not in of_helpers:
            yield node


def _is_short(function: ast.FunctionDef) -> bool:
    statements = [node for node in ast.walk(function) if isinstance(node, ast.stmt)]
    return len(statements) - 1 - bool(ast.get_docstring(function)) <= _SHORT_BODY
