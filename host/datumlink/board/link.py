"""Talking to a running bridge."""

from datumlink.link.client import BenchSession, Link, Status

__all__ = ["BenchSession", "Link", "Status"]
