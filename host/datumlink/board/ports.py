"""Opening a port by any of its names."""

from datumlink.link.ports import open_port

__all__ = ["open_port"]
