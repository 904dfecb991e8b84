"""Receivers to play into a simulated board, and the faults that a check must find with each."""

import random
import struct
import threading
from contextlib import contextmanager

from datumlink.board.link import Link
from datumlink.board.ports import open_port
from datumlink.link.diagnosis import check_stream
from tests.support import sentence


def ubx(message, payload):
    body = bytes.fromhex(message) + struct.pack("<H", len(payload)) + payload
    first = sum(body)
    second = sum(byte * (len(body) - index) for index, byte in enumerate(body))
    return b"\xb5\x62" + body + bytes([first & 255, second & 255])


def nav_pvt(fix_ok=True):
    position = struct.pack("<4i", 376_200_000, 557_500_000, 164_000, 150_000)
    return ubx("0107", (bytes(20) + bytes([3, fix_ok, 0, 12]) + position).ljust(92, b"\0"))


def gga(place="5545.000,N,03737.000,E", quality=1, heights="150.0,M,14.0,M", time="120000"):
    return sentence(f"GPGGA,{time},{place},{quality},12,0.8,{heights},,")


NAV_POSLLH = ubx("0102", struct.pack("<7i", 0, 376_200_000, 557_500_000, 164_000, 150_000, 0, 0))
EMPTY_GGAH = sentence("GPGGAH,120000,,,,,0,00,,,,,,,")
NOISE = random.Random(8).randbytes(200)


@contextmanager
def playing(board, data, period_s=0.1):
    """A receiver that sends `data` again and again, and a consumer that reads."""
    done = threading.Event()
    with open_port(board.uart_ports[0]) as receiver, open_port(board.uart_ports[1]) as consumer:

        def play():
            while not done.is_set():
                receiver.write(data)
                consumer.read(consumer.in_waiting)
                done.wait(period_s)

        thread = threading.Thread(target=play)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def faults(board, data, duration_s=1):
    with playing(board, data), Link(board.port) as link:
        return [fault.code for fault in check_stream(link, duration_s).faults]


STREAMS = {
    "NMEA": (gga(), []),
    "UBX alone": (nav_pvt(), []),
    "a second antenna without a fix": (gga() + EMPTY_GGAH + gga(time="120001") + EMPTY_GGAH, []),
    "silence": (b"", ["live_no_receiver"]),
    "noise": (NOISE, ["live_wrong_baud"]),
    "satellites in UBX": (ubx("0135", bytes(8)), ["live_no_position"]),
    "empty positions": (gga(",,,", 0, ",,,"), ["live_no_fix"]),
    "the last position, void": (gga(quality=0), ["live_no_fix"]),
    "void UBX beside a frame without a flag": (nav_pvt(False) + NAV_POSLLH, ["live_no_fix"]),
    "wrong checksums": (gga().replace(b"150", b"151"), ["live_damaged"]),
    "impossible heights": (gga(heights="-5000.0,M,14.0,M"), ["live_unconverted"]),
    "Iowa": (gga("4200.000,N,09300.000,W"), ["live_outside_tile"]),
}
