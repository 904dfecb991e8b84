"""Imports run only down, never in a circle, and the released names of `board` all remain."""

import ast
import graphlib
import importlib
import inspect
import json
from importlib.util import resolve_name

import pytest

from tests.board.released import run_python
from tests.support import ROOT

PACKAGE = ROOT / "host/datumlink"
# From the bottom up. Whatever is not named lies below them all.
LAYERS = ("compiler", "link", "sim", "verify", "installer", "_api", "cli", "__main__")
# They gather names for users, and nothing in the package imports them.
FRONTS = ("board", "pytest_plugin")

_LIST_NAMES = """
import importlib, inspect, json, pkgutil, datumlink.board
found = {}
for _, name, _ in pkgutil.iter_modules(datumlink.board.__path__):
    if name[0] != "_":
        module = importlib.import_module(f"datumlink.board.{name}")
        for key in module.__all__ or vars(module):
            value = getattr(module, key)
            home = getattr(value, "__module__", None)
            if key[0] != "_" and (module.__all__ or key.isupper() or home == module.__name__):
                found[f"{name}.{key}"] = (
                    list(inspect.signature(value).parameters) if callable(value) else None
                )
del found["compile.FIRMWARE_DIR"]
print(json.dumps(found))
"""


def import_graph(package):
    """What each module imports, inside functions and for type checking too."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in paths}
    graph = {}
    for name, path in paths.items():
        imported = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                inner = {f"{base}.{alias.name}" for alias in node.names}
                imported |= {module if module in modules else base for module in inner}
        graph[name.removesuffix(".__init__")] = imported & modules
    return graph


def room(module):
    return module.partition(".")[2].partition(".")[0]


def upward_imports(graph):
    def height(module):
        if room(module) in FRONTS:
            return len(LAYERS)
        return LAYERS.index(room(module)) if room(module) in LAYERS else -1

    # The package's own `__init__` holds the version, and loads its other names only when asked.
    return [
        (module, imported)
        for module, imports in graph.items()
        for imported in imports
        if room(module) and height(imported) > height(module)
    ]


def assert_no_circle(graph):
    graphlib.TopologicalSorter({name: graph[name] for name in graph if room(name)}).prepare()


def test_imports_run_only_down():
    graph = import_graph(PACKAGE)
    assert "datumlink.link.client" in graph["datumlink.installer.flash"]
    assert upward_imports(graph) == []


def test_no_imports_run_in_a_circle():
    assert_no_circle(import_graph(PACKAGE))


def test_the_guards_see_hidden_imports(tmp_path):
    for name, text in {
        "link/a.py": "def late():\n from ..verify import b",
        "verify/b.py": "if TYPE_CHECKING:\n import datumlink.link.a",
    }.items():
        path = tmp_path / "datumlink" / name
        path.parent.mkdir(parents=True)
        path.write_text(text)
    graph = import_graph(tmp_path / "datumlink")
    assert upward_imports(graph) == [("datumlink.link.a", "datumlink.verify.b")]
    with pytest.raises(graphlib.CycleError):
        assert_no_circle(graph)


def test_released_names_keep_their_arguments(first_release):
    released = json.loads(run_python(first_release, "-c", _LIST_NAMES))
    assert {"flash.flash_board", "compile.decode_mpy", "headroom.baud_warning"} <= released.keys()
    for name, parameters in released.items():
        module, key = name.split(".")
        value = getattr(importlib.import_module(f"datumlink.board.{module}"), key)
        if parameters is not None:
            now = list(inspect.signature(value).parameters.values())
            assert [p.name for p in now[: len(parameters)]] == parameters, name
            assert all(p.default is not p.empty for p in now[len(parameters) :]), name
