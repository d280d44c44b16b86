"""Every CAN message, declared once. Codecs, exports and docs derive from these classes.

A message is known by its identifier and its length together, since the maker reuses identifiers.
Senders and most periods are ours even where the layout is the maker's.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache
from typing import Annotated, Any, Final, NamedTuple, TypeVar

from bus.can.frame import Frame
from bus.fields import Bits, Layout, Origin, bit
from bus.memo import memoised

M = TypeVar("M", bound=tuple[Any, ...])


class CanSpec(NamedTuple):
    name: str
    identifier: int
    length: int
    sender: str
    period_ms: int | None
    """None for a message sent on an event."""
    origin: Origin
    layout: Layout


SPECS: Final[dict[type[Any], CanSpec]] = {}
BY_FRAME: Final[dict[tuple[int, int], CanSpec]] = {}
"""By identifier and length."""


def message(
    name: str,
    identifier: int,
    length: int,
    sender: str,
    period_ms: int | None,
    origin: Origin = Origin.OURS,
) -> Callable[[type[M]], type[M]]:
    def declare(cls: type[M]) -> type[M]:
        spec = CanSpec(name, identifier, length, sender, period_ms, origin, Layout(cls))
        SPECS[cls] = BY_FRAME[identifier, length] = spec
        return cls

    return declare


@lru_cache(maxsize=512, typed=True)
def encode(values: tuple[Any, ...]) -> Frame:
    spec = SPECS[type(values)]
    return spec.identifier, spec.layout.pack(values).to_bytes(spec.length, "little")


@memoised
def decode(frame: Frame) -> Any:
    """The message in a frame, or None if it is not one of ours."""
    identifier, data = frame
    spec = BY_FRAME.get((identifier, len(data)))
    return spec.layout.unpack(int.from_bytes(data, "little")) if spec else None


def _byte(number: int, maximum: int | None = None) -> Bits:
    return Bits((8 * number, 8), maximum=maximum)


def in_range(values: Any) -> bool:
    """False if a field is over its declared maximum, so that the frame cannot be a true one."""
    fields = zip(SPECS[type(values)].layout.fields, values, strict=True)
    return all(f.bits.maximum is None or (value or 0) <= f.bits.maximum for f, value in fields)


@message("MCO_STATE", 0x050, 8, "bs_sn", 500, Origin.MAKER)
class McoState(NamedTuple):
    """The central computer's verdict. `traction_off`: no traction, whatever the cause.

    Both activity bits are set while it works. The EPK bit's sense and the handles' order are ours.
    """

    traction_off: Annotated[bool, bit(5)]
    epk_key: Annotated[bool, bit(6)]
    permitted_kmh: Annotated[int, Bits((8, 8), (31, 1), maximum=250)]
    target_kmh: Annotated[int, Bits((16, 8), (30, 1), maximum=250)]
    aspect: Annotated[int, Bits((40, 4), maximum=8)]
    vigilance_request: Annotated[bool, bit(44)]
    epk_powered: Annotated[bool, bit(45)]
    rb: Annotated[bool, bit(46)]
    rbs: Annotated[bool, bit(47)]
    active_1: Annotated[bool, bit(49)] = False
    active_2: Annotated[bool, bit(62)] = False


class Key(IntEnum):
    RB = 0x13
    VK = 0x14
    RBS = 0x1B
    PODTYAG = 0x21
    OTPRAV = 0x25
    OS = 0x27
    K20 = 0x29


PRESS: Final = 1
RELEASE: Final = 2


@message("SYS_KEY", 0x060, 1, "dksv_m", None, Origin.MAKER)
class SysKey(NamedTuple):
    """A handle or button was pressed (action 1) or released (2)."""

    key: Annotated[int, Bits((0, 6))]
    action: Annotated[int, Bits((6, 2), maximum=2)]


CARRIER_FIELD: Final = {50: 0, 75: 1, 25: 3}


@message("MP_STATE", 0x08F, 8, "dksv_m", 500, Origin.MAKER)
class MpState(NamedTuple):
    """The decoded rail code. Also sent on change."""

    aspect: Annotated[int, Bits((12, 4), maximum=8)]
    code: Annotated[int, Bits((32, 2))]
    alsn_active: Annotated[bool, bit(35)]
    carrier: Annotated[int, Bits((36, 2))]
    transmitter: Annotated[int, Bits((38, 2), maximum=2)]


@message("IPD_STATE", 0x0C4, 8, "bs_sn", 500, Origin.MAKER)
class IpdState(NamedTuple):
    """Speed, distance and the size of the acceleration. `status` 2: no speed to trust."""

    status: Annotated[int, _byte(0, maximum=2)]
    pulses: Annotated[bool, bit(10)]
    slowing: Annotated[bool, bit(13)]
    reverse: Annotated[bool, bit(15)]
    speed_kmh: Annotated[int, Bits((16, 8), (8, 1))]
    position_m: Annotated[int, Bits((32, 8), (24, 8), (40, 8), signed=True)]
    active_faulty: Annotated[bool, bit(48)]
    standby_faulty: Annotated[bool, bit(50)]
    active_sensor: Annotated[int, bit(51)]
    acceleration_ms2: Annotated[float, Bits((57, 7), scale=1 / 128)] = 0.0


@message("IPD_DATE", 0x0C7, 7, "bs_sn", 1000, Origin.MAKER)
class IpdDate(NamedTuple):
    """The system's clock."""

    year: Annotated[int, Bits((8, 8), (0, 8))]
    month: Annotated[int, _byte(2, maximum=12)]
    day: Annotated[int, _byte(3, maximum=31)]
    hour: Annotated[int, _byte(4, maximum=23)]
    minute: Annotated[int, _byte(5, maximum=59)]
    second: Annotated[int, _byte(6, maximum=59)]


@message("IPD_DPS_FAULT", 0x0D6, 2, "bs_sn", 500, Origin.MAKER)
class IpdDpsFault(NamedTuple):
    """0 good, 1 both sensors faulty, 2 both disconnected, 3 sensor 1, 4 sensor 2."""

    fault: Annotated[int, _byte(0, maximum=4)]


@message("MM_ALT_LONG", 0x213, 8, "pm10", 1000, Origin.MAKER)
class MmAltLong(NamedTuple):
    """PM10's satellite position."""

    latitude_rad: Annotated[float, Bits((0, 32), signed=True, scale=1e-8)]
    longitude_rad: Annotated[float, Bits((32, 31), signed=True, scale=1e-8)]
    invalid: Annotated[bool, bit(63)]


@message("TSKBM_STATE", 0x2C0, 1, "tskbm", 1000, Origin.MAKER)
class TskbmState(NamedTuple):
    """The driver-alertness monitor, where fitted."""

    pre_alarm: Annotated[bool, bit(4)]
    check_request: Annotated[bool, bit(5)]
    driver_alert: Annotated[bool, bit(6)]
    on_line: Annotated[bool, bit(7)]


@message("DKSV_STATE", 0x090, 1, "dksv_m", 500)
class DksvState(NamedTuple):
    """What the leading cab's decoder sees by wire. Also sent on change."""

    epk_key: Annotated[bool, bit(0)]
    vigilance_request: Annotated[bool, bit(1)]
    epk_powered: Annotated[bool, bit(2)]
    cab_2: Annotated[bool, bit(3)]


@message("DKSV_IDLE", 0x091, 1, "dksv_m", 500)
class DksvIdle(NamedTuple):
    """The idle cab's decoder is alive."""

    cab_2: Annotated[bool, bit(0)]


@message("SAUT_PRESSURES", 0x300, 8, "bs_sn", 500)
class SautPressures(NamedTuple):
    """Pressures for the display (1.2.2)."""

    main_reservoir_mpa: Annotated[float | None, Bits((0, 8), scale=0.01, maximum=1)]
    brake_pipe_mpa: Annotated[float | None, Bits((8, 8), scale=0.01, maximum=1)]
    cylinder_mpa: Annotated[float | None, Bits((16, 8), scale=0.01, maximum=1)]
    equalising_mpa: Annotated[float | None, Bits((24, 8), scale=0.01, maximum=1)]
    brake_coefficient: Annotated[float, Bits((32, 8), scale=0.01)]
    tightness_s: Annotated[int | None, Bits((40, 10))]
    pipe_broken: Annotated[bool, bit(50)]


@message("SAUT_TRIP", 0x301, 8, "bs_sn", 1000)
class SautTrip(NamedTuple):
    """Where the train is and how long it has stood (1.2.15, 1.2.17)."""

    coordinate_m: Annotated[int | None, Bits((0, 24))]
    section: Annotated[int, Bits((24, 13))]
    hot_box_alarm: Annotated[int, Bits((37, 2), maximum=2)]
    hot_box_wagon: Annotated[int, Bits((40, 8))]
    standing_s: Annotated[int, Bits((48, 16))]


@message("SAUT_CODE", 0x302, 2, "bs_sn", 500)
class SautCode(NamedTuple):
    """One entry of the list of diagnostic codes, sent in rotation. Address 0: there are none."""

    error: Annotated[int, Bits((0, 6))]
    address: Annotated[int, Bits((6, 5))]
    identity: Annotated[bool, bit(11)]
    first: Annotated[bool, bit(12)]
    last: Annotated[bool, bit(13)]


@message("SATELLITE_TIME", 0x310, 4, "pm10", 1000)
class SatelliteTime(NamedTuple):
    """UTC from PM10's satellite module, in seconds since 1970."""

    unix_s: Annotated[int | None, Bits((0, 32))]


@message("TRAIN_DATA", 0x311, 6, "pm10", None)
class TrainData(NamedTuple):
    """What the driver entered on the keypad (1.2.2, 1.2.22)."""

    axles: Annotated[int, Bits((0, 10))]
    single: Annotated[bool, bit(15)]
    length_m: Annotated[int, Bits((16, 16))]
    mass_t: Annotated[int, Bits((32, 16))]


@message("MPD_POSITION", 0x320, 8, "mpd_n", 1000)
class MpdPosition(NamedTuple):
    """MPD-N's satellite position (1.4.18)."""

    latitude_rad: Annotated[float, Bits((0, 32), signed=True, scale=1e-8)]
    longitude_rad: Annotated[float, Bits((32, 31), signed=True, scale=1e-8)]
    invalid: Annotated[bool, bit(63)]


@message("HOT_BOX", 0x321, 2, "mpd_n", None)
class HotBox(NamedTuple):
    """A hot-box detector's alarm, heard by radio."""

    alarm: Annotated[int, _byte(0, maximum=2)]
    wagon: Annotated[int, _byte(1)]


@message("GROUND_LIMIT", 0x322, 8, "mpd_n", None)
class GroundLimit(NamedTuple):
    """A temporary limit from the ground server, by railway coordinate. Speed 0 withdraws it."""

    number: Annotated[int, _byte(0)]
    speed_kmh: Annotated[int, _byte(1, maximum=200)]
    from_m: Annotated[int, Bits((16, 24))]
    to_m: Annotated[int, Bits((40, 24))]


@message("GROUND_LIMIT_ACK", 0x303, 3, "bs_sn", None)
class GroundLimitAck(NamedTuple):
    """BS-SN holds the limit. Unless `placed`, it does not yet know where the train is."""

    number: Annotated[int, _byte(0)]
    speed_kmh: Annotated[int, _byte(1, maximum=200)]
    placed: Annotated[bool, bit(16)]


@message("KEYPAD_COMMAND", 0x312, 2, "pm10", None)
class KeypadCommand(NamedTuple):
    """A numbered command from the keypad, such as BLOK's К72."""

    number: Annotated[int, Bits((0, 16))]


@message("ALS_EN_STATE", 0x092, 1, "dksv_m", 500)
class AlsEnState(NamedTuple):
    """BLOK only: the free track circuits ahead; blank without ALS-EN. Also sent on change.

    `route`: 1 if the train's own circuit diverges, 2 if the next, and so on; 12 none; 0 not told.
    """

    free_circuits: Annotated[int | None, Bits((0, 4), maximum=10)]
    route: Annotated[int, Bits((4, 4), maximum=12)] = 0


@message("BLOK_STATE", 0x304, 4, "bs_sn", 500)
class BlokState(NamedTuple):
    """BLOK only: the free track circuits and the distance to the end of the last."""

    free_circuits: Annotated[int | None, Bits((0, 4), maximum=10)]
    als_en: Annotated[bool, bit(4)]
    free_distance_m: Annotated[int | None, Bits((8, 24))]
