"""What a bridge says of itself."""

from datumlink.link.status import Status

__all__ = ["Status"]
