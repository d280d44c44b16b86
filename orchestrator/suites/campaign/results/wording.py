"""The words for a run's faults, a sign and a change, wherever they are shown."""

from collections.abc import Iterable
from typing import Any, Final

from bus.text import joined, tr
from orchestrator.faults.modes import label

Entry = dict[str, Any]

REACTIONS: Final = {
    "stop": tr("emergency stop"),
    "epk_dropped": tr("EPK dropped"),
    "service_brake": tr("service braking"),
    "traction_cut": tr("traction cut"),
    "none": tr("no reaction"),
}
_SIGNS: Final = {
    "blank display": tr("blank display"),
    "brake pipe": tr("broken-pipe warning"),
    "sensor lamp": tr("sensor lamp"),
}


def faults_text(faults: Iterable[Entry]) -> str:
    labels = [label(each.get("fault") or each["name"], each["with"]) for each in faults]
    return " + ".join(labels) or tr("no fault")


def sign_text(sign: str) -> str:
    kind, _, name = sign.partition(" ")
    if kind == "code":
        return tr("code {code}", code=name)
    return tr("link to {block} lost", block=name) if kind == "link" else _SIGNS.get(sign, sign)


def signs_text(signs: list[str], most: int | None = None) -> str:
    more = [tr("and {count} more", count=len(signs) - most)] if most and signs[most:] else []
    return joined(", ", [*map(sign_text, signs[:most]), *more])


def change_text(change: Entry) -> str:
    aspect, subject, was, now = (change[key] for key in ("aspect", "subject", "was", "now"))
    if aspect == "harm":
        if was and now:
            return tr("{was}, and now {now}", was=was, now=now)
        return tr("new harm: {harm}", harm=now) if now else tr("no more harm: {harm}", harm=was)
    if aspect == "rule":
        if now:
            return tr("{rule} is now broken: {evidence}", rule=subject, evidence=now)
        return tr("{rule} is no longer broken", rule=subject)
    if aspect == "margin_m":
        return tr("the margin to a red signal went from {was:g} to {now:g} m", was=was, now=now)
    if aspect == "margin_kmh":
        return tr("the margin to the limit went from {was:g} to {now:g} km/h", was=was, now=now)
    if aspect == "reaction":
        return tr("{was}, and now {now}", was=REACTIONS[was], now=REACTIONS[now])
    sign = sign_text(subject)
    if None in (was, now):
        return tr("{sign} is lost", sign=sign) if now is None else tr("{sign} is new", sign=sign)
    return tr("{sign} came after {was:g} s, and now after {now:g} s", sign=sign, was=was, now=now)
