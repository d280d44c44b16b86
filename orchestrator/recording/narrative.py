"""A run in words: one short line for each event, and for each change at the locomotive."""

from collections.abc import Callable, Iterable, Iterator
from heapq import merge
from typing import Any, Final, NamedTuple

from bus.signals import Voice
from orchestrator import codes
from orchestrator.recording.batch import Event, Sample

VOICE_TEXTS: Final = {
    Voice.LEVEL_CROSSING: ("Level crossing ahead", "Впереди переезд"),
    Voice.BRIDGE: ("Bridge ahead", "Впереди мост"),
    Voice.OVERPASS: ("Overpass ahead", "Впереди путепровод"),
    Voice.WHISTLE: ("Whistle", "Свисток"),
    Voice.FOOT_CROSSING: ("Foot crossing ahead", "Впереди переход"),
    Voice.PLATFORM: ("Platform ahead", "Впереди платформа"),
    Voice.CURRENT_DIVIDER: ("Current divider ahead", "Впереди токораздел"),
    Voice.NEUTRAL_SECTION: ("Neutral section ahead", "Впереди нейтральная вставка"),
    Voice.BRAKE_TEST: ("Brake test", "Проба тормозов"),
    Voice.TUNNEL: ("Tunnel ahead", "Впереди тоннель"),
    Voice.GAS_PIPELINE: ("Gas pipeline ahead", "Впереди газопровод"),
    Voice.DANGEROUS_PLACE: ("Dangerous place ahead", "Впереди опасное место"),
    Voice.MOVING_OFF: ("Attention! Moving off", "Внимание! Начало движения"),
    Voice.WHITE: ("Attention! White", "Внимание! Белый"),
    Voice.GREEN_AHEAD: ("Green ahead", "Впереди зеленый"),
    Voice.YELLOW_AHEAD: ("Attention! Yellow ahead", "Внимание! Впереди желтый"),
    Voice.RED_AHEAD: ("Attention! Red ahead", "Внимание! Впереди красный"),
    Voice.RED: ("Attention! Red", "Внимание! Красный"),
    Voice.CUT_TRACTION: ("Cut traction", "Отключи тягу"),
    Voice.STATION: ("Station ahead", "Впереди станция"),
    Voice.HOT_BOX_DETECTOR: ("Hot-box detector", "КТСМ"),
    Voice.SAUT_OFF: ("SAUT is off", "САУТ выключен"),
    Voice.HUNDRED_METRES: ("Attention! One hundred", "Внимание! Сто"),
}
"""English, and the wording of table 1."""


class Line(NamedTuple):
    t_s: float
    kind: str
    """An event's kind, or the column of samples.csv that changed, or `motion`."""
    text: str


def pairs(fields: dict[str, Any]) -> str:
    def show(value: Any) -> str:
        if isinstance(value, dict):
            return pairs(value)
        if isinstance(value, list | tuple):
            return "+".join(map(str, value))
        if isinstance(value, bool):
            return str(value).lower()
        return f"{value:g}" if isinstance(value, float) else str(value)

    return ", ".join(f"{key} {show(value)}" for key, value in fields.items())


def _own(event: Event) -> dict[str, Any]:
    return {k: v for k, v in event.items() if k not in ("t_s", "kind", "source", "action")}


def _diagnostic(event: Event) -> str:
    meaning = codes.meaning_of(event)
    if not event["active"]:
        return f"{event['code']} clears"
    detail = f": {codes.DEVICES[meaning.address][0]}, {meaning.english}" if meaning else ""
    return f"{event['code']} appears{detail}"


def _fault(event: Event) -> str:
    parameters = f" ({pairs(event['with'])})" if event.get("with") else ""
    return f"{event['name']}{parameters} {'injected' if event['active'] else 'lifted'}"


_WORDS: Final[dict[str, Callable[[Event], str]]] = {
    "diagnostic": _diagnostic,
    "fault": _fault,
    "fault_effect": lambda e: f"{e['name']} takes effect",
    "voice": lambda e: f"{e['code']}: {VOICE_TEXTS.get(e['code'], ('?',))[0]}",
    "link": lambda e: f"{e['block']} is {'back' if e['up'] else 'lost'}",
    "button": lambda e: f"{e['name']} {'accepted' if e['accepted'] else 'ignored'}",
    "display": lambda e: f"PM10 lists {e['codes'] or 'no codes'}",
    "train_ahead": lambda e: f"the train ahead has its tail at {e['at_m']:.0f} m",
    "tape_mark": lambda e: f"the tape is marked {e['marks']} times for {e['button']}",
    "brake_coefficient": lambda e: f"brake coefficient {e['value']}",
    "vigilance": lambda e: f"check begins ({e.get('cause', 'no cause given')})",
}
_OUTPUTS: Final = {
    "traction_cut": ("traction allowed", "traction cut"),
    "service_brake": ("SAUT lets the driver release", "SAUT brakes"),
    "epk_powered": ("EPK drops", "EPK powered"),
    "emergency_brake": ("emergency brake ends", "emergency brake"),
}


def describe(event: Event) -> Line:
    words = _WORDS.get(event["kind"])
    return Line(event["t_s"], event["kind"], words(event) if words else pairs(_own(event)))


def changes(samples: Iterable[Sample]) -> Iterator[Line]:
    before: Sample | None = None
    for now in samples:
        if before and (
            now[6:12] != before[6:12] or not (now.true_speed_kmh and before.true_speed_kmh)
        ):
            yield from _differences(before, now)
        before = now


def _differences(before: Sample, now: Sample) -> Iterator[Line]:
    place = f"{now.position_m:.0f} m"
    if now.aspect != before.aspect:
        yield Line(now.t_s, "aspect", f"display shows {now.aspect}" if now.aspect else "blanked")
    for column, words in _OUTPUTS.items():
        if getattr(now, column) != getattr(before, column):
            where = f" at {abs(now.true_speed_kmh):.0f} km/h, {place}" if now.true_speed_kmh else ""
            yield Line(now.t_s, column, words[getattr(now, column)] + where)
    if bool(now.true_speed_kmh) != bool(before.true_speed_kmh):
        yield Line(
            now.t_s, "motion", f"train {'moves off' if now.true_speed_kmh else 'stops'} at {place}"
        )


def narrate(events: Iterable[Event], samples: Iterable[Sample]) -> Iterator[Line]:
    return merge(map(describe, events), changes(samples), key=lambda line: line.t_s)
