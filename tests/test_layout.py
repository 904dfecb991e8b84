"""Who may import what. The agreement of board and reference means nothing if they share code."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

BUILT_INS = {
    "array",
    "binascii",
    "gc",
    "json",
    "machine",
    "micropython",
    "select",
    "struct",
    "sys",
    "time",
}


def imports_under(folder):
    names = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    assert names
    return names


def test_the_firmware_needs_only_built_ins():
    # `typing` is imported only under TYPE_CHECKING.
    assert imports_under("firmware") <= BUILT_INS | {"datumcore", "typing"}


@pytest.mark.parametrize("package", ["reference", "nmea", "geoid", "points"])
def test_the_reference_knows_nothing_of_the_board(package):
    board_side = (
        "datumcore",
        *(
            f"datumlink.{name}"
            for name in ("board", "compiler", "link", "installer", "sim", "verify")
        ),
    )
    assert not [n for n in imports_under(f"host/datumlink/{package}") if n.startswith(board_side)]


def test_the_bench_does_not_import_the_firmware():
    for path in (ROOT / "hil").glob("*.py"):
        assert "import datumcore" not in path.read_text("utf-8"), path


def test_help_loads_neither_numpy_nor_a_grid():
    command = [sys.executable, "-X", "importtime", "-m", "datumlink", "--help"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "datumlink.cli" in loaded
    assert "numpy" not in loaded and "datumlink.geoid" not in loaded
