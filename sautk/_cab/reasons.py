"""Why SAUT cuts traction, brakes or drops the EPK, as far as the record shows.

No block reports its reasons. They are inferred from what came with the action: the speeds, the
codes, the links and the vigilance checks. A reason stays until the action ends or another appears.
"""

from collections.abc import Iterator
from typing import Any, Final

from bus.can import messages as can
from bus.text import joined, tr
from bus.timebase import SECOND
from orchestrator import codes
from orchestrator.engine.emulator import Emulator
from orchestrator.recording.batch import Batch, Event, Observer, Sample

ANSWER_S: Final = 7.5
"""Clause 1.2.18 gives 8 s, and the lamp lights a little late."""
ROLLAWAY_M: Final = 2.5
"""Clause 1.2.10 gives 3 m, by BS-SN's own count."""
EPK_OVER_KMH: Final = 5
"""Clause 1.2.4.1 gives 6, and both speeds are shown rounded."""
ALS_RED_KMH: Final = 20
PIPE_LOW_MPA: Final = 0.3
CYLINDER_EMPTY_MPA: Final = 0.04
STARTING_NS: Final = 3 * SECOND
_ACTIONS: Final = {
    "epk": tr("EPK drops"),
    "service_brake": tr("SAUT brakes"),
    "traction_cut": tr("traction cut"),
}
_SPEED_IDS: Final = {can.SPECS[cls].identifier for cls in (can.IpdState, can.McoState)}

Cause = tuple[str, str]
"""Its kind, and its words."""


class Reasons(Observer):
    def __init__(self) -> None:
        self.codes: dict[str, Event] = {}
        """Those that are on, each with the event that raised it."""
        self._lost: set[str] = set()
        self._pipe_broken = self._braked = False
        self._rolled_from_m: float | None = None
        self._asked_s: float | None = None
        self._heard: dict[type[Any], tuple[int, Any]] = {}
        self._held: dict[str, dict[str, str]] = {}
        """For each action that is on, its causes as they were worded when first seen."""

    def observe(self, batch: Batch) -> None:
        for event in batch.events:
            match event:
                case {"kind": "diagnostic", "active": True}:
                    self.codes[event["code"]] = event
                case {"kind": "diagnostic"}:
                    self.codes.pop(event["code"], None)
                case {"kind": "link"}:
                    (self._lost.discard if event["up"] else self._lost.add)(event["block"])
                case {"kind": "brake_pipe"}:
                    self._pipe_broken = event["broken"]
                case {"kind": "vigilance", "cause": "rollaway"} if batch.samples:
                    self._rolled_from_m = batch.samples[-1].position_m
                case {"kind": "button", "accepted": True, "name": "rb" | "rbs" | "os"}:
                    self._rolled_from_m = None
        for time_ns, identifier, data, _ in batch.can:
            if identifier in _SPEED_IDS and (message := can.decode((identifier, data))):
                self._heard[type(message)] = time_ns, message

    def update(self, rig: Emulator) -> list[str]:
        """Call it once a cycle. Returns a line for each action; those with one reason share it."""
        if (now := rig.sample) is None:
            return []
        world = rig.world
        asking = world.cab.sees("vigilance_lamp") or world.cab.sees("attention")
        self._asked_s = (self._asked_s or now.t_s) if asking else None
        self._braked = now.service_brake or (self._braked and now.traction_cut)
        if now.switch == "als" or self._starting(rig):
            self._rolled_from_m = None
        if self._starting(rig):
            self._pipe_broken = False
        if not (world.epk.key or world.profile.service_brake or now.true_speed_kmh):
            self._rolled_from_m = None
        # An EPK that has vented stays open, whatever has happened since.
        self._hold("epk", world.epk.whistling, self._of_epk(rig, now), lasts=world.epk.vented)
        self._hold("service_brake", now.service_brake, self._of_brake(rig, now))
        self._hold("traction_cut", now.traction_cut, self._of_cut(rig, now))
        lines: dict[str, list[str]] = {}
        for action, name in _ACTIONS.items():
            if (causes := self._held.get(action)) is not None:
                lines.setdefault(joined("; ", causes.values()) or _unknown(rig), []).append(name)
        return [joined(", ", names) + ": " + why for why, names in lines.items()]

    def _hold(self, action: str, on: bool, causes: Iterator[Cause], lasts: bool = False) -> None:
        if on:
            held = self._held.get(action, {})
            self._held[action] = {kind: held.get(kind, text) for kind, text in causes} or held
        elif not lasts:
            self._held.pop(action, None)

    def _of_epk(self, rig: Emulator, now: Sample) -> Iterator[Cause]:
        world, (speed_kmh, permitted_kmh) = rig.world, self._speeds(rig, now)
        if self._asked_s is not None and now.t_s - self._asked_s >= ANSWER_S:
            yield "vigilance", tr("the vigilance check was not answered with RB in 8 s")
        if now.switch == "als":
            limits = {"red_yellow": world.locomotive.v_kzh_kmh, "red": ALS_RED_KMH}
            limit_kmh = limits.get(now.cab_signal or "")
            if speed_kmh and limit_kmh and speed_kmh >= limit_kmh:
                yield _too_fast(speed_kmh, limit_kmh)
            return
        stopping = codes.stopping(frozenset(self.codes), world.cab.number)
        yield from self._failures(rig, stopping, "dksv_m" + "_2" * (world.cab.number == 2))
        can_brake = world.profile.service_brake and not any(c[:2] == "13" for c in self.codes)
        if not can_brake:
            yield from self._rollaway(now)
        if speed_kmh and permitted_kmh is not None:
            at_once = not world.profile.service_brake or not (can_brake or permitted_kmh)
            if speed_kmh - permitted_kmh >= (0 if at_once else EPK_OVER_KMH):
                yield _too_fast(speed_kmh, permitted_kmh)
        elif speed_kmh and not world.profile.service_brake:
            yield from _dark(now)

    def _of_brake(self, rig: Emulator, now: Sample) -> Iterator[Cause]:
        """BK also brakes by itself, when it has no commands."""
        silent_bk = {"08-01" if rig.world.cab.number == 1 else "09-01"} & self.codes.keys()
        others = [*self._failures(rig, frozenset(silent_bk)), *self._rollaway(now)]
        yield from others or self._overspeed(rig, now)

    def _of_cut(self, rig: Emulator, now: Sample) -> Iterator[Cause]:
        if braking := self._held.get("service_brake"):
            yield from ((f"braking for {kind}", text) for kind, text in braking.items())
        elif self._pipe_broken:
            yield "pipe", tr("the brake pipe is broken")
        elif dropped := self._held.get("epk"):
            yield from dropped.items()
        elif now.brake_pipe_mpa < max(PIPE_LOW_MPA, now.equalising_mpa - 0.05):
            yield "pipe_low", tr("the brake pipe has been vented, and is not yet recharged")
        elif self._braked and not now.true_speed_kmh and now.cylinder_mpa >= CYLINDER_EMPTY_MPA:
            yield "cylinder", tr("the brakes that SAUT applied are not yet released")
        else:
            stopping = codes.stopping(frozenset(self.codes), rig.world.cab.number)
            yield from (
                [*self._failures(rig, stopping)] or [*_dark(now)] or self._overspeed(rig, now)
            )

    def _failures(self, rig: Emulator, stopping: frozenset[str], *links: str) -> Iterator[Cause]:
        if self._starting(rig):
            yield "starting", tr("BS-SN has no power, or is still starting")
            return
        for code in sorted(stopping):
            if meaning := codes.meaning_of(self.codes[code]):
                said = meaning.device + ": " + meaning.english
                yield code, tr("code {code} ({meaning})", code=code, meaning=said)
        for block in sorted(self._lost & {"bs_sn", *links}):
            yield block, tr("no link to BS-SN") if block == "bs_sn" else tr("no link to DKSV-M")

    def _rollaway(self, now: Sample) -> Iterator[Cause]:
        from_m = self._rolled_from_m
        if from_m is not None and abs(now.position_m - from_m) >= ROLLAWAY_M:
            yield "rollaway", tr("the train moved off without traction, and RB was not pressed")

    def _overspeed(self, rig: Emulator, now: Sample) -> Iterator[Cause]:
        speed_kmh, permitted_kmh = self._speeds(rig, now)
        # After К20, SAUT-CM/485 shows Vp 2 km/h above the speed at which it cuts traction.
        near_kmh = 2 if rig.world.locomotive.profile.startswith("saut_cm") else 1
        if speed_kmh is None or permitted_kmh is None:
            return
        if not (speed_kmh or permitted_kmh):
            yield "stop", tr("the permitted speed is 0")
        elif speed_kmh >= permitted_kmh - near_kmh:
            yield _too_fast(speed_kmh, permitted_kmh)

    def _speeds(self, rig: Emulator, now: Sample) -> tuple[int | None, int | None]:
        """Measured and permitted: PM10's, or BS-SN's own on CAN while PM10 is blank."""
        fresh = {c: m for c, (time_ns, m) in self._heard.items() if rig.now_ns - time_ns < SECOND}
        if now.speed_kmh is not None or len(fresh) < len(_SPEED_IDS) or not now.cab_signal:
            return now.speed_kmh, now.permitted_kmh
        return fresh[can.IpdState].speed_kmh, fresh[can.McoState].permitted_kmh

    @staticmethod
    def _starting(rig: Emulator) -> bool:
        slot = rig.rack.slots["bs_sn"]
        return not slot.powered or rig.now_ns - slot.started_ns < STARTING_NS


def _too_fast(speed_kmh: int, permitted_kmh: int) -> Cause:
    text = tr(
        "the speed reached {speed_kmh} km/h, with {permitted_kmh} permitted",
        speed_kmh=speed_kmh,
        permitted_kmh=permitted_kmh,
    )
    return "speed", text


def _dark(now: Sample) -> Iterator[Cause]:
    if now.aspect is None and now.permitted_kmh is None and now.speed_kmh is not None:
        yield "dark", tr("there is no cab aspect, and so no permitted speed")


def _unknown(rig: Emulator) -> str:
    names = dict.fromkeys(each.fault.name for each in rig.injector.live if each.site)
    if names:
        return tr("the record shows no reason; active faults: {names}", names=", ".join(names))
    return tr("the record shows no reason")
