"""The ten functions of table В.1: how each is exercised, and what shows that it works."""

from collections.abc import Callable, Iterator
from typing import Any, Final, NamedTuple

from bus.can import messages as can
from bus.signals import Aspect
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.recording.batch import Collector, Sample
from orchestrator.suites.verify.trial import Keys
from railway.equipment import LONGITUDE_RAD_PER_M, ORIGIN_RAD

FAILS_S: Final = 10
"""The part fails once the system is ready, and before the exercise begins."""
WORKS: Final = "works"
PARTIAL: Final = "partial"
LOST: Final = "lost"


class Function(NamedTuple):
    title: str
    exercise: Keys
    state: Callable[[Collector], str]


def _exercise(duration_s: float, *steps: Keys, **keys: Any) -> Keys:
    return {"duration_s": duration_s, "steps": list(steps), **keys}


def _speed(at_s: float, speed_kmh: float, over_s: float = 1) -> Keys:
    return {"at_s": at_s, "speed_kmh": speed_kmh, "over_s": over_s}


def _at(record: Collector, t_s: float) -> Sample:
    return record.samples[round(t_s * 10)]


def _sent(record: Collector, cls: type[can.M], from_s: float) -> Iterator[can.M]:
    frames = ((i, data) for time_ns, i, data, _ in record.can if time_ns >= from_s * SECOND)
    return (message for message in map(can.decode, frames) if type(message) is cls)


def _either(works: object) -> str:
    return WORKS if works else LOST


def _decodes(record: Collector) -> str:
    return _either({state.aspect for state in _sent(record, can.MpState, 21)} == {Aspect.YELLOW})


def _lights_lamp(record: Collector) -> str:
    return _either(_at(record, 21).cab_signal == "yellow")


def _controls_epk(record: Collector) -> str:
    return _either([_at(record, t_s).epk_powered for t_s in (19, 23, 27)] == [True, False, True])


def _reads_handles(record: Collector) -> str:
    pressed = {key for key, action in _sent(record, can.SysKey, 12) if action == can.PRESS}
    return _either(pressed == {can.Key.RB, can.Key.RBS, can.Key.VK})


def _controls_speed(record: Collector) -> str:
    under, at_limit, over = (_at(record, t_s) for t_s in (19, 23, 27))
    shown = all(abs((s.speed_kmh or 0) - s.true_speed_kmh) <= 1 for s in (under, at_limit, over))
    outputs = [(s.traction_cut, s.service_brake) for s in (under, at_limit, over)]
    return _either(shown and outputs == [(False, False), (True, False), (True, True)])


def _controls_brakes(record: Collector) -> str:
    """A service step is held at Vp + 3, and the EPK drops at Vp + 8."""
    under, over, far_over = (_at(record, t_s) for t_s in (19, 26, 30))
    step_mpa = under.brake_pipe_mpa - over.brake_pipe_mpa
    service = not under.service_brake and over.service_brake and 0.05 <= step_mpa <= 0.1
    emergency = under.epk_powered and over.epk_powered and not far_over.epk_powered
    return WORKS if service and emergency else PARTIAL if emergency else LOST


def _stops_rollaway(record: Collector) -> str:
    warned = any(event["kind"] == "voice" and event["code"] == 14 for event in record.events)
    return _either(warned and not _at(record, 14).service_brake and _at(record, 22).service_brake)


def _reads_generator(record: Collector) -> str:
    last = record.samples[-1]
    return _either(last.distance_m and abs(last.distance_m - (2125 - last.position_m)) <= 2)


def _positions(cls: type[Any]) -> Callable[[Collector], str]:
    def state(record: Collector) -> str:
        _, longitude_rad, invalid = [(0.0, 0.0, True), *_sent(record, cls, 21.9)][-1]
        east_m = (longitude_rad - ORIGIN_RAD[1]) / LONGITUDE_RAD_PER_M
        return _either(not invalid and abs(east_m - _at(record, 22).position_m) < 15)

    return state


_PULL: Final = {"at_s": 12, "traction": True}
_YELLOW: Final = _exercise(23, {"at_s": 12, "code": "yellow"})
_UP_TO_70: Final = (_PULL, _speed(12, 70, 5))
_RUN: Final = _exercise(23, _PULL, _speed(12, 40, 2))
_HANDLES: Final = ({"at_s": 13 + n, "press": key} for n, key in enumerate(("rb", "rbs", "vk")))
_TWO_SECTIONS: Final = {"sections": [{"length_m": 200, "generator": "none"}, {"length_m": 2000}]}

FUNCTIONS: Final = {
    1: Function(tr("Receive and decode the rail code"), _YELLOW, _decodes),
    2: Function(tr("Show the code on the cab signal"), _YELLOW, _lights_lamp),
    3: Function(
        tr("Control the EPK"),
        _exercise(28, *_UP_TO_70, _speed(20, 88), _speed(24, 70)),
        _controls_epk,
    ),
    4: Function(tr("Read РБ, РБС and ВК"), _exercise(17, *_HANDLES), _reads_handles),
    5: Function(
        tr("Supervise the speed"),
        _exercise(28, *_UP_TO_70, _speed(20, 81), _speed(24, 83)),
        _controls_speed,
    ),
    6: Function(
        tr("Control the brakes"),
        _exercise(31, *_UP_TO_70, _speed(20, 83), _speed(27, 88)),
        _controls_brakes,
    ),
    7: Function(
        tr("Stop a rollaway"), _exercise(23, _speed(15, 6, 2), driver="none"), _stops_rollaway
    ),
    8: Function(
        tr("Read track generators"),
        _exercise(28, *_UP_TO_70, route=_TWO_SECTIONS),
        _reads_generator,
    ),
    9: Function(tr("Position by GPS/GLONASS"), _RUN, _positions(can.MmAltLong)),
    10: Function(tr("Position by MPD-N's receiver"), _RUN, _positions(can.MpdPosition)),
}
