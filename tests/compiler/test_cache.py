"""A cached module is used only if it is whole, and made from the same sources."""

import platformdirs
import pytest

from datumlink.compiler._cache import cached


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    (tmp_path / "source").write_text("one")
    return lambda result: cached("module", [tmp_path / "source"], lambda: result)


def test_it_is_made_once_for_each_source(tmp_path, compiled):
    assert (compiled(b"first\n"), compiled(b"second")) == (b"first\n", b"first\n")
    (tmp_path / "source").write_text("two")
    assert compiled(b"third") == b"third"


def test_a_damaged_entry_is_made_again(tmp_path, compiled):
    compiled(b"first")
    entry = tmp_path / "cache" / "module"
    entry.write_bytes(entry.read_bytes()[:-1])
    assert compiled(b"second") == b"second"


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path, compiled):
    (tmp_path / "cache").write_text("a file")
    assert (compiled(b"first"), compiled(b"second")) == (b"first", b"second")
