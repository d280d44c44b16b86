"""The kinds of hardware unit, and how each is wired in."""

from typing import Final, NamedTuple

from bus.rs485 import ports
from bus.text import tr
from bus.wiring.wires import BUTTONS, HANDLES, PRESSURE_WIRES, PULSE_WIRES, RELAYS


class Unit(NamedTuple):
    kind: str
    russian: str
    job: str
    addresses: tuple[tuple[int, ...], ...] = ()
    """Each RS-485 address that it answers, by cab."""
    on_can: bool = False
    per_cab: bool = False
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    master: bool = False


_DECLARED: Final = (
    Unit(
        "bs_sn",
        "БС-СН",
        tr("Central computer and recorder"),
        (ports.RECORDER,),
        on_can=True,
        inputs=("rtc", "transport", "kio", "jumpers", "cassette_present"),
        master=True,
    ),
    Unit(
        "bs_dps",
        "БС-ДПС",
        tr("Speed and distance from two sensors"),
        (ports.BS_DPS,),
        inputs=(*PULSE_WIRES[0], *PULSE_WIRES[1], "dps_reset"),
        outputs=("dps_lamps",),
    ),
    Unit(
        "pu",
        "ПУ",
        tr("Buttons, switch, track antenna and equalising-reservoir pressure"),
        (ports.PU, ports.PU_SECOND_HALF),
        per_cab=True,
        inputs=(*BUTTONS, "switch_saut", "cab_key", "antenna", "equalising_a", "equalising_b"),
    ),
    Unit(
        "bk",
        "БК-САУТ-К",
        tr("Traction and brake outputs"),
        (ports.BK,),
        per_cab=True,
        inputs=(
            *("forward", "reverse", "controller", "dynamic_brake", "ept", "cab_key"),
            *("relay_supply", "relay_readback"),
        ),
        outputs=RELAYS,
    ),
    Unit(
        "pm10",
        "ПМ10",
        tr("Display, voice, keypad and satellite receiver"),
        (ports.PM10,),
        on_can=True,
        per_cab=True,
        inputs=("cab_key", "keypad", "pm10_satellite", "coprocessor"),
        outputs=("screen", "screen_details", "attention"),
    ),
    Unit(
        "dksv_m",
        "ДКСВ-М",
        tr("Rail-code decoder, cab signal and EPK"),
        on_can=True,
        per_cab=True,
        inputs=(*HANDLES, "coil", "als_en", "carrier_hz", "switch_saut", "epk_key", "cab_key"),
        outputs=("epk_feed", "cab_signal", "vigilance_lamp"),
    ),
    Unit(
        "mpd_n",
        "МПД-Н",
        tr("Satellite position and the link to the ground"),
        on_can=True,
        inputs=("mpd_satellite", "radio"),
        outputs=("uplink",),
    ),
    Unit(
        "bs_port",
        "БС-ПОРТ",
        tr("Extra inputs and SAUT's contact in the EPK circuit"),
        (ports.BS_PORT,),
        inputs=("single_mode",),
        outputs=("epk_contact",),
    ),
    Unit("dd_i", "ДД-И", tr("Three pressure transducers"), (ports.DD_I,), inputs=PRESSURE_WIRES),
    Unit(
        "pm6",
        "ПМ6",
        tr("The older display"),
        (ports.PM6,),
        per_cab=True,
        outputs=("pm6_screen", "pm6_speaker"),
    ),
)
UNITS: Final = {unit.kind: unit for unit in _DECLARED}


class Fitting(NamedTuple):
    """One unit in its place on the locomotive."""

    name: str
    unit: Unit
    cab: int

    @property
    def addresses(self) -> tuple[int, ...]:
        return tuple(by_cab[self.cab - 1] for by_cab in self.unit.addresses)


FITTINGS: Final = {
    **{kind: Fitting(kind, unit, 1) for kind, unit in UNITS.items()},
    **{f"{kind}_2": Fitting(f"{kind}_2", unit, 2) for kind, unit in UNITS.items() if unit.per_cab},
}
"""Every block that can be fitted, by name, in the order in which blocks are served."""
AT_ADDRESS: Final = {a: fitting for fitting in FITTINGS.values() for a in fitting.addresses}


def fitting_of(name: str) -> Fitting:
    """Any name that is not a block's of ours is that of a node that the user has added to CAN."""
    return FITTINGS.get(name) or Fitting(name, Unit(name, name, "", on_can=True), 1)
