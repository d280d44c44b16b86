"""The faults that are on or about to be, and why a fault may show nothing or a code may linger."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from bus.text import tr
from bus.timebase import to_ns
from orchestrator import codes
from orchestrator.engine.emulator import Emulator
from orchestrator.faults.base import Fault
from orchestrator.faults.injector import Injection
from orchestrator.recording.batch import Event
from orchestrator.recording.narrative import sensor_code_stays
from sautk._cab.faults import place_of


def coming(rig: Emulator) -> list[tuple[Fault, Injection | None]]:
    """Each fault once, as it will be when the steps that wait for the next cycle are taken."""
    found: list[tuple[Fault, Injection | None]] = [(i.fault, i) for i in rig.injector.live]
    waiting = takewhile(lambda step: to_ns(step.at_s or 0) > rig.now_ns, reversed(rig.live_steps))
    for step in reversed(list(waiting)):
        if step.inject and step.fault:
            found.append((step.fault, None))
        elif step.clear:
            found = [e for e in found if e[0].name != step.clear or step.fault not in (None, e[0])]
    return list({(each[0].name, repr(each[0])): each for each in found}.values())


def tag(fault: Fault, injection: Injection | None) -> dict[str, Any]:
    values = fault.plain()
    state = "queued" if injection is None else "latent" if injection.effect_ns is None else "on"
    place = place_of(fault.name, values)
    return {"name": fault.name, "with": values, "place": place, "state": state}


def notes(rig: Emulator, raised: dict[str, Event]) -> list[str]:
    """`raised` holds the event of each code that is on."""
    live = rig.injector.live
    latent = (_latent(each, rig) for each in live if each.effect_ns is None)
    return list(dict.fromkeys([*latent, *_lingering(live, raised)]))


def _latent(injection: Injection, rig: Emulator) -> str:
    name = injection.fault.name
    if injection.site and injection.site.needs_power_on:
        return tr("{name} shows only after the next power-on: Supply, Power cycle.", name=name)
    if name.startswith(("dps.", "wheel.")) and rig.world.standing:
        return tr("{name} shows nothing until the train moves.", name=name)
    return tr("{name} has had no effect yet: nothing has used the faulty part.", name=name)


def _lingering(live: list[Injection], raised: dict[str, Event]) -> Iterator[str]:
    units = {each.fault.unit for each in live if each.effect_ns is not None}
    awaited = any(each.site and each.site.needs_power_on for each in live)
    for code, event in sorted(raised.items()):
        meaning = codes.meaning_of(event)
        if code in codes.SENSORS_OF and not units & {*codes.SENSORS_OF[code], "wheel"}:
            yield sensor_code_stays(code)
        elif meaning and meaning.at_power_on and not awaited:
            yield tr("{code} stays until the next power-on: Supply, Power cycle.", code=code)
        elif not live:
            yield tr("No fault is active. {code} stays until its check passes again.", code=code)
