"""Ways in which BS-SN's outputs can be wrong."""

from bus.can import messages as can
from bus.rs485 import ports
from tests.orchestrator.rules.proof import events, message, outbox


def sent(cls, **changes):
    """Each change is a field's new value, or a function of the old one."""

    def change(old, t_s):
        def new(name, value):
            was = getattr(old, name)
            return (None if was is None else value(was)) if callable(value) else value

        return old._replace(**{name: new(name, value) for name, value in changes.items()})

    return message("bs_sn", cls, change)


def during(from_s, to_s, cls, **fields):
    return message(
        "bs_sn", cls, lambda old, t_s: old._replace(**fields) if from_s <= t_s < to_s else old
    )


def vp(change):
    return sent(ports.ShowSpeeds, permitted_kmh=change)


def distance(change):
    return sent(ports.ShowDistance, distance_m=change)


def buttons(accepted):
    return events(lambda e: e | {"accepted": accepted} if e["kind"] == "button" else e)


def _erase(out, t_s):
    out.cassette = b""


VP_HIGH = vp(lambda kmh: kmh + 30)
VP_STUCK = vp(80)
VP_LOW = vp(lambda kmh: kmh // 4)
MUTE = sent(ports.Speak, code=0)
NO_COMMANDS = message("bs_sn", ports.BkCommands, lambda old, t_s: ports.BkCommands())
EPK_FED = sent(ports.PortOutputs, epk_contact=True)
NEVER_ASKS = sent(ports.ShowFlags, attention=False)
NO_CASSETTE = outbox("bs_sn", _erase)
S_LONG = distance(lambda metres: metres + 20)
WRONG_TRIP = sent(can.SautTrip, coordinate_m=lambda m: m + 20, standing_s=lambda s: s + 9)
