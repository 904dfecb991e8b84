"""`import datumlink` itself."""

import pkgutil
import subprocess
import sys
from typing import get_type_hints

import pytest

import datumlink
from datumlink._api import converting, options


def test_importing_loads_nothing_else():
    script = "import sys, datumlink; dir(datumlink); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert [name for name in loaded.split() if name.startswith(("datumlink", "numpy"))] == [
        "datumlink"
    ]


def test_every_name_is_there_and_none_is_a_submodules():
    submodules = {module.name for module in pkgutil.iter_modules(datumlink.__path__)}
    assert "verify" in submodules and not submodules & set(datumlink.__all__)
    for name in datumlink.__all__:
        assert getattr(datumlink, name).__name__ == name and name in dir(datumlink)
    with pytest.raises(AttributeError, match="Transformr"):
        datumlink.Transformr  # noqa: B018


def test_each_typed_keyword_is_checked_and_no_other():
    assert get_type_hints(options.Options).keys() == options.CHECKS.keys()
    assert get_type_hints(converting.ConvertOptions).keys() == converting._CHECKS.keys()
