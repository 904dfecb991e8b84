"""A bridge that is wrong in a chosen way."""

# Put ahead of main.py: a real bridge, whose every bench output goes through SPOIL. That may use
# `kept`, and `resealed` to end a UBX frame with its checksum.
TAMPERING = """
import datumcore
real_load = datumcore.load_twin
kept = []
def resealed(frame):
    a = b = 0
    for byte in frame[2:]:
        a += byte
        b += a
    return frame + bytes([a % 256, b % 256])
class Tampered:
    def __init__(self, *args):
        self.bridge = real_load(*args)
    def __getattr__(self, name):
        return getattr(self.bridge, name)
    def feed(self, src, n, dst):
        count = self.bridge.feed(src, n, dst)
        data = bytes(dst[:count])
        data = SPOIL
        dst[: len(data)] = data
        return len(data)
datumcore.load_twin = Tampered
"""


def tampering(files, spoil):
    return files | {"main.py": TAMPERING.replace("SPOIL", spoil).encode() + files["main.py"]}
