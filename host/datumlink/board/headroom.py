"""Whether the consumer's line can carry the output."""

from datumlink.installer.headroom import baud_warning
from datumlink.link.wiring import CONSUMER_BAUD, RECEIVER_BAUD

__all__ = ["CONSUMER_BAUD", "RECEIVER_BAUD", "baud_warning"]
