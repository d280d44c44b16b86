"""Blocks with one thing broken each, to show that the checks and `verify` can fail."""

from dataclasses import replace

from blocks.bk import Bk
from blocks.bs_dps import BsDps
from blocks.bs_port import BsPort
from blocks.bs_sn import BsSn
from blocks.dd_i import DdI
from blocks.dksv_m import DksvM
from blocks.mpd_n import MpdN
from blocks.pm10 import Pm10
from blocks.pu import Pu
from bus.rs485 import ports
from bus.signals import Aspect


class NoCrossCheck(BsDps):
    def cross_check(self, now_ns, traction):
        pass


class NoChannelCheck(BsDps):
    def __init__(self, setup):
        super().__init__(setup)
        for sensor in self.sensors:
            sensor._judge = lambda window_ns: None


class CriesWolf(BsDps):
    def cross_check(self, now_ns, traction):
        self.sensors[0].mark_faulty()


class NeverTrustsAgain(BsDps):
    def cross_check(self, now_ns, traction):
        super().cross_check(now_ns, traction)
        for sensor in self.sensors:
            if sensor.faulty:
                sensor.mark_faulty()


class AlwaysCalibrated(Pu):
    def pressure(self, half_set):
        return super().pressure(half_set)._replace(calibrated=True)


class OneChannelForBoth(Pu):
    def pressure(self, half_set):
        return super().pressure(0)


class AlwaysReady(Bk):
    def is_ready(self, now_ns):
        return True


class MissingReadsZero(DdI):
    def work(self, inbox, out):
        inbox.levels = {wire: mpa or 0.0 for wire, mpa in inbox.levels.items()}
        super().work(inbox, out)


class OutOfRange(DdI):
    def work(self, inbox, out):
        super().work(inbox, out)
        self.offer(ports.DdMainReservoir(9.0))


class NeverAnswersPort2(DdI):
    def work(self, inbox, out):
        inbox.levels.pop("cylinder", None)
        super().work(inbox, out)


class DeafToItsCoprocessor(Pm10):
    def work(self, inbox, out):
        inbox.edges["coprocessor"] = [(inbox.now_ns,)]
        super().work(inbox, out)


class NoLineErrorCount(BsSn):
    def __init__(self, setup):
        super().__init__(setup)
        self._diagnostics._line_errors.count = lambda now_ns, errors: None


class NoIdentityCheck(BsSn):
    def __init__(self, setup):
        super().__init__(setup)
        self._diagnostics._check_identities = lambda age_ns: None


class NoMemoryCheck(BsSn):
    def __init__(self, setup):
        super().__init__(setup)
        self._diagnostics._memories.check = lambda now_ns: None


class NeverStops(BsSn):
    def __init__(self, setup):
        super().__init__(setup)
        judge = self._diagnostics.judge
        self._diagnostics.judge = lambda *values: replace(judge(*values), stop=False)


class ForgetsToRecord(BsSn):
    def step(self, inbox, out):
        super().step(inbox, out)
        if b"15-08" in out.cassette:
            out.cassette = b""


class WeldedContact(BsPort):
    def work(self, inbox, out):
        super().work(inbox, out)
        out.levels["epk_contact"] = True


class StaleAspect(DksvM):
    def next_aspect(self, now_ns, code):
        return super().next_aspect(now_ns, code) if code else self.aspect


class AlwaysGreen(DksvM):
    def next_aspect(self, now_ns, code):
        return Aspect.GREEN


def sending(frame):
    class Sender(MpdN):
        def step(self, inbox, out):
            super().step(inbox, out)
            out.can.append(frame)

    return Sender


UnknownIdentifier = sending((0x555, b""))
WrongLength = sending((0x320, b"\0"))


class FallsSilent(MpdN):
    def step(self, inbox, out):
        super().step(inbox, out)
        if inbox.now_ns > 8 * 10**9:
            out.can.clear()
