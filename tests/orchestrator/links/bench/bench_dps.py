import threading
from contextlib import suppress

from bus.memory.images import Constants, Identity

DATA = bytes.fromhex("00 1F 2E 31 4D 52 63 7C 8C 93 A2 BD C1 DE EF F0")


class BenchDps(threading.Thread):
    """BS-DPS at 36 km/h, written from the manual's table of who sends what."""

    def __init__(self, stream):
        super().__init__(daemon=True)
        self.stream, self.command, self.odometer = stream, 0, 0
        self.speed_kmh = 0
        self.reply = lambda nibbles: bytes(DATA[nibble] for nibble in nibbles)

    def run(self):
        with suppress(OSError, ValueError, IndexError):
            while True:
                if self.read(1)[0] == 0xFF:
                    self.serve()

    def read(self, count):
        return b"".join(self.stream.read(1) for _ in range(count))

    def serve(self):
        address = self.read(2)[1] >> 4 or 16 + (self.read(3)[2] >> 4)
        selector = self.read(1)[0] >> 4
        if (address, selector) == (1, 0):
            self.odometer = (self.odometer + self.speed_kmh * 10 // 36) % 16
        self.stream.write(DATA[self.odometer : self.odometer + 1])
        if (address, selector) == (1, 8):
            self.command = int("".join(f"{char >> 4:x}" for char in self.read(4)), 16)
        elif address == 1 and selector < 4:
            word = self.page()[2 * selector : 2 * selector + 2]
            self.stream.write(self.reply(int(digit, 16) for digit in word.hex()))

    def page(self):
        if self.command & 1 << 14:
            return Identity(12, 4, 0, serial=777).image()
        if self.command & 1 << 13:
            return Constants(1250, 1250, 0, 120, 70, 50, 120).image()[self.command % 16 * 8 :]
        flags = 0x30 if self.speed_kmh else 0x34
        return bytes([self.speed_kmh, 0, 0, flags]) + (1250).to_bytes(2) * 2
