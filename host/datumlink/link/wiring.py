"""The lines of a board, and what they are when its configuration does not say."""

__all__: list[str] = []

SIDES = ("receiver", "consumer")
LINE_KEYS = ("uart", "baud", "tx", "rx")

# As in firmware/datumcore/relay.py.
RECEIVER_BAUD = 9600
CONSUMER_BAUD = 115200


def default_baud(side: str, simulated: bool = False) -> int:
    return RECEIVER_BAUD if side == "receiver" and not simulated else CONSUMER_BAUD
