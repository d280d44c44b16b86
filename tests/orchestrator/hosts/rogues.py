"""Users' blocks that go wrong. Each is sautk's own BS-DPS until the third second."""

import ctypes
import faulthandler
import os
import re
import time
from pathlib import Path

from sautk import Block, stock_block

AT_NS = 3_000_000_000


def named(cls):
    return f"{__name__}:{cls.__name__}"


class Rogue(stock_block("bs_dps")):
    def step(self, inbox, out):
        super().step(inbox, out)
        if inbox.now_ns == AT_NS:
            self.misbehave(out)

    def misbehave(self, out):
        pass


class Crashes(Rogue):
    def misbehave(self, out):
        raise ZeroDivisionError("no wheel")


class CallsExit(Rogue):
    def misbehave(self, out):
        raise SystemExit(0)


class Vanishes(Rogue):
    def misbehave(self, out):
        os._exit(7)


class ExitsInC(Rogue):
    def misbehave(self, out):
        (ctypes.cdll.msvcrt if os.name == "nt" else ctypes.CDLL(None)).exit(0)


class ExitsAtOnce(Rogue):
    def misbehave(self, out):
        os._exit(0)


class Segfaults(Rogue):
    def misbehave(self, out):
        faulthandler._sigsegv()


class Breaks(Rogue):
    def misbehave(self, out):
        breakpoint()


class Spins(Rogue):
    def misbehave(self, out):
        while True:
            pass


class Sleeps(Rogue):
    def misbehave(self, out):
        time.sleep(1000)


class SleepsThroughAnything(Rogue):
    def misbehave(self, out):
        while True:
            try:  # noqa: SIM105
                time.sleep(1000)
            except BaseException:
                pass


class HoldsTheInterpreter(Rogue):
    def misbehave(self, out):
        Path("stuck").touch()
        re.fullmatch("(a+)+b", "a" * 100)


class Naps(Rogue):
    def misbehave(self, out):
        time.sleep(float(os.environ["NAP_S"]))


class SendsNineBytes(Rogue):
    def misbehave(self, out):
        out.can.append((0x123, bytes(9)))


class DrivesAnObject(Rogue):
    def misbehave(self, out):
        out.levels["dps_lamps"] = object()


class WritesTooMuch(Rogue):
    def misbehave(self, out):
        self.store(out, "log", bytes(5 * 2**20))


class ReturnsNothing(Rogue):
    def wake(self, inbox):
        out = super().wake(inbox)
        return None if inbox.now_ns == AT_NS else out


class TakesNotes(Rogue):
    def misbehave(self, out):
        out.events.append({"kind": "note", "text": "привет", "counts": [1, 2]})


class CorruptsItsInbox(Rogue):
    def step(self, inbox, out):
        super().step(inbox, out)
        for batch in inbox.edges.values():
            batch.clear()


class CannotBeMade(Block):
    def __init__(self, setup):
        raise OSError("no such port")


class NotABlock:
    pass


class Prints(Rogue):
    def misbehave(self, out):
        print("debugging")
