"""Shorten the names that nobody outside a module sees. MicroPython keeps each one in the heap.

All modules and classes draw on the same few short names, so that they share them. Viper functions
keep their own, by which a profile lists them.
"""

import ast
from collections.abc import Iterable

from datumlink.compiler._syntax import defined_by, functions_in, name_of


def shorten_names(tree: ast.Module, exported: set[str]) -> None:
    by_keyword = {node.arg for node in ast.walk(tree) if isinstance(node, ast.keyword)}
    for definition in tree.body:
        is_exported = defined_by(definition) in exported
        for function in functions_in(definition):
            if not is_exported or _is_private(function.name):
                arguments = [argument.arg for argument in function.args.args]
                kept = {"self", *by_keyword}
                _rename(function, _short_names("a", (n for n in arguments if n not in kept)))
        if isinstance(definition, ast.ClassDef):
            _shorten_members(definition)
    hidden = [node for node in tree.body if not getattr(node, "decorator_list", None)]
    hidden = [node for node in hidden if not isinstance(node, ast.ClassDef)]
    short = _short_names("", (n for n in map(defined_by, hidden) if n and n not in exported))
    _rename(tree, short)
    for node in hidden:
        if isinstance(node, ast.FunctionDef):
            node.name = short.get(node.name, node.name)


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__")


def _short_names(prefix: str, names: Iterable[str]) -> dict[str, str]:
    return {name: f"_{prefix}{number}" for number, name in enumerate(dict.fromkeys(names))}


def _rename(tree: ast.AST, short: dict[str, str]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = short.get(node.id, node.id)
        elif isinstance(node, ast.arg):
            node.arg = short.get(node.arg, node.arg)


def _shorten_members(owner: ast.ClassDef) -> None:
    """The firmware reaches a private member only through `self`, and derives no class."""
    uses = [node for node in ast.walk(owner) if isinstance(node, ast.Attribute)]
    uses = [node for node in uses if name_of(node.value) == "self" and _is_private(node.attr)]
    methods = functions_in(owner)
    native = {method.name for method in methods if method.decorator_list}
    short = _short_names("", (node.attr for node in uses if node.attr not in native))
    for node in uses:
        node.attr = short.get(node.attr, node.attr)
    for method in methods:
        method.name = short.get(method.name, method.name)
