"""Whether the outgoing line can carry what the bridge adds to the incoming one."""

from collections.abc import Mapping
from typing import Any

from serial import Serial

from datumlink.geoid import FirstMatch
from datumlink.link.wiring import CONSUMER_BAUD, RECEIVER_BAUD, SIDES
from datumlink.nmea import Rewriter
from datumlink.settings import Settings

__all__: list[str] = []

_CONSOLE_BAUD = 115200

# A receiver that sends only fixes gains the most, since other sentences do not grow.
_EPOCH = (
    b"$GNRMC,120000.00,A,5545.00000,N,03737.00000,E,0.012,,010125,,,A*68\r\n"
    b"$GNGGA,120000.00,5545.00000,N,03737.00000,E,1,12,0.80,150.0,M,14.0,M,,*4A\r\n"
)


def baud_warning(
    settings: Settings, wiring: Mapping[str, Any], esp32_chip: str | None = None
) -> str | None:
    """A warning if a receiver that fills its line with RMC and GGA would overrun the consumer's."""
    on_usb = wiring.get("output") == "usb"
    if on_usb and not esp32_chip:
        return None
    incoming = wiring.get("receiver", {}).get("baud", RECEIVER_BAUD)
    outgoing = _CONSOLE_BAUD if on_usb else wiring.get("consumer", {}).get("baud", CONSUMER_BAUD)
    rewriter = Rewriter(settings, FirstMatch([]))
    size = sum(len(piece.output) for piece in rewriter.feed(_EPOCH) + rewriter.flush())
    needed = -(-incoming * max(size, len(_EPOCH)) // len(_EPOCH))
    if needed <= outgoing:
        return None
    advised = next((baud for baud in Serial.BAUDRATES if baud >= needed), needed)
    cure = f"set --consumer-baud to {advised} or more"
    if on_usb:
        cure = (
            f"MicroPython's generic {esp32_chip} build sends all USB output through UART 0 too, "
            "and waits for it, so use --consumer uart"
            if esp32_chip != "ESP32"
            else "an ESP32's USB is a serial chip on UART 0, so use --consumer uart"
        )
    return (
        f"warning: {len(_EPOCH)} bytes of RMC and GGA leave as {size}, so {outgoing} baud out may "
        f"lose data once the receiver fills {100 * outgoing // needed}% of its {incoming}-baud "
        f"line; {cure}, or have the receiver send less"
    )


def uart_0_warning(wiring: Mapping[str, Any], esp32_chip: str | None) -> str | None:
    """A warning if one of the lines is the UART that an ESP32's console writes to."""
    for side in SIDES if esp32_chip else ():
        if wiring.get(side, {}).get("uart") == 0:
            return (
                f"warning: MicroPython's generic {esp32_chip} build copies its console to UART 0, "
                f"so the {side} will get that too; choose another --{side}-uart"
            )
    return None
