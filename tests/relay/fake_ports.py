"""A UART that misbehaves as a real one may, without allocating. Runs on CPython and MicroPython."""

_SIZES = (3, 0, 256, 1, 0, 0, 40, 7, 100)  # how much each call moves; 0 gives None
_RING = 700  # the most that `any` owns up to, as if the rest were still on the line


class FakePort:
    """Reads `incoming`, and writes into `sent()`, in short and empty pieces."""

    def __init__(self, incoming=b"", capacity=200_000):
        self.incoming = incoming
        self.taken = 0
        self._written = bytearray(capacity)
        self.count = 0
        self._turn = 0

    def _allowed(self, count):
        self._turn = (self._turn + 1) % len(_SIZES)
        return min(count, _SIZES[self._turn])

    def any(self):
        return min(len(self.incoming) - self.taken, _RING)

    def readinto(self, buffer, count):
        assert count <= self.any(), "a real port would wait here"
        count = self._allowed(count)
        for i in range(count):
            buffer[i] = self.incoming[self.taken + i]
        self.taken += count
        return count or None

    def write(self, buffer, start, count):
        count = self._allowed(count)
        for i in range(count):
            self._written[self.count + i] = buffer[start + i]
        self.count += count
        return count or None

    def sent(self):
        return bytes(self._written[: self.count])
