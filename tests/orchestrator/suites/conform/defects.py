"""Each of our blocks with one defect that its cases must find."""

import random

from sautk import stock_block


def _deaf(kind, wire):
    """The input stays as it was at power-on."""

    class Deaf(stock_block(kind)):
        def wake(self, inbox):
            inbox.edges.pop(wire, None)
            if wire in self.levels:
                inbox.levels.pop(wire, None)
            return super().wake(inbox)

    return Deaf


bs_dps = _deaf("bs_dps", "dps_reset")
pu = _deaf("pu", "otprav")
bk = _deaf("bk", "reverse")
pm10 = _deaf("pm10", "keypad")
dksv_m = _deaf("dksv_m", "carrier_hz")
mpd_n = _deaf("mpd_n", "radio")
bs_port = _deaf("bs_port", "single_mode")
dd_i = _deaf("dd_i", "cylinder")


class pm6(stock_block("pm6")):
    def step(self, inbox, out):
        super().step(inbox, out)
        out.levels.pop("pm6_speaker", None)


class bs_sn(stock_block("bs_sn")):
    def step(self, inbox, out):
        super().step(inbox, out)
        out.events = [event for event in out.events if event["kind"] != "link"]


class Unrepeatable(stock_block("bs_port")):
    def step(self, inbox, out):
        super().step(inbox, out)
        out.registers[19 << 4] = random.getrandbits(12) << 4 | 0b10
