"""Every wire of the harness, declared once.

A level wire holds a value until its driver changes it. An edge wire carries a batch of what
happened in the last cycle, each item a tuple that starts with its times. Both hold plain values
only (None, bool, numbers, text, bytes, tuples, dicts), so that they cross processes unchanged.
"""

from typing import Any, Final, NamedTuple


class Wire(NamedTuple):
    name: str
    meaning: str
    rest: Any = False
    """What a reader sees when nothing drives the wire."""
    per_cab: bool = False
    """Each cab has its own; the second cab's is named with `_2`."""
    times: int = 0
    """For an edge wire, how many times each item starts with. 0 for a level."""


def _cab(name: str, meaning: str, rest: Any = False) -> Wire:
    return Wire(name, meaning, rest, per_cab=True)


BUTTONS: Final = ("k20", "podtyag", "otprav", "os")
HANDLES: Final = ("rb", "rbs", "vk")
PULSE_WIRES: Final = (("dps_1_1", "dps_1_2"), ("dps_2_1", "dps_2_2"))
"""By sensor, then by channel."""
PRESSURE_WIRES: Final = ("main_reservoir", "brake_pipe", "cylinder")
RELAYS: Final = ("traction_relay", "release_valve", "brake_valve", "ept_lap", "ept_brake")

SENSOR_ZERO_V: Final = 0.5
SENSOR_V_PER_MPA: Final = 5.0
"""The equalising-reservoir sensors give 0.5 to 5.5 V over 0 to 1 MPa (ours)."""
PULSES_PER_TURN: Final = 42
JUMPERS_RIGHT: Final = 0b0101

_DECLARED: Final = (
    *(
        Wire(name, "Evenly spaced edges: first time, last time, count, level after", times=2)
        for sensor in PULSE_WIRES
        for name in sensor
    ),
    Wire("coil", "Rail-code envelope: time, level, carrier in Hz", per_cab=True, times=1),
    Wire(
        "antenna",
        "Loop field: time, tone in Hz, present, phase-coded bits or None",
        per_cab=True,
        times=1,
    ),
    Wire("als_en", "ALS-EN telegram: time, bits", per_cab=True, times=1),
    Wire("keypad", "PM10's keys: time, character", per_cab=True, times=1),
    Wire("pm10_satellite", "Once a second: time, fix or None", per_cab=True, times=1),
    Wire("mpd_satellite", "Once a second: time, fix or None", times=1),
    Wire("radio", "What MPD-N's radio hears: time, kind, fields", times=1),
    Wire("coprocessor", "Heartbeat of PM10's coprocessor: time", per_cab=True, times=1),
    Wire("transport", "Heartbeat of the recorder's transport processor: time", times=1),
    Wire("kio", "Heartbeat of KIO-SAUT's БЭК1: time", times=1),
    Wire("rtc", "BS-SN's battery clock, in seconds since 1970", 0),
    Wire("jumpers", "The recorder's four jumpers", 0),
    Wire("cassette_present", "The cassette is in its slot"),
    Wire("dps_reset", "The staff's reset of BS-DPS's stored faults"),
    Wire("single_mode", "The Грузовой/Одиночный toggle is at Одиночный"),
    Wire("switch_saut", "The АЛС/САУТ switch is at САУТ"),
    Wire("carrier_hz", "The carrier selector", 50),
    *(Wire(name, "Pressure at the transducer in MPa, or None", None) for name in PRESSURE_WIRES),
    _cab("equalising_a", "First equalising-reservoir sensor, in volts", 0.0),
    _cab("equalising_b", "Second equalising-reservoir sensor, in volts", 0.0),
    *(_cab(name, "Pressed") for name in BUTTONS + HANDLES),
    _cab("cab_key", "This cab leads"),
    _cab("epk_key", "The EPK key is on"),
    _cab("forward", "The reverser is forward (ХВП)"),
    _cab("reverse", "The reverser is in reverse (ХНЗ)"),
    _cab("controller", "The driver's controller is on (Тяга)"),
    _cab("dynamic_brake", "The dynamic brake is on (ЭДТ)"),
    _cab("ept", "The electro-pneumatic brake is switched on (ЭПТ)"),
    _cab("relay_supply", "The 50 V that BK's outputs switch"),
    _cab("relay_readback", "What BK's five output contacts really do, in BK's order", None),
    _cab("traction_relay", "Energised while traction is allowed; drops for О"),
    _cab("release_valve", "ПЭКМ's release valve, energised at rest; drops for ОВ"),
    _cab("brake_valve", "ПЭКМ's brake valve, energised at rest; drops for ТВ"),
    _cab("ept_lap", "Energised for П"),
    _cab("ept_brake", "Energised for Т"),
    Wire("epk_contact", "SAUT's contact in the EPK circuit is closed"),
    _cab("epk_feed", "DKSV-M feeds the EPK circuit"),
    _cab("cab_signal", "The lit lamp of the cab signal, or None", None),
    _cab("vigilance_lamp", "DKSV-M asks for РБ"),
    _cab("attention", "PM10 asks for РБ"),
    _cab("screen", "PM10's speed, permitted speed, distance and aspect", (None,) * 4),
    _cab("screen_details", "The rest of PM10's screen, by name; None when dark", None),
    _cab("pm6_screen", "PM6's speed, permitted speed, distance and release lamp", None),
    _cab("pm6_speaker", "The voice message that PM6 last played", 0),
    Wire("uplink", "MPD-N's latest report for the ground server, by name", None),
    Wire("dps_lamps", "BS-DPS's four channel lamps; true for a stored fault", (False,) * 4),
)
WIRES: Final = {wire.name: wire for wire in _DECLARED}


def in_cab(name: str, cab: int) -> str:
    """The harness's name for the wire on pin `name` of a block in `cab`."""
    return f"{name}_2" if cab == 2 and WIRES[name].per_cab else name
