"""Make firmware functions into viper: pointers for their buffers, and the casts that they need."""

import ast
import copy
from collections.abc import Callable, Iterator

from datumlink.compiler._storage import STATE
from datumlink.compiler._syntax import (
    body_nodes,
    callee_of,
    declared_types,
    expression,
    name_of,
    type_name,
)

_WORD_TYPES = ("int", "bool")
_CASTS = {"bytes": "ptr8", "bytearray": "ptr8", "Words": "ptr32"}


def make_viper(tree: ast.Module, functions: list[ast.FunctionDef], is_64_bit: bool) -> None:
    """Make these of the module's functions native."""
    declared = (node for node in tree.body if isinstance(node, ast.AnnAssign))
    shared = {name_of(node.target): type_name(node.annotation) for node in declared}
    # A first argument stays in a register, so `state` is passed once more, to become a pointer.
    with_state = {node.name for node in functions if STATE in (a.arg for a in node.args.args)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and callee_of(node) in with_state:
            node.args.insert(0, node.args[0])
    for function in functions:
        _make_native(function, shared, is_64_bit)
        if function.name in with_state:
            function.args.args.insert(0, ast.arg(_pointer_name(STATE), ast.Name("ptr32")))


def _make_native(function: ast.FunctionDef, shared: dict[str, str], is_64_bit: bool) -> None:
    types = shared | declared_types(function)
    _Simplifier().visit(function)
    buffers = {name: _CASTS[kind] for name, kind in types.items() if kind in _CASTS}
    pointers = _Pointers(function, buffers, set(shared))
    words = {name for name, kind in types.items() if kind in _WORD_TYPES}
    _Caster(function, pointers.used, words).rewrite(is_64_bit)
    for node in body_nodes(function):
        if isinstance(node, ast.If | ast.IfExp | ast.While):
            node.test = _shorter_test(node.test)
    function.decorator_list.append(expression("micropython.viper"))


def _pointer_name(buffer: str) -> str:
    return f"{buffer}_pointer"


def _shorter_test(test: ast.expr) -> ast.expr:
    """Viper makes a comparison into 0 or 1 before it branches; a difference needs no such step.

    Values have 31 bits, so a difference cannot overflow a word.
    """
    match test:
        case ast.BoolOp(operator, values):
            return ast.BoolOp(operator, [_shorter_test(value) for value in values])
        case ast.UnaryOp(ast.Not(), operand):
            return ast.UnaryOp(ast.Not(), _shorter_test(operand))
        case ast.Compare(left, [operator], [right]) if type(operator) in _TESTS:
            if isinstance(operator, ast.Gt | ast.LtE):
                left, right = right, left
            if any(isinstance(node, ast.NamedExpr) for node in ast.walk(right)):
                return test  # its name may be used on the other side
            is_zero = isinstance(right, ast.Constant) and not right.value
            difference = left if is_zero else ast.BinOp(left, ast.Sub(), right)
            return _TESTS[type(operator)](difference)
    return test


def _is_negative(value: ast.expr) -> ast.expr:
    return ast.BinOp(value, ast.RShift(), ast.Constant(31))


_TESTS: dict[type[ast.cmpop], Callable[[ast.expr], ast.expr]] = {
    ast.NotEq: lambda difference: difference,
    ast.Eq: lambda difference: ast.UnaryOp(ast.Not(), difference),
    ast.Lt: _is_negative,
    ast.Gt: _is_negative,
    ast.GtE: lambda difference: ast.UnaryOp(ast.Not(), _is_negative(difference)),
    ast.LtE: lambda difference: ast.UnaryOp(ast.Not(), _is_negative(difference)),
}


class _Simplifier(ast.NodeTransformer):
    """Leaves only the forms that viper compiles well, and that `_Caster` knows."""

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        assert node.value
        return ast.Assign([node.target], self.visit(node.value), lineno=0)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant(int(node.value)) if isinstance(node.value, bool) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        old = copy.deepcopy(node.target)
        old.ctx = ast.Load()
        return ast.Assign([node.target], ast.BinOp(old, node.op, node.value), lineno=0)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if len(node.ops) == 1:
            return node
        middles = (m.target if isinstance(m, ast.NamedExpr) else m for m in node.comparators[:-1])
        lefts = [node.left, *(expression("{}", middle) for middle in middles)]
        pairs = zip(lefts, node.ops, node.comparators, strict=True)
        return ast.BoolOp(ast.And(), [ast.Compare(a, [op], [b]) for a, op, b in pairs])

    def visit_While(self, node: ast.While) -> list[ast.stmt]:
        """Viper compiles the body first, so it must know the type of what the test assigns."""
        self.generic_visit(node)
        named = {n.target.id for n in ast.walk(node.test) if isinstance(n, ast.NamedExpr)}
        return [*ast.parse("\n".join(f"{name} = 0" for name in sorted(named))).body, node]

    def visit_For(self, node: ast.For) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        if not isinstance(node.iter, ast.Call) or callee_of(node.iter) != "range":
            return node
        if any(isinstance(inner, ast.Continue) for inner in ast.walk(node)):
            return node
        bounds = [ast.unparse(bound) for bound in node.iter.args]
        start, stop, step = (["0"] * (len(bounds) == 1) + bounds + ["1"])[:3]
        index = name_of(node.target)
        text = f"{index} = {start}\n"
        if not (stop.isidentifier() or stop.isdigit()):
            text, stop = f"{text}{index}_stop = {stop}\n", f"{index}_stop"
        text += f"while {index} {'>' if step[0] == '-' else '<'} {stop}: {index} = {index} + {step}"
        statements = ast.parse(text).body
        loop = statements[-1]
        assert isinstance(loop, ast.While)
        loop.body[:0] = node.body
        return statements


class _Pointers(ast.NodeTransformer):
    """Indexes each buffer through a pointer that is cast once.

    The buffer itself stays an object: a pointer passed between functions would be boxed, and that
    allocates on boards whose RAM is at a high address.
    """

    def __init__(self, function: ast.FunctionDef, casts: dict[str, str], shared: set[str]) -> None:
        indexed = {name_of(n.value) for n in body_nodes(function) if isinstance(n, ast.Subscript)}
        self._casts = {name: cast for name, cast in casts.items() if name in indexed}
        self.used = {_pointer_name(name): cast for name, cast in self._casts.items()}
        given = shared | {argument.arg for argument in function.args.args} - {STATE}
        self.generic_visit(function)
        function.body[:0] = [self._cast(name) for name in self._casts if name in given]

    def _cast(self, name: str) -> ast.stmt:
        return ast.parse(f"{_pointer_name(name)} = {self._casts[name]}({name})").body[0]

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        self.generic_visit(node)
        name = name_of(node.targets[0])
        return [node, self._cast(name)] if name in self._casts else [node]

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if name_of(node.value) in self._casts:
            node.value = ast.Name(_pointer_name(name_of(node.value)), ast.Load())
        return node


class _Caster:
    """Gives viper the types of one function.

    Operands of arithmetic and of comparisons (but `is`) are machine words, and so is every local
    that is such an operand or is assigned such a result. All else stays an object.
    """

    def __init__(
        self, function: ast.FunctionDef, pointers: dict[str, str], words: set[str]
    ) -> None:
        self._function = function
        self._pointers = pointers
        self._assignments = [
            (node.targets[0] if isinstance(node, ast.Assign) else node.target, node.value)
            for node in body_nodes(function)
            if isinstance(node, ast.Assign | ast.NamedExpr)
        ]
        self._words = words | {name_of(operand) for operand in self._operands()} - {""}
        while more := {
            name_of(target) for target, value in self._assignments if self._is_word(value)
        } - {"", *self._words}:
            self._words |= more

    def rewrite(self, is_64_bit: bool) -> None:
        function = self._function
        wanted = list(self._operands())
        wanted += [value for target, value in self._assignments if self._is_word(target)]
        returned = [n.value for n in body_nodes(function) if isinstance(n, ast.Return) and n.value]
        casts = {}
        if name_of(function.returns) == "int":
            wanted += returned
        elif name_of(function.returns) == "bool":
            casts = dict.fromkeys(returned, "True if {} else False")
        else:
            function.returns = None
        casts |= {leaf: _word_cast(leaf) for node in wanted for leaf in self._objects(node)}
        for node in body_nodes(function) if is_64_bit else ():
            is_load = isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Store)
            if isinstance(node, ast.expr) and is_load and self._pointer_of(node) == "ptr32":
                casts[node] = "{} << 32 >> 32"  # x64 loads 32 bits without their sign
        _Wrapper(casts).visit(function)
        for argument in function.args.args:
            is_word = type_name(argument.annotation) in _WORD_TYPES
            argument.annotation = expression("int") if is_word else None

    def _operands(self) -> Iterator[ast.expr]:
        for node in body_nodes(self._function):
            match node:
                case ast.BinOp(left, _, right):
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
        is_item = isinstance(node, ast.Subscript)
        return self._pointers.get(name_of(getattr(node, "value", None)), "") if is_item else ""

    def _is_word(self, node: ast.expr) -> bool:
        match node:
            case ast.BinOp() | ast.UnaryOp(ast.USub() | ast.Invert()):
                return True
            case ast.Constant(value):
                return isinstance(value, int)
            case ast.Compare() | ast.BoolOp() | ast.NamedExpr():
                return True
            case ast.IfExp(_, chosen, other):
                return self._is_word(chosen) or self._is_word(other)
        return name_of(node) in self._words or bool(self._pointer_of(node))

    def _objects(self, node: ast.expr) -> Iterator[ast.expr]:
        """The parts of `node` that must be cast for it to be a machine word."""
        if isinstance(node, ast.IfExp):
            yield from self._objects(node.body)
            yield from self._objects(node.orelse)
        elif isinstance(node, ast.Compare | ast.BoolOp) or not self._is_word(node):
            yield node


def _word_cast(node: ast.expr) -> str:
    """Viper's bool is no int, and `and`, `or` and `not` work on words only as tests."""
    is_test = isinstance(node, ast.BoolOp | ast.UnaryOp | ast.Compare)
    return "1 if {} else 0" if is_test else "int({})"


class _Wrapper(ast.NodeTransformer):
    """Puts nodes into templates."""

    def __init__(self, templates: dict[ast.expr, str]) -> None:
        self._templates = templates

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node, ast.expr) and node in self._templates:
            return expression(self._templates[node], node)
        return node
