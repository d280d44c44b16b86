"""What only a stand can put on a block's inputs: any word, frame, pressure, loop, fix or key."""

from typing import Any, Final

from bus.can import messages as can
from bus.fields import Field
from bus.rs485 import ports
from bus.wiring.wires import PRESSURE_WIRES
from orchestrator.suites.dense.bench import Bench, Script
from orchestrator.suites.dense.inputs import (
    COMMANDS,
    SHORT_S,
    Input,
    move_control,
    press,
    radio_limit,
    send_news,
    turn_key,
)

_SHOWN: Final = (ports.ShowSpeeds, ports.ShowDistance, ports.ShowFlags, ports.Speak)
READS: Final[dict[str, tuple[type[Any], ...]]] = {
    "bs_dps": (ports.DpsTraction,),
    "bk": (ports.BkCommands,),
    "bs_port": (ports.PortOutputs,),
    "pm6": _SHOWN,
    "pm10": (*_SHOWN, can.MpState, can.McoState, can.SautPressures, can.SautTrip),
    "dksv_m": (can.McoState, can.IpdState),
    "mpd_n": (can.IpdState, can.McoState, can.MpState, can.SautTrip),
}
_FORM: Final = ((0, 1), (2, 1000), (10, 5000), (10, 30_000))


def alter_message(b: Bench) -> Script:
    """One field of what the block reads takes any value, or the message stays away."""
    cls = b.dice.choice(READS[b.kind])
    bus, spec = ("can", can.SPECS[cls]) if cls in can.SPECS else ("rs485", ports.SPECS[cls])
    if b.dice.chance(0.2):
        b.inject(f"{bus}.message_dropped", b.dice.choice(SHORT_S), message=spec.name)
    else:
        field = b.dice.choice(spec.layout.fields)
        altered = {"message": spec.name, "field": field.name, "value": _any_value(b, field)}
        b.inject(f"{bus}.message_altered", b.dice.choice(SHORT_S[1:]), **altered)
    yield 0


def _any_value(b: Bench, field: Field) -> float:
    bits = field.bits
    highest = field.highest if bits.maximum is None else round(bits.maximum / bits.scale)
    inside = b.dice.randint(field.lowest, highest)
    return b.dice.choice((field.lowest, highest, inside, inside, inside)) * bits.scale


def set_pressure(b: Bench) -> Script:
    wire = b.dice.choice(PRESSURE_WIRES if b.kind == "dd_i" else ("equalising_a", "equalising_b"))
    mpa = b.dice.choice((0, 1, *(b.dice.between(0, 1, 3) for _ in range(6))))
    level = mpa if b.kind == "dd_i" else round(0.5 + 5 * mpa, 3)
    b.do(stand={wire: level}, for_s=b.dice.choice(SHORT_S))
    yield 0


def pass_loop(b: Bench) -> Script:
    """The same telegram often comes twice. No two loops lie in one place."""
    if "loop" not in b.spared and not b.route:
        b.spared.add("loop")
        dice, length_s = b.dice, b.dice.between(0.05, 1.5, 3)
        loop = {"tone_hz": dice.choice((19_600, 27_000, 31_000)), "length_s": length_s}
        if loop["tone_hz"] != 27_000 and dice.chance(0.7):
            loop["telegram"] = dice.choice((0x123456, dice.randrange(2**24)))
        b.do(stand={"loop": loop})
        yield length_s + 0.3
        b.spared.discard("loop")


def move_fix(b: Bench) -> Script:
    dice, for_s = b.dice, b.dice.choice(SHORT_S[2:])
    fix = {"latitude_deg": dice.between(-90, 90, 4), "longitude_deg": dice.between(-180, 180, 4)}
    silent = "pm10_satellite" if b.kind == "pm10" else "mpd_satellite"
    b.do(stand={"fix": fix} if dice.chance(0.7) else {"silent": silent}, for_s=for_s)
    yield 0


def type_keys(b: Bench) -> Script:
    """A form, a command or nonsense, in pieces, and perhaps never finished."""
    dice = b.dice
    figures = (
        dice.choice((a, z, z + 1, max(a - 1, 0), *[dice.randint(a, z)] * 6)) for a, z in _FORM
    )
    keys = dice.choice(
        (
            "*2" + "".join(f"{figure}#" for figure in figures),
            f"*3{dice.randrange(10 ** dice.randint(1, 5))}#",
            "".join(dice.choices("0123456789123##*", k=dice.randint(1, 8))),
        )
    )[dice.chance(0.3) :]
    while keys and dice.chance(0.9):
        count = dice.randint(1, 12)
        b.do(keys=keys[:count])
        keys = keys[count:]
        yield dice.uniform(0.1, 1.3)


def type_command(b: Bench) -> Script:
    if b.world.profile.als_en and b.dice.chance(0.3):
        b.do(command=b.dice.choice(COMMANDS))
    yield 0


def reset_lamps(b: Bench) -> Script:
    if b.dice.chance(0.15):
        b.do(reset="dps_lamps")
    yield 0


SOURCES: Final[dict[str, tuple[Input, ...]]] = {
    "bs_dps": (alter_message, move_control, reset_lamps),
    "pu": (press, press, set_pressure, pass_loop, turn_key),
    "bk": (alter_message, alter_message, move_control, move_control, turn_key),
    "pm10": (alter_message, alter_message, alter_message, type_keys, move_fix, turn_key),
    "dksv_m": (alter_message, type_command),
    "mpd_n": (alter_message, alter_message, move_fix, radio_limit, send_news),
    "bs_port": (alter_message, move_control),
    "dd_i": (set_pressure,),
    "pm6": (alter_message,),
}
