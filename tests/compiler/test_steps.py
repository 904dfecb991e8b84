"""Each step of the lowering keeps a program's meaning, or refuses it."""

import ast
from random import Random

import pytest

from datumlink.compiler._inlining import paste_calls
from datumlink.compiler._names import shorten_names
from datumlink.compiler._slots import share_slots
from datumlink.compiler._sums import gather_constants
from datumlink.compiler._syntax import assigned_names


def defined(tree):
    names = {}
    exec(ast.unparse(ast.fix_missing_locations(tree)), names)
    return names


def pasted(text):
    """The module, with its other functions pasted into the last."""
    tree = ast.parse(text)
    *callees, caller = tree.body
    paste_calls(caller, {callee.name: callee for callee in callees})
    return ast.Module([caller], [])


def random_block(random, known, depth, in_loop):
    """Lines that read only names in `known`, which are sure to be set."""
    lines, known = [], list(known)
    for _ in range(random.randrange(2, 6)):
        a, b, new = random.choice(known), random.choice(known), f"v{random.randrange(12)}"
        kind = random.randrange(8 if depth else 4)
        if kind < 2:
            lines.append(f"{new} = ({a} * 3 + {b} + 1) % 97")
            known.append(new)
        elif kind == 2:
            lines.append(f"{a} += (t{depth} := {b} + 1) * {a} % 7 + t{depth}")
        elif kind == 3:
            leave = random.choice(["break", "continue"]) if in_loop else f"return {b}"
            lines += [f"if {a} % 5 == 0:", f" {leave}"]
        else:
            head = f"if {a} > {b}:" if kind < 6 else f"for {new} in range({a} % 4):"
            inner = known + [new] * (kind >= 6)
            body = random_block(random, inner, depth - 1, in_loop or kind >= 6)
            lines += [head, *(f" {line}" for line in body)]
    return [*lines, f"x ^= {random.choice(known)}"]


def test_shared_slots_change_no_result():
    saved = 0
    for seed in range(300):
        lines = random_block(Random(seed), ["x", "y"], 3, False)
        text = "\n ".join(["def f(x, y):", *lines, "return x"])
        tree = ast.parse(text)
        before = len(assigned_names(tree.body[0]))
        share_slots(tree.body[0])
        saved += before - len(assigned_names(tree.body[0]))
        ours, theirs = defined(tree)["f"], defined(ast.parse(text))["f"]
        assert [ours(n, n * n) for n in range(30)] == [theirs(n, n * n) for n in range(30)], seed
    assert saved > 300


@pytest.mark.parametrize(
    ("index", "expected"),
    [("1 + (at + 2)", "at + 3"), ("0 + at", "at"), ("3 - (a - (b - 4))", "-a + b - 1")],
)
def test_an_index_has_one_constant(index, expected):
    tree = ast.parse(f"state[{index}]")
    gather_constants(tree)
    assert ast.unparse(tree) == f"state[{expected}]"


def test_a_pasted_function_keeps_its_early_return_and_its_own_locals():
    text = """
def clipped(a: int) -> int:
    if a > 9:
        return 9
    a += 1
    return a
def f(a: int) -> int:
    return clipped(a) * 100 + clipped(2 * a) * 10 + a
"""
    assert [*map(defined(pasted(text))["f"], (1, 5))] == [231, 695]


@pytest.mark.parametrize(
    ("callee", "use", "reason"),
    [
        ("b = a\n return b", "x and g(x)", "may not run"),
        ("while a:\n  return 1\n return 2", "g(x)", "inside a loop"),
        ("return a * a", "x and g(len(x))", "repeat a call"),
    ],
)
def test_what_pasting_would_change_is_refused(callee, use, reason):
    with pytest.raises(SyntaxError, match=reason):
        pasted(f"def g(a: int) -> int:\n {callee}\ndef f(x):\n return {use}")


def test_only_hidden_names_are_shortened():
    tree = ast.parse("""
def helper(amount): return amount + 1
class Meter:
    def add(self, amount): self._total = helper(amount); return self._total
def make(start): return Meter().add(start)
""")
    shorten_names(tree, {"Meter", "make"})
    assert "helper" not in ast.unparse(tree) and "_total" not in ast.unparse(tree)
    assert defined(tree)["make"](start=1) == defined(tree)["Meter"]().add(amount=1) == 2
