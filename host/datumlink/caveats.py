"""Warnings: what a user must know about a result that was computed rightly."""

from dataclasses import dataclass

__all__ = ["Caveat"]


@dataclass(frozen=True)
class Caveat:
    code: str  # stable, for programs; docs/warnings.md lists them
    message: str  # one line that names cause and cure
