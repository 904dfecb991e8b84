"""The files that go on a board."""

from datumlink.compiler.build import MAIN_MARK, MAX_TILES, build_files, write_files

__all__ = ["MAIN_MARK", "MAX_TILES", "build_files", "write_files"]
