"""Bring the constants of a sum together: `state[1 + (at + 2)]` becomes `state[at + 3]`.

Only indices are regrouped. They are small, so no partial sum can leave a small int.
"""

import ast
from collections.abc import Iterator


def gather_constants(tree: ast.AST) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript):
            node.slice = _gathered(node.slice)


def _gathered(index: ast.expr) -> ast.expr:
    constant = 0
    total: ast.expr | None = None
    for sign, term in _terms(index, 1):
        if isinstance(term, ast.Constant) and isinstance(term.value, int):
            constant += sign * term.value
        elif total:
            total = ast.BinOp(total, ast.Add() if sign > 0 else ast.Sub(), term)
        else:
            total = term if sign > 0 else ast.UnaryOp(ast.USub(), term)
    if not total:
        return ast.Constant(constant)
    operator = ast.Add() if constant > 0 else ast.Sub()
    return ast.BinOp(total, operator, ast.Constant(abs(constant))) if constant else total


def _terms(node: ast.expr, sign: int) -> Iterator[tuple[int, ast.expr]]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield from _terms(node.left, sign)
        yield from _terms(node.right, sign if isinstance(node.op, ast.Add) else -sign)
    else:
        yield sign, node
