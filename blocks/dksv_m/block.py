"""The cab signal's aspect, the handles, the EPK feed and DKSV-M's frames."""

from typing import Any, Final

from mypy_extensions import mypyc_attr

from blocks.dksv_m.als_rules import AlsRules
from blocks.dksv_m.decoder import Decoder
from blocks.dksv_m.mss import Mss
from bus.block import Block, Inbox, Outbox, Setup
from bus.can import messages as can
from bus.memory.images import unseal
from bus.signals import ASPECT_NAMES, Aspect, RailCode
from bus.timebase import MS, SECOND, Period

DARK_NS: Final = 8 * SECOND
CAN_TIMEOUT_NS: Final = 1500 * MS
_ASPECT_OF_CODE: Final = {
    RailCode.GREEN: Aspect.GREEN,
    RailCode.YELLOW: Aspect.YELLOW,
    RailCode.RED_YELLOW: Aspect.RED_YELLOW,
}
_ASPECT_WITHOUT_CODE: Final = {
    Aspect.GREEN: Aspect.WHITE,
    Aspect.YELLOW: Aspect.WHITE,
    Aspect.RED_YELLOW: Aspect.RED,
}
_KEYS: Final = {"rb": can.Key.RB, "rbs": can.Key.RBS, "vk": can.Key.VK}
_VERDICT_ID: Final = can.SPECS[can.McoState].identifier
_MOTION_ID: Final = can.SPECS[can.IpdState].identifier


@mypyc_attr(allow_interpreted_subclasses=True)
class DksvM(Block):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        settings = unseal(self.memory["settings"])
        self._als = AlsRules(setup.seed, settings["v_kzh_kmh"])
        self._mss = Mss() if settings["als_en"] else None
        self._twice_a_second = Period(500 * MS)
        self._verdict: can.McoState | None = None
        self._motion: can.IpdState | None = None
        self._verdict_ns = self._motion_ns = setup.now_ns
        self._pressed: set[str] = set()
        self._go_dark(setup.now_ns)

    def _go_dark(self, now_ns: int) -> None:
        self.aspect = Aspect.DARK
        self._dark_ns = now_ns
        self._decoder = Decoder(now_ns)
        self._state: tuple[Any, ...] = ()
        self._als.rest()

    def step(self, inbox: Inbox, out: Outbox) -> None:
        now_ns, levels = inbox.now_ns, self.levels
        periodic = self._twice_a_second.due(now_ns)
        self._hear(inbox)
        if "cab_key" in inbox.levels:
            self._go_dark(now_ns)
            self._pressed = {name for name in _KEYS if levels[name] and name not in inbox.levels}
            out.levels.update(epk_feed=False, cab_signal=None, vigilance_lamp=False)
        if not levels["cab_key"]:
            if periodic:
                out.can.append(can.encode(can.DksvIdle(self.setup.cab == 2)))
            return
        for time_ns, level, carrier_hz in inbox.edges.get("coil", ()):
            self._decoder.edge(time_ns, level and carrier_hz == levels["carrier_hz"])
        self._decoder.expire(now_ns)
        if self._mss:
            self._mss.receive(inbox, out, self.aspect)
        self.aspect = self.next_aspect(now_ns, self._decoder.code)
        if inbox.levels:
            self._read_handles(inbox.levels, out)
        feed, lamp = self._guard(now_ns, out)
        self._publish(out, feed, lamp, periodic)

    def next_aspect(self, now_ns: int, code: RailCode) -> Aspect:
        if self._mss and (overruled := self._mss.overrule(self.aspect)) is not None:
            if overruled is Aspect.RED:
                self._decoder = Decoder(now_ns)
            return overruled
        if code:
            return _ASPECT_OF_CODE[code]
        if self.aspect is Aspect.DARK and now_ns - self._dark_ns >= DARK_NS:
            return Aspect.WHITE
        return _ASPECT_WITHOUT_CODE.get(self.aspect, self.aspect)

    def _hear(self, inbox: Inbox) -> None:
        now_ns = inbox.now_ns
        for frame in inbox.can:
            if frame[0] == _VERDICT_ID and (message := can.decode(frame)):
                self._verdict, self._verdict_ns = message, now_ns
            elif frame[0] == _MOTION_ID and (message := can.decode(frame)):
                self._motion, self._motion_ns = message, now_ns
        if now_ns - self._verdict_ns > CAN_TIMEOUT_NS:
            self._verdict = None
        if now_ns - self._motion_ns > CAN_TIMEOUT_NS:
            self._motion = None

    def _read_handles(self, changed: dict[str, Any], out: Outbox) -> None:
        for name, key in _KEYS.items():
            if name not in changed or changed[name] == (name in self._pressed):
                continue
            self._pressed ^= {name}
            out.can.append(can.encode(can.SysKey(key, can.PRESS if changed[name] else can.RELEASE)))
            if not changed[name]:
                continue
            if name != "vk":
                self._als.asked_ns = None
            if self.aspect is Aspect.RED and self.levels["vk"] and self.levels["rb"]:
                self.aspect = Aspect.WHITE
                out.events.append({"kind": "button", "name": "vk", "accepted": True})

    def _guard(self, now_ns: int, out: Outbox) -> tuple[bool, bool]:
        """Whether to feed the EPK, and whether to ask for РБ."""
        als, verdict = self._als, self._verdict
        if self.levels["switch_saut"]:
            als.rest()
            return (verdict.epk_powered, verdict.vigilance_request) if verdict else (False, False)
        if not self.levels["epk_key"]:
            als.rest()
        motion = self._motion
        speed_kmh = motion.speed_kmh if motion and not motion.status else None
        if als.begins_check(now_ns, self.aspect, speed_kmh):
            out.events.append({"kind": "vigilance", "cause": "periodic"})
        return als.holds_epk(now_ns, self.aspect, speed_kmh), als.asked_ns is not None

    def _publish(self, out: Outbox, feed: bool, lamp: bool, periodic: bool) -> None:
        levels, code, transmitter = self.levels, self._decoder.code, self._decoder.transmitter
        decoded = (self.aspect, code, True, can.CARRIER_FIELD[levels["carrier_hz"]], transmitter)
        wired = (levels["epk_key"], self._als.asked_ns is not None, feed, self.setup.cab == 2)
        hidden = self._mss is not None and self._mss.hides(self.aspect)
        state = decoded, wired, lamp, hidden
        if state == self._state and not periodic:
            return
        old, self._state = self._state or (None, None), state
        if periodic or decoded != old[0]:
            out.can.append(can.encode(can.MpState(*decoded)))
        if periodic or wired != old[1]:
            out.can.append(can.encode(can.DksvState(*wired)))
        out.levels.update(
            epk_feed=feed,
            cab_signal=None if hidden else ASPECT_NAMES.get(self.aspect),
            vigilance_lamp=lamp,
        )
