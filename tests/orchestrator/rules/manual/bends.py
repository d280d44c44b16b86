"""Ways in which BS-SN's outputs, or the truth, can be wrong. Each takes the size of the error."""

from collections import deque

from bus.can import messages as can
from bus.rs485 import ports
from tests.orchestrator.rules.proof import events, heard, message, outbox, samples

COMMANDS, CONTACT, FLAGS = ports.BkCommands, ports.PortOutputs, ports.ShowFlags


def sent(cls, from_s=0, to_s=1e9, **changes):
    """Each change is a field's new value, or a function of the old one."""

    def change(old, t_s):
        def new(name, value):
            was = getattr(old, name)
            return (None if was is None else value(was)) if callable(value) else value

        changed = {name: new(name, value) for name, value in changes.items()}
        return old._replace(**changed) if from_s <= t_s < to_s else old

    return message("bs_sn", cls, change)


def vp_off(kmh):
    return sent(ports.ShowSpeeds, permitted_kmh=lambda was: max(was + kmh, 0))


def s_off(metres):
    return sent(ports.ShowDistance, distance_m=lambda was: max(was + metres, 0))


def s_shown(metres):
    return sent(ports.ShowDistance, distance_m=metres)


def held(cls, from_s, **fields):
    return lambda seconds: sent(cls, from_s, from_s + seconds, **fields)


def off_by(cls, field):
    return lambda by: sent(cls, **{field: lambda was: was + by})


def late(cls):
    """Every word of that class comes so many seconds late."""

    def by(seconds):
        words = deque(maxlen=round(seconds * 10) + 1)
        return message("bs_sn", cls, lambda word, t_s: words.append(word) or words[0])

    return by


def pressure_heard(from_s):
    def of(mpa):
        bend = heard("bs_sn", ports.PuPressure, pressure_mpa=mpa)
        return lambda batch: batch.until_ns > from_s * 1e9 and bend(batch)

    return of


def truth(field, from_s=0):
    def by(amount):
        def change(sample):
            value = getattr(sample, field)
            wrong = sample.t_s >= from_s and value is not None
            return sample._replace(**{field: value + amount}) if wrong else sample

        return samples(change)

    return by


def stops_further(metres):
    def change(sample):
        stands = not sample.true_speed_kmh and sample.position_m > 100
        return sample._replace(position_m=sample.position_m + metres * stands)

    return samples(change)


def slows_less(share):
    """From 76 s on."""
    start = []

    def change(sample):
        if not 76 <= sample.t_s < 86:
            return sample
        start.append(sample.true_speed_kmh)
        kmh = sample.true_speed_kmh + (start[0] - sample.true_speed_kmh) * share
        return sample._replace(true_speed_kmh=kmh)

    return samples(change)


def unrecorded(from_s):
    def for_(seconds):
        def erase(out, t_s):
            out.cassette = b"" if from_s <= t_s < from_s + seconds else out.cassette

        return outbox("bs_sn", erase)

    return for_


def buttons(accepted):
    return events(lambda e: e | {"accepted": accepted} if e["kind"] == "button" else e)


def stray_press(_):
    press = {"kind": "button", "name": "k20", "accepted": True}
    return events(lambda e: press | {"t_s": e["t_s"]} if e["kind"] == "generator" else e)


def each_press_twice(_):
    def repeat(out, t_s):
        out.events = out.events + [event for event in out.events if event["kind"] == "button"]

    return outbox("bs_sn", repeat)


def by_the_other_brake(_):
    def swap(old, t_s):
        return COMMANDS(old.cut_traction, old.ept_lap, old.ept_brake, old.lap, old.brake)

    return message("bs_sn", COMMANDS, swap)


def section_shown(number):
    return sent(can.SautTrip, section=number)


def measured(value):
    return sent(can.SautPressures, brake_coefficient=lambda was: value if was > 0.34 else was)


def vp_off_from(from_s):
    return lambda kmh: sent(ports.ShowSpeeds, from_s, permitted_kmh=lambda was: was + kmh)


def vp_shown_from(from_s):
    return lambda kmh: sent(ports.ShowSpeeds, from_s, permitted_kmh=kmh)
