"""Our blocks, each with one ordinary firmware bug."""

import itertools
import random

from bus.can import messages as can
from bus.rs485 import ports
from sautk import stock_block


class TypeSevenYellowIsGreen(stock_block("dksv_m")):
    def step(self, inbox, out):
        super().step(inbox, out)
        for n, state in enumerate(map(can.decode, out.can)):
            if isinstance(state, can.MpState) and (state.aspect, state.transmitter) == (3, 2):
                out.can[n] = can.encode(state._replace(aspect=4))
                out.levels["cab_signal"] = "green"


class AlwaysGreen(stock_block("dksv_m")):
    def step(self, inbox, out):
        super().step(inbox, out)
        out.levels["cab_signal"] = "green"


class CrashesWhenStartedAgain(AlwaysGreen):
    starts = itertools.count()

    def __init__(self, setup):
        super().__init__(setup)
        if next(self.starts):
            raise MemoryError


class EptSwapped(stock_block("bk")):
    def step(self, inbox, out):
        super().step(inbox, out)
        if "ept_lap" in out.levels:
            out.levels.update(ept_lap=out.levels["ept_brake"], ept_brake=out.levels["ept_lap"])


class SevenBitSpeed(stock_block("pm10")):
    def step(self, inbox, out):
        super().step(inbox, out)
        speed_kmh, *rest = out.levels["screen"]
        out.levels["screen"] = speed_kmh and speed_kmh % 128, *rest


class MetresInAnotherOrder(stock_block("bs_sn")):
    def step(self, inbox, out):
        super().step(inbox, out)
        out.can = [
            (id, data[:3] + data[4:2:-1] + data[5:] if id == 0x0C4 else data)
            for id, data in out.can
        ]


class LateAboveNinety(stock_block("bs_sn")):
    """It lets go of the brake until the speed is 5 km/h over, where the manual says 2."""

    def step(self, inbox, out):
        super().step(inbox, out)
        words = {type(m): m for r, w in out.polls if w is not None and (m := ports.decode(r, w))}
        speed_kmh, permitted_kmh = (kmh or 0 for kmh in words[ports.ShowSpeeds])
        if 90 < speed_kmh < permitted_kmh + 5:
            register = ports.register_of(ports.BK[0], ports.BkCommands)
            out.polls = [(r, word & 1 if r == register else word) for r, word in out.polls]


class ShortInReverse(stock_block("bs_dps")):
    run_m = 0.0

    def step(self, inbox, out):
        super().step(inbox, out)
        sensor = self.sensors[0]
        self.run_m += sensor.moved_m * (0.95 if sensor.backwards else 1)
        out.odometer = int(self.run_m * 10) % 16


class Unrepeatable(stock_block("bs_port")):
    def step(self, inbox, out):
        super().step(inbox, out)
        for register in out.registers:
            out.registers[register] |= random.getrandbits(12) << 4


class K20InOneBand(stock_block("bs_sn")):
    """It reports К20 alone as accepted between 13 and 19 km/h."""

    def step(self, inbox, out):
        super().step(inbox, out)
        words = {type(m): m for r, w in out.polls if w is not None and (m := ports.decode(r, w))}
        if ports.ShowSpeeds in words and 13 < (words[ports.ShowSpeeds].speed_kmh or 0) < 19:
            for event in out.events:
                if event.get("name") == "k20" and not event.get("with_os"):
                    event["accepted"] = True


class HandleReadAsALevel(stock_block("dksv_m")):
    def step(self, inbox, out):
        if self.levels["rb"]:
            self._als.asked_ns = None
        super().step(inbox, out)


class DynamicBrakeIsTractionInReverse(stock_block("bk")):
    def step(self, inbox, out):
        controller = self.levels["controller"]
        self.levels["controller"] |= self.levels["dynamic_brake"] and self.levels["reverse"]
        super().step(inbox, out)
        self.levels["controller"] = controller
