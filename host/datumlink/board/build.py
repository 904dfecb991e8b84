"""The files that go on a board."""

from datumlink.compiler.build import build_files, write_files

__all__ = ["build_files", "write_files"]
