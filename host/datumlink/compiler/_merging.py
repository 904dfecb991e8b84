"""Join the modules that are always loaded together, as each one costs heap of its own."""

import ast
from functools import cache
from pathlib import Path
from typing import Any

from datumlink.compiler._folding import folded, globals_of, imported_path, parse
from datumlink.compiler._syntax import defined_by

CORE = "__init__"
HEADS = (CORE, "relay")  # each takes in all that it imports at once, and that is still free


@cache
def homes(package: Path) -> dict[Path, Path]:
    """The built module that holds each source. A source comes after those that it needs."""
    found: dict[Path, Path] = {}

    def add(path: Path, head: Path) -> None:
        for node in parse(path).body:
            other = imported_path(path, node)
            if other and other.stem != "compat" and other not in found:
                add(other, head)
        found[path] = head

    for name in HEADS:
        add(package / f"{name}.py", package / f"{name}.py")
    rest = sorted(set(package.glob("*.py")) - {*found, package / "compat.py"})
    return found | {path: path for path in rest}


def _sources(head: Path) -> list[Path]:
    return [path for path, home in homes(head.parent).items() if home == head]


def merged(head: Path) -> ast.Module:
    """The folded sources of a built module, importing from the other built modules."""
    home_of = homes(head.parent)
    body = [node for path in _sources(head) for node in folded(path).body]
    tree = ast.Module(
        [n for n in body if home_of.get(imported_path(head, n) or Path()) != head], []
    )
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (other := imported_path(head, node)):
            node.module = None if home_of[other].stem == CORE else home_of[other].stem
    names = [defined_by(node) for node in tree.body]
    if twice := {name for name in names if name and names.count(name) > 1}:
        raise NameError(f"two merged firmware modules define {', '.join(sorted(twice))}")
    return tree


def merged_globals(head: Path) -> dict[str, Any]:
    return {name: value for path in _sources(head) for name, value in globals_of(path).items()}


def exported_names(head: Path) -> set[str]:
    """`__all__`, or else every public name; and those that the other built modules import."""
    public = (name for name in map(defined_by, parse(head).body) if not name.startswith("_"))
    names = set(globals_of(head).get("__all__", public))
    home_of = homes(head.parent)
    for path in (path for path, home in home_of.items() if home != head):
        for node in ast.walk(parse(path)):
            other = imported_path(path, node)
            if isinstance(node, ast.ImportFrom) and other and home_of.get(other) == head:
                names |= {item.name for item in node.names}
    return names
