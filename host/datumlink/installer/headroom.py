"""Whether the outgoing line can carry what the bridge adds to the incoming one."""

from collections.abc import Mapping
from typing import Any

from serial import Serial

from datumlink.geoid import FirstMatch
from datumlink.link.wiring import CONSUMER_BAUD, RECEIVER_BAUD
from datumlink.nmea import Rewriter
from datumlink.settings import Settings

__all__: list[str] = []

# A receiver that sends only fixes gains the most, since other sentences do not grow.
_EPOCH = (
    b"$GNRMC,120000.00,A,5545.00000,N,03737.00000,E,0.012,,010125,,,A*68\r\n"
    b"$GNGGA,120000.00,5545.00000,N,03737.00000,E,1,12,0.80,150.0,M,14.0,M,,*4A\r\n"
)


def baud_warning(settings: Settings, wiring: Mapping[str, Any]) -> str | None:
    """A warning if a receiver that fills its line with RMC and GGA would overrun the consumer's."""
    if wiring.get("output") == "usb":
        return None
    incoming = wiring.get("receiver", {}).get("baud", RECEIVER_BAUD)
    outgoing = wiring.get("consumer", {}).get("baud", CONSUMER_BAUD)
    rewriter = Rewriter(settings, FirstMatch([]))
    size = sum(len(piece.output) for piece in rewriter.feed(_EPOCH) + rewriter.flush())
    needed = -(-incoming * max(size, len(_EPOCH)) // len(_EPOCH))
    if needed <= outgoing:
        return None
    advised = next((baud for baud in Serial.BAUDRATES if baud >= needed), needed)
    return (
        f"warning: {len(_EPOCH)} bytes of RMC and GGA leave as {size}, so {outgoing} baud out may "
        f"lose data once the receiver fills {100 * outgoing // needed}% of its {incoming}-baud "
        f"line; set --consumer-baud to {advised} or more, or have the receiver send less"
    )
