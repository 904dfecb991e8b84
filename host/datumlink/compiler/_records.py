"""Make each `Record` an array of words, so that `sentence.end` becomes `sentence[4]`.

Viper reads an item in one instruction, and an attribute by a hash lookup.
"""

import ast

from datumlink.compiler._syntax import callee_of, declared_types, expression, name_of

# For each record, each member's first value. A member that is a list has several, and comes last.
Records = dict[str, dict[str, int | list[int]]]


def records_in(tree: ast.Module) -> Records:
    return {
        node.name: {
            name_of(member.targets[0]): eval(ast.unparse(member.value), {"__builtins__": {}})
            for member in node.body
            if isinstance(member, ast.Assign)
        }
        for node in tree.body
        if isinstance(node, ast.ClassDef) and "Record" in map(name_of, node.bases)
    }


def flatten_records(tree: ast.Module, records: Records) -> None:
    _Flattener(records).visit(tree)


class _Flattener(ast.NodeTransformer):
    def __init__(self, records: Records) -> None:
        self._records = records
        self._types: dict[str, str] = {}

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST | None:
        return None if node.name in self._records else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self._types = declared_types(node)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        members = self._records.get(callee_of(node))
        if members is None:
            return node
        given = {keyword.arg: keyword.value for keyword in node.keywords}
        if unknown := given.keys() - members.keys():
            raise NameError(f"{callee_of(node)} has no member {unknown}")
        items = [
            given.get(name, ast.Constant(item))
            for name, first in members.items()
            for item in (first if isinstance(first, list) else [first])
        ]
        return expression("words({})", ast.Tuple(items))

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        members = self._records.get(self._types.get(name_of(node.value), ""))
        if members is None:
            return node
        return ast.Subscript(node.value, ast.Constant(list(members).index(node.attr)), node.ctx)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        was_attribute = isinstance(node.value, ast.Attribute)
        self.generic_visit(node)
        if was_attribute and isinstance(member := node.value, ast.Subscript):
            return ast.Subscript(
                member.value, ast.BinOp(node.slice, ast.Add(), member.slice), node.ctx
            )
        return node
