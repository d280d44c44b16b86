"""Takes a scenario's steps when their triggers come."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import count
from typing import TYPE_CHECKING, Any, Final

from bus.can_frame import EXTENDED
from bus.signals import RailCode
from bus.timebase import SECOND, next_cycle_ns, to_ns
from orchestrator.clock import Phase
from orchestrator.scenario.outside import GroundLimit, OutsideFrame, OutsideWord
from orchestrator.scenario.steps import Step, TrainData
from railway.cab import PRESS_NS
from railway.equipment import TSKBM_REQUEST_NS

if TYPE_CHECKING:
    from orchestrator.rig import Rig

POWER_OFF_NS: Final = SECOND

Action = Callable[["Rig", Any, Step], None]
"""Given the rig, the action's value and the whole step."""


def _impose_speed(rig: "Rig", speed_kmh: Any, step: Step) -> None:
    rig.world.motion.impose(None if speed_kmh == "free" else speed_kmh, step.over_s or 0)


def _impose_code(rig: "Rig", code: str, step: Step) -> None:
    rig.world.stand_code = None if code == "route" else RailCode[code.upper()]


def _press(rig: "Rig", buttons: tuple[str, ...], step: Step) -> None:
    rig.world.cab.press(buttons, rig.now_ns, to_ns(step.for_s) if step.for_s else PRESS_NS)


def _type(rig: "Rig", keys: str, step: Step) -> None:
    rig.rack.harness.pulse(rig.world.cab.wire["keypad"], [(rig.now_ns, key) for key in keys])


def _enter_train_data(rig: "Rig", data: TrainData, step: Step) -> None:
    _type(rig, f"*2{data.mode == 'single':d}#{data.axles}#{data.length_m}#{data.mass_t}#", step)


def _move_train_ahead(rig: "Rig", speed_kmh: float, step: Step) -> None:
    if rig.world.moving_block:
        rig.world.moving_block.speed_kmh = speed_kmh


def _change_cab(rig: "Rig", number: int, step: Step) -> None:
    if number != rig.world.cab.number:
        rig.world.cab.lead(number)
        if rig.world.standing:
            rig.world.epk.restart(rig.now_ns)


def _cycle_power(rig: "Rig", _: str, step: Step) -> None:
    def switch(change: int) -> None:
        for slot in rig.rack.slots.values():
            slot.outages += change
        rig.rack.settle_power()

    switch(1)
    rig.rack.clock.at(rig.now_ns + POWER_OFF_NS, Phase.ACT, lambda: switch(-1))
    if rig.world.standing:
        rig.world.epk.restart(rig.now_ns + POWER_OFF_NS)


def _reset_lamps(rig: "Rig", _: str, step: Step) -> None:
    harness = rig.rack.harness
    harness.drive("dps_reset", True)
    rig.rack.clock.at(rig.now_ns + PRESS_NS, Phase.ACT, lambda: harness.drive("dps_reset", False))


def _request_check(rig: "Rig", _: str, step: Step) -> None:
    rig.equipment.tskbm_until_ns = rig.now_ns + TSKBM_REQUEST_NS


def _radio_limit(rig: "Rig", limit: GroundLimit, step: Step) -> None:
    rig.rack.harness.pulse("radio", [(rig.now_ns, "limit", limit.plain())])


def _send_frame(rig: "Rig", frame: OutsideFrame, step: Step) -> None:
    rig.outside.send((frame.id | EXTENDED * frame.extended, bytes.fromhex(frame.data)))


def _offer_word(rig: "Rig", word: OutsideWord, step: Step) -> None:
    rig.outside.offer(word.address, word.selector, word.word, word.odometer)


def _inject(rig: "Rig", _: str, step: Step) -> None:
    if step.fault:
        rig.injector.inject(step.fault, step.for_s, step.every_s, step.times)


ACTIONS: Final[dict[str, Action]] = {
    "speed_kmh": _impose_speed,
    "code": _impose_code,
    "traction": lambda rig, on, _: rig.world.cab.set("controller", on),
    "brake": lambda rig, position, _: rig.world.brakes.move_valve(position),
    "dynamic_brake": lambda rig, on, _: rig.world.cab.set("dynamic_brake", on),
    "ept": lambda rig, on, _: rig.world.set_ept(on),
    "press": _press,
    "switch": lambda rig, position, _: rig.world.set_switch(position == "saut"),
    "epk_key": lambda rig, on, _: rig.world.epk.turn_key(on, rig.world.standing),
    "reverser": lambda rig, position, _: rig.world.set_reverser(position),
    "carrier_hz": lambda rig, carrier_hz, _: rig.rack.harness.drive("carrier_hz", carrier_hz),
    "cab": _change_cab,
    "mode": lambda rig, mode, _: rig.rack.harness.drive("single_mode", mode == "single"),
    "keys": _type,
    "train_data": _enter_train_data,
    "command": lambda rig, number, step: _type(rig, f"*3{number}#", step),
    "ahead_kmh": _move_train_ahead,
    "power": _cycle_power,
    "signal": lambda rig, signal, step: rig.world.track.set_signal(step.section or 1, signal),
    "tskbm": _request_check,
    "reset": _reset_lamps,
    "ground_limit": _radio_limit,
    "can_frame": _send_frame,
    "line_word": _offer_word,
    "inject": _inject,
    "clear": lambda rig, name, step: rig.injector.clear(name, step.fault),
}


class Script:
    """Within one cycle, timed steps go first, in the file's order; then those reached by place."""

    def __init__(self, rig: "Rig", steps: tuple[Step, ...]) -> None:
        self._rig = rig
        self._order = count()
        self._timed: list[tuple[int, int, Step]] = []
        self._ahead = [(s.at_m, n, s) for n, s in enumerate(steps) if s.at_m and s.at_m > 0]
        self._behind = [(-s.at_m, n, s) for n, s in enumerate(steps) if s.at_m and s.at_m < 0]
        heapify(self._ahead)
        heapify(self._behind)
        for step in steps:
            if not step.at_m:
                self.add(step)

    def add(self, step: Step) -> None:
        heappush(self._timed, (next_cycle_ns(to_ns(step.at_s or 0)), next(self._order), step))

    def take_due(self, now_ns: int, position_m: float) -> None:
        while self._timed and self._timed[0][0] <= now_ns:
            self._take(heappop(self._timed)[2])
        while self._ahead and self._ahead[0][0] <= position_m:
            self._take(heappop(self._ahead)[2])
        while self._behind and self._behind[0][0] <= -position_m:
            self._take(heappop(self._behind)[2])

    def _take(self, step: Step) -> None:
        if not (step.inject or step.clear):
            keys = {k: v for k, v in step.plain().items() if k not in ("at_s", "at_m")}
            self._rig.note({"kind": "step", "action": step.action, **keys})
        ACTIONS[step.action](self._rig, getattr(step, step.action), step)
