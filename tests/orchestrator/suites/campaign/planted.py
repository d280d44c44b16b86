"""Blocks with one realistic bug each. None shows on a trip without faults."""

from blocks.bs_dps import BsDps
from blocks.bs_sn import BsSn
from blocks.dksv_m import DksvM
from blocks.pm10 import Pm10
from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import ASPECT_NAMES, Aspect


class KeepsLastAspect(DksvM):
    """When the rail code is lost under green or yellow, the aspect stays."""

    def next_aspect(self, now_ns, code):
        if not code and self.aspect in (Aspect.GREEN, Aspect.YELLOW):
            return self.aspect
        return super().next_aspect(now_ns, code)


class ShowsStaleAspect(Pm10):
    """The display has no time-out for the decoder's frames."""

    def aspect(self, now_ns):
        state = self._heard(can.MpState, now_ns, within_ns=now_ns)
        return ASPECT_NAMES.get(state.aspect) if state else None


class ChoosesDeadSensor(BsDps):
    """It takes the slower sensor, against wheel slip, without asking whether that one works."""

    def select(self, now_ns, traction):
        one, two = self.sensors
        return int(two.speed_kmh < one.speed_kmh - 1)


class FeedsEpkForever(DksvM):
    """The EPK output has no time-out: BS-SN's last verdict stays in force.

    BS-PORT's contact, in series, hides this until that fails too.
    """

    def _hear(self, inbox):
        last = self._verdict
        super()._hear(inbox)
        self._verdict = self._verdict or last


class NeverForgivesLink(BsSn):
    """Once the decoder has been lost, its frames are not listened to again."""

    lost = False

    def step(self, inbox, out):
        if self.lost:
            inbox.can = [frame for frame in inbox.can if type(can.decode(frame)) is not can.MpState]
        super().step(inbox, out)
        self.lost |= any(e.get("block") == "dksv_m" and not e["up"] for e in out.events)


class ForgetsToStop(BsSn):
    """A critical code is shown, but the EPK contact stays closed."""

    failed = False

    def step(self, inbox, out):
        super().step(inbox, out)
        self.failed |= any(event["kind"] == "diagnostic" for event in out.events)
        closed = ports.encode(ports.BS_PORT[0], ports.PortOutputs(True))
        out.polls = [closed if self.failed and p[0] == closed[0] else p for p in out.polls]
