"""Make one firmware function into viper: paste in `@inline` calls, then add the casts it needs."""

import ast
import copy
from collections.abc import Iterator

POINTER_CASTS = {"ptr8", "ptr16", "ptr32"}


def paste_calls(function: ast.FunctionDef, inlined: dict[str, ast.FunctionDef]) -> None:
    _Inliner(inlined).visit(function)


def make_viper(function: ast.FunctionDef, is_64_bit: bool) -> None:
    _Caster(function).rewrite(is_64_bit)
    for node in ast.walk(function):
        if isinstance(node, ast.If | ast.IfExp | ast.While):
            node.test = _shorter_test(node.test)


def _shorter_test(test: ast.expr) -> ast.expr:
    """Viper makes a comparison into 0 or 1 before it branches; a difference needs no such step."""
    match test:
        case ast.BoolOp(operator, values):
            return ast.BoolOp(operator, [_shorter_test(value) for value in values])
        case ast.Compare(left, [ast.Eq() | ast.NotEq() as operator], [right]):
            difference = ast.BinOp(left, ast.Sub(), right)
            return (
                ast.UnaryOp(ast.Not(), difference) if isinstance(operator, ast.Eq) else difference
            )
    return test


def name_of(node: ast.AST | None) -> str:
    return node.id if isinstance(node, ast.Name) else ""


def callee_of(node: ast.AST) -> str:
    return name_of(node.func) if isinstance(node, ast.Call) else ""


def parse_expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


class _Inliner(ast.NodeTransformer):
    def __init__(self, inlined: dict[str, ast.FunctionDef]) -> None:
        self._inlined = inlined
        self._calls = 0  # in this statement

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.stmt):
            self._calls = 0  # statements share temporaries, which keeps the stack frame small
        self.generic_visit(node)
        if not isinstance(node, ast.Call) or callee_of(node) not in self._inlined:
            return node
        callee = self._inlined[callee_of(node)]
        last = callee.body[-1]
        assert isinstance(last, ast.Return) and last.value, "@inline takes one expression"
        self._calls += 1
        arguments = dict(zip((a.arg for a in callee.args.args), node.args, strict=True))
        pasted: ast.AST = _Binder(arguments, f"_{self._calls}").visit(copy.deepcopy(last.value))
        return pasted


class _Binder(ast.NodeTransformer):
    """Evaluates each argument once, where it is first used, and renames the callee's locals."""

    def __init__(self, arguments: dict[str, ast.expr], suffix: str) -> None:
        self._arguments = arguments
        self._suffix = suffix

    def visit_Name(self, node: ast.Name) -> ast.expr:
        argument = self._arguments.get(node.id)
        if isinstance(argument, ast.Name | ast.Constant):
            return copy.copy(argument)
        local = ast.Name(node.id + self._suffix)
        return ast.NamedExpr(local, self._arguments.pop(node.id)) if argument else local


class _Caster:
    """Gives viper the types of one function.

    Operands of arithmetic and of comparisons (but `is`) are machine words, and so is every local
    that is such an operand or is assigned such a result. All else stays an object: a pointer passed
    between functions would be boxed, and that allocates on boards whose RAM is at a high address.
    """

    def __init__(self, function: ast.FunctionDef) -> None:
        self._function = function
        self._assignments = [
            (node.targets[0] if isinstance(node, ast.Assign) else node.target, node.value)
            for node in ast.walk(function)
            if isinstance(node, ast.Assign | ast.NamedExpr)
        ]
        self._pointers = {
            name_of(target): callee_of(value)
            for target, value in self._assignments
            if callee_of(value) in POINTER_CASTS
        }
        self._words = {a.arg for a in function.args.args if name_of(a.annotation) == "int"}
        self._words |= {name_of(operand) for operand in self._operands()} - {""}
        self._words |= {name_of(t) for t, value in self._assignments if self._is_word(value)} - {""}

    def rewrite(self, is_64_bit: bool) -> None:
        function = self._function
        wanted = list(self._operands())
        wanted += [value for target, value in self._assignments if self._is_word(target)]
        returned = [n.value for n in ast.walk(function) if isinstance(n, ast.Return) and n.value]
        casts = {}
        if name_of(function.returns) == "int":
            wanted += returned
        elif name_of(function.returns) == "bool":
            casts = dict.fromkeys(returned, "bool(_)")
        else:
            function.returns = None
        casts |= {leaf: "int(_)" for node in wanted for leaf in self._objects(node)}
        for node in ast.walk(function) if is_64_bit else ():
            is_load = isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Store)
            if isinstance(node, ast.expr) and is_load and self._pointer_of(node) == "ptr32":
                casts[node] = "_ << 32 >> 32"  # x64 loads 32 bits without their sign
        _Wrapper(casts).visit(function)
        for argument in function.args.args:
            if name_of(argument.annotation) != "int":
                argument.annotation = None
        function.decorator_list.append(parse_expression("micropython.viper"))

    def _operands(self) -> Iterator[ast.expr]:
        for node in [node for statement in self._function.body for node in ast.walk(statement)]:
            match node:
                case ast.BinOp(left, _, right) | ast.AugAssign(ast.Name() as left, _, right):
                    yield from (left, right)
                case ast.Compare(left, [operator], [right]):
                    if not isinstance(operator, ast.Is | ast.IsNot):
                        yield from (left, right)
                case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
                    yield operand
                case ast.For(target, ast.Call(args=bounds) as loop) if callee_of(loop) == "range":
                    yield from (target, *bounds)
                case ast.Subscript(slice=index) if self._pointer_of(node):
                    yield index

    def _pointer_of(self, node: ast.AST) -> str:
        """The cast that `node` indexes through, if any."""
        if not isinstance(node, ast.Subscript):
            return ""
        cast = self._pointers.get(name_of(node.value), callee_of(node.value))
        return cast if cast in POINTER_CASTS else ""

    def _is_word(self, node: ast.expr) -> bool:
        match node:
            case ast.BinOp() | ast.UnaryOp(ast.USub() | ast.Invert()):
                return True
            case ast.Constant(value):
                return type(value) is int
            case ast.Compare() | ast.NamedExpr():
                return True
            case ast.IfExp(_, chosen, other):
                return self._is_word(chosen) or self._is_word(other)
        return name_of(node) in self._words or bool(self._pointer_of(node))

    def _objects(self, node: ast.expr) -> Iterator[ast.expr]:
        """The parts of `node` that must be cast for it to be a machine word."""
        if isinstance(node, ast.IfExp):
            yield from self._objects(node.body)
            yield from self._objects(node.orelse)
        elif isinstance(node, ast.Compare) or not self._is_word(node):  # viper's bool is no int
            yield node


class _Wrapper(ast.NodeTransformer):
    """Puts nodes into templates, in place of the name `_`."""

    def __init__(self, templates: dict[ast.expr, str]) -> None:
        self._templates = templates

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node, ast.expr) and node in self._templates:
            return parse_expression(self._templates[node].replace("_", f"({ast.unparse(node)})"))
        return node
