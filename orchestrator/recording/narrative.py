"""A run in words: one short line for each event, and for each change at the locomotive."""

from collections.abc import Callable, Iterable, Iterator
from heapq import merge
from typing import Any, Final, NamedTuple

from bus.signals import Voice
from bus.text import FIELD, joined, labelled, term, tr, tr_in, tr_plural
from orchestrator import codes
from orchestrator.recording.batch import Event, Sample

VOICE_TEXTS: Final = {
    Voice.LEVEL_CROSSING: tr("Level crossing ahead"),
    Voice.BRIDGE: tr("Bridge ahead"),
    Voice.OVERPASS: tr("Overpass ahead"),
    Voice.WHISTLE: tr("Whistle"),
    Voice.FOOT_CROSSING: tr("Foot crossing ahead"),
    Voice.PLATFORM: tr("Platform ahead"),
    Voice.CURRENT_DIVIDER: tr("Current divider ahead"),
    Voice.NEUTRAL_SECTION: tr("Neutral section ahead"),
    Voice.BRAKE_TEST: tr("Brake test"),
    Voice.TUNNEL: tr("Tunnel ahead"),
    Voice.GAS_PIPELINE: tr("Gas pipeline ahead"),
    Voice.DANGEROUS_PLACE: tr("Dangerous place ahead"),
    Voice.MOVING_OFF: tr("Attention! Moving off"),
    Voice.WHITE: tr("Attention! White"),
    Voice.GREEN_AHEAD: tr("Green ahead"),
    Voice.YELLOW_AHEAD: tr("Attention! Yellow ahead"),
    Voice.RED_AHEAD: tr("Attention! Red ahead"),
    Voice.RED: tr("Attention! Red"),
    Voice.CUT_TRACTION: tr("Cut traction"),
    Voice.STATION: tr("Station ahead"),
    Voice.HOT_BOX_DETECTOR: tr("Hot-box detector"),
    Voice.SAUT_OFF: tr("SAUT is off"),
    Voice.HUNDRED_METRES: tr("Attention! One hundred"),
}
"""The catalogue's Russian for these is the wording of table 1."""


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
            return joined("+", map(term, map(str, value)))
        if isinstance(value, bool):
            return term(str(value).lower())
        return f"{value:g}" if isinstance(value, float) else term(str(value))

    return joined(", ", (tr_in(FIELD, str(key)) + " " + show(v) for key, v in fields.items()))


def times(count: int) -> str:
    if count in (1, 2):
        return tr("once") if count == 1 else tr("twice")
    return tr_plural("{count} time", "{count} times", count)


def _own(event: Event) -> dict[str, Any]:
    return {k: v for k, v in event.items() if k not in ("t_s", "kind", "source", "action")}


def _diagnostic(event: Event) -> str:
    meaning = codes.meaning_of(event)
    if not event["active"]:
        return tr("{code} clears", code=event["code"])
    if meaning:
        message = tr("{code} appears: {device}, {meaning}")
        return message.format(code=event["code"], device=meaning.device, meaning=meaning.english)
    return tr("{code} appears", code=event["code"])


def sensor_code_stays(code: str) -> str:
    return tr(
        "{code} stays until the sensor has worked for 64 s in motion, or until the next power-on.",
        code=code,
    )


def _fault(event: Event) -> str:
    parameters = " (" + pairs(event["with"]) + ")" if event.get("with") else ""
    return (
        tr("{name}{parameters} injected", name=event["name"], parameters=parameters)
        if event["active"]
        else tr("{name}{parameters} lifted", name=event["name"], parameters=parameters)
    )


_WORDS: Final[dict[str, Callable[[Event], str]]] = {
    "diagnostic": _diagnostic,
    "fault": _fault,
    "fault_effect": lambda e: tr("{name} takes effect", name=e["name"]),
    "voice": lambda e: labelled(e["code"], VOICE_TEXTS.get(e["code"], "?")),
    "link": lambda e: (
        tr("{block} is back", block=e["block"])
        if e["up"]
        else tr("{block} is lost", block=e["block"])
    ),
    "button": lambda e: (
        tr("{name} accepted", name=e["name"])
        if e["accepted"]
        else tr("{name} ignored", name=e["name"])
    ),
    "display": lambda e: (
        tr("PM10 lists {codes}", codes=e["codes"]) if e["codes"] else tr("PM10 lists no codes")
    ),
    "train_ahead": lambda e: tr("the train ahead has its tail at {at_m:.0f} m", at_m=e["at_m"]),
    "tape_mark": lambda e: tr(
        "the tape is marked {marks} for {button}", marks=times(e["marks"]), button=e["button"]
    ),
    "brake_coefficient": lambda e: tr("brake coefficient {value}", value=e["value"]),
    "vigilance": lambda e: tr("check begins ({cause})", cause=e.get("cause", tr("no cause given"))),
}
_OUTPUTS: Final = {
    "traction_cut": (tr("traction allowed"), tr("traction cut")),
    "service_brake": (tr("SAUT lets the driver release"), tr("SAUT brakes")),
    "epk_powered": (tr("EPK drops"), tr("EPK powered")),
    "emergency_brake": (tr("emergency brake ends"), tr("emergency brake")),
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
    place_m, kmh = now.position_m, abs(now.true_speed_kmh)
    if now.aspect != before.aspect:
        shown = (
            tr("display shows {aspect}", aspect=now.aspect)
            if now.aspect
            else tr("display shows no aspect")
        )
        yield Line(now.t_s, "aspect", shown)
    for column, words in _OUTPUTS.items():
        if getattr(now, column) != getattr(before, column):
            text = words[getattr(now, column)]
            if kmh:
                text = tr(
                    "{change} at {kmh:.0f} km/h, {at_m:.0f} m", change=text, kmh=kmh, at_m=place_m
                )
            yield Line(now.t_s, column, text)
    if bool(kmh) != bool(before.true_speed_kmh):
        text = tr("train moves off at {at_m:.0f} m") if kmh else tr("train stops at {at_m:.0f} m")
        yield Line(now.t_s, "motion", tr(text, at_m=place_m))


def narrate(events: Iterable[Event], samples: Iterable[Sample]) -> Iterator[Line]:
    return merge(map(describe, events), changes(samples), key=lambda line: line.t_s)


def harm_text(harm: dict[str, Any]) -> str:
    """One entry of a result's `harm`."""
    at_m, kmh, run_m = harm["position_m"], harm["speed_kmh"], harm.get("overrun_m")
    if harm["kind"] == "passed_red":
        template = tr(
            "the red signal at {at_m:.0f} m passed at {kmh:.0f} km/h, overrun {run_m:.0f} m"
        )
        return template.format(at_m=at_m, kmh=kmh, run_m=run_m)
    if harm["kind"] == "rollaway":
        return tr("a rollaway of {run_m:.0f} m at up to {kmh:.0f} km/h", run_m=run_m, kmh=kmh)
    message = tr("overspeed of {kmh:.0f} km/h under a limit of {limit_kmh}, from {at_m:.0f} m")
    return message.format(kmh=kmh, limit_kmh=harm["limit_kmh"], at_m=at_m)


def harm_with_cause(harm: dict[str, Any]) -> str:
    return tr("{harm}; cause: {cause}", harm=harm_text(harm), cause=harm["cause"])
