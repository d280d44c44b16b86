"""What a capture held and showed, for the terminal."""

from typing import Any, Final

from bus.additions import added
from bus.can import messages as can
from bus.text import tr
from orchestrator.recording.batch import Event
from orchestrator.recording.narrative import describe
from sautk._language import translate

MAX_LINES: Final = 30
_BUSES: Final = {"can": "CAN", "rs485": "RS-485"}
_EPK: Final = {
    "powered": tr("EPK powered"),
    "dropped": tr("the EPK drops"),
    "off": tr("the EPK has no power"),
}


def _words(event: Event) -> str:
    match event["kind"]:
        case "epk":
            return _EPK[event["state"]]
        case "epk_key":
            return tr("the EPK's key is turned on") if event["on"] else tr("the EPK's key is off")
        case "service_brake":
            return tr("SAUT brakes") if event["active"] else tr("SAUT lets the driver release")
        case "silence":
            message = tr("{bus} falls silent for {for_s:.1f} s")
            return message.format(bus=_BUSES[event["bus"]], for_s=event["for_s"])
        case "break":
            return tr("a break of {for_s:.1f} s, which is not judged", for_s=event["for_s"])
        case "clock_step":
            return tr("the capture's clock steps back")
    return describe(event).text


def _buses(result: dict[str, Any]) -> list[str]:
    lines = []
    for key, name in _BUSES.items():
        if (bus := result["buses"].get(key)) is None:
            lines.append(tr("The capture holds no {name}", name=name))
        elif result["duration_s"] is not None:
            frames, from_s, to_s = bus["frames"], bus["from_s"], bus["to_s"]
            message = tr("Frames on {name}: {frames}, from {from_s:.1f} s to {to_s:.1f} s")
            lines.append(message.format(name=name, frames=frames, from_s=from_s, to_s=to_s))
    return lines


def _never_seen(result: dict[str, Any]) -> str:
    """The periodic messages of the profile that did not come, but for the second cab's."""
    idle = {r["id"] for r in result["rules"] if not (r["times"] or r.get("not_judged"))}
    names = (name for name in added().named if name != can.SPECS[can.DksvIdle].name)
    return ", ".join(name for name in names if f"protocol.period.{name.lower()}" in idle)


def capture_lines(result: dict[str, Any]) -> list[str]:
    timed, events = result["duration_s"] is not None, result["events"]
    rows = [
        (tr("{t_s:.1f} s", t_s=e["t_s"]) if timed else "-", _words(e)) for e in events[:MAX_LINES]
    ]
    if more := len(events[MAX_LINES:]) + result["events_left_out"]:
        rows.append(("...", tr("{count} more", count=more)))
    codes, active = ", ".join(result["codes_seen"]), ", ".join(result["diagnostics"])
    never_seen = _never_seen(result) if "can" in result["buses"] else ""
    facts = [
        (codes, tr("Diagnostic codes shown: {codes}", codes=codes)),
        (active, tr("Still active at the end: {active}", active=active)),
        (result["epk_drops"], tr("Drops of the EPK: {epk_drops}", epk_drops=result["epk_drops"])),
        (
            result["error_frames"],
            tr("CAN error frames: {error_frames}", error_frames=result["error_frames"]),
        ),
        (
            result["out_of_order"],
            tr("Frames put back in order: {out_of_order}", out_of_order=result["out_of_order"]),
        ),
        (
            result["breaks"],
            tr("Breaks in the capture, not judged: {breaks}", breaks=result["breaks"]),
        ),
        (
            result["foreign_frames"],
            tr(
                "Frames of other devices, not judged: {foreign_frames}",
                foreign_frames=result["foreign_frames"],
            ),
        ),
        (never_seen, tr("Never seen, so not judged: {never_seen}", never_seen=never_seen)),
        (
            result["unreadable"],
            tr(
                "Damaged places, which may hide a missing frame: {unreadable}",
                unreadable=result["unreadable"],
            ),
        ),
        (result["doubt"], tr("It cannot pass: {doubt}", doubt=result["doubt"])),
    ]
    parts = (
        [tr("Frames read: {frames}", frames=result["frames"]), *_buses(result)],
        [f"{translate(time):>10}  " + text for time, text in rows],
        [("  " + text) for holds, text in facts if holds],
    )
    return [line for part in parts if part for line in (*part, "")]
