"""What each of a step's actions does."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from bus.can.frame import EXTENDED
from bus.signals import RailCode
from bus.timebase import SECOND, to_ns
from orchestrator.engine.stand import play_stand
from orchestrator.faults.injector import Injector
from orchestrator.rack.clock import Phase
from orchestrator.rack.outsider import Outsider
from orchestrator.rack.rack import Rack
from orchestrator.scenario.outside import GroundLimit, OutsideFrame, OutsideWord
from orchestrator.scenario.steps import Step, TrainData
from railway.cab import PRESS_NS
from railway.equipment import TSKBM_REQUEST_NS, Equipment
from railway.world import World

POWER_OFF_NS: Final = SECOND


class Parts(NamedTuple):
    """All that a step can touch."""

    rack: Rack
    world: World
    equipment: Equipment
    injector: Injector
    outside: Outsider

    @property
    def now_ns(self) -> int:
        return self.rack.clock.now_ns


Action = Callable[[Parts, Any, Step], None]
"""Given the rig, the action's value and the whole step."""


def _impose_speed(rig: Parts, speed_kmh: Any, step: Step) -> None:
    rig.world.motion.impose(None if speed_kmh == "free" else speed_kmh, step.over_s or 0)


def _impose_code(rig: Parts, code: str, step: Step) -> None:
    rig.world.stand_code = None if code == "route" else RailCode[code.upper()]


def _press(rig: Parts, buttons: tuple[str, ...], step: Step) -> None:
    rig.world.cab.press(buttons, rig.now_ns, to_ns(step.for_s) if step.for_s else PRESS_NS)


def _type(rig: Parts, keys: str, step: Step) -> None:
    rig.rack.harness.pulse(rig.world.cab.wire["keypad"], [(rig.now_ns, key) for key in keys])


def _enter_train_data(rig: Parts, data: TrainData, step: Step) -> None:
    _type(rig, f"*2{data.mode == 'single':d}#{data.axles}#{data.length_m}#{data.mass_t}#", step)


def _move_train_ahead(rig: Parts, speed_kmh: float, step: Step) -> None:
    if rig.world.moving_block:
        rig.world.moving_block.speed_kmh = speed_kmh


def _change_cab(rig: Parts, number: int, step: Step) -> None:
    if number != rig.world.cab.number:
        rig.world.cab.lead(number)
        if rig.world.standing:
            rig.world.epk.restart(rig.now_ns)


def _cycle_power(rig: Parts, _: str, step: Step) -> None:
    def switch(change: int) -> None:
        for slot in rig.rack.slots.values():
            slot.outages += change
        rig.rack.settle_power()

    switch(1)
    rig.rack.clock.at(rig.now_ns + POWER_OFF_NS, Phase.ACT, lambda: switch(-1))
    if rig.world.standing:
        rig.world.epk.restart(rig.now_ns + POWER_OFF_NS)


def _reset_lamps(rig: Parts, _: str, step: Step) -> None:
    harness = rig.rack.harness
    harness.drive("dps_reset", True)
    rig.rack.clock.at(rig.now_ns + PRESS_NS, Phase.ACT, lambda: harness.drive("dps_reset", False))


def _request_check(rig: Parts, _: str, step: Step) -> None:
    rig.equipment.tskbm_until_ns = rig.now_ns + TSKBM_REQUEST_NS


def _radio_limit(rig: Parts, limit: GroundLimit, step: Step) -> None:
    rig.rack.harness.pulse("radio", [(rig.now_ns, "limit", limit.plain())])


def _send_frame(rig: Parts, frame: OutsideFrame, step: Step) -> None:
    rig.outside.send((frame.id | EXTENDED * frame.extended, bytes.fromhex(frame.data)))


def _offer_word(rig: Parts, word: OutsideWord, step: Step) -> None:
    rig.outside.offer(word.address, word.selector, word.word, word.odometer)


def _inject(rig: Parts, _: str, step: Step) -> None:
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
    "stand": lambda rig, stand, step: play_stand(rig.rack, rig.world, stand, step.for_s),
    "inject": _inject,
    "clear": lambda rig, name, step: rig.injector.clear(name, step.fault),
}
