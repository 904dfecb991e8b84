"""Small things that every step of the lowering asks of a syntax tree."""

import ast
from collections.abc import Iterator


def name_of(node: ast.AST | None) -> str:
    return node.id if isinstance(node, ast.Name) else ""


def callee_of(node: ast.AST) -> str:
    return name_of(node.func) if isinstance(node, ast.Call) else ""


def target_of(node: ast.AST) -> str:
    """The one name that a statement assigns to, if it does."""
    match node:
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            return name
    return ""


def defined_by(node: ast.stmt) -> str:
    return node.name if isinstance(node, ast.FunctionDef | ast.ClassDef) else target_of(node)


def marks_of(function: ast.FunctionDef) -> set[str]:
    return {name_of(mark) for mark in function.decorator_list}


def functions_in(tree: ast.AST) -> list[ast.FunctionDef]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]


def body_nodes(function: ast.FunctionDef) -> Iterator[ast.AST]:
    """Every node but those of the signature."""
    for statement in function.body:
        yield from ast.walk(statement)


def type_name(annotation: ast.expr | None) -> str:
    """`Words` for `Words` and `"Words"`; `bytes` for `bytes | bytearray`."""
    match annotation:
        case ast.BinOp(first, ast.BitOr(), _):
            return type_name(first)
        case ast.Constant(str(text)):
            return text
    return name_of(annotation)


def declared_types(function: ast.FunctionDef) -> dict[str, str]:
    """Of the arguments and the annotated locals."""
    types = {argument.arg: type_name(argument.annotation) for argument in function.args.args}
    for node in body_nodes(function):
        if isinstance(node, ast.AnnAssign) and name_of(node.target):
            types[name_of(node.target)] = type_name(node.annotation)
    return types


def assigned_names(function: ast.FunctionDef) -> set[str]:
    names = (node for node in body_nodes(function) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def expression(template: str, *parts: ast.expr) -> ast.expr:
    """`template` with `parts` in its pairs of braces."""
    text = template.format(*(f"({ast.unparse(part)})" for part in parts))
    return ast.parse(text, mode="eval").body


def assignment(name: str, kind: str, value: ast.expr) -> ast.stmt:
    target = ast.Name(name, ast.Store())
    return ast.AnnAssign(target, ast.Constant(kind), value, simple=1)
