"""A `Record` outside the core becomes an array of its own: `marks.size` becomes `marks[6]`.

Such a record has only integers and no methods, and a name that holds one declares its type.
"""

import ast
from typing import Any

from datumlink.compiler._storage import is_record_class, member_values
from datumlink.compiler._syntax import callee_of, declared_types, expression, name_of

_Members = dict[str, int]


def make_arrays(tree: ast.Module, names: dict[str, Any]) -> None:
    """`names` are the module's globals, as CPython evaluates them."""
    records = {
        node.name: dict(member_values(names[node.name]))
        for node in tree.body
        if isinstance(node, ast.ClassDef) and is_record_class(names.get(node.name))
    }
    if records:
        tree.body = [node for node in tree.body if getattr(node, "name", "") not in records]
        tree.body.insert(0, ast.parse("from array import array").body[0])
        _Indexer(records).visit(tree)


class _Indexer(ast.NodeTransformer):
    def __init__(self, records: dict[str, _Members]) -> None:
        self._records = records
        self._types: dict[str, str] = {}  # in the function at hand

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self._types = declared_types(node)
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name("Words", node.ctx) if node.id in self._records else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if members := self._records.get(self._types.get(name_of(node.value), "")):
            return ast.Subscript(node.value, ast.Constant([*members].index(node.attr)), node.ctx)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if not (members := self._records.get(callee_of(node))):
            return self.generic_visit(node)
        given = {keyword.arg: keyword.value for keyword in node.keywords}
        values = [given.get(name, ast.Constant(int(first))) for name, first in members.items()]
        return expression("array('i', {})", ast.List(values, ast.Load()))
