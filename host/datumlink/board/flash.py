"""Flashing a board."""

from datumlink.installer.flash import Flashed, flash_board

__all__ = ["Flashed", "flash_board"]
