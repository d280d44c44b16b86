"""DKSV-M's rules. Its own vigilance checks at АЛС, and BLOK's aspects, have theirs elsewhere."""

from functools import cache
from typing import Any, Final

from bus.can import messages as can
from bus.signals import ASPECT_NAMES, Aspect, RailCode
from orchestrator.rules.contracts.dksv_m.coil import Reading
from orchestrator.rules.contracts.engine.allowed import ANY, Either
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.rule import MAKER, MANUAL, OURS

SENT_S: Final = 0.7
"""A frame may hold what was true one period and two cycles ago."""
CARRIERS: Final = {50: Either(0, 2), 75: 1, 25: 3}
_CODED: Final[dict[int, Aspect]] = {
    RailCode.GREEN: Aspect.GREEN,
    RailCode.YELLOW: Aspect.YELLOW,
    RailCode.RED_YELLOW: Aspect.RED_YELLOW,
}
_IDLE: Final = "no such frame from the idle cab"
_LEADING: Final = "no such frame from the leading cab"

Readings = frozenset[Reading] | None

TERMS: Final = Terms("dksv_m")
CODE: Final = TERMS.rule(
    "code",
    MAKER,
    "1.4.17",
    "MP_STATE gives the code and the transmitter of two equal cycles on the selected carrier.",
)
ASPECT: Final = TERMS.rule(
    "aspect",
    OURS,
    "1.4.17",
    "The aspect follows the code within 8 s, and one spoilt cycle changes nothing.",
)
UNCODED: Final = TERMS.rule(
    "no_code",
    OURS,
    "1.4.17",
    "With no code the aspect is red after red-yellow until ВК with РБ, and otherwise white.",
)
LAMP: Final = TERMS.rule(
    "lamp", MANUAL, "1.2.3, 1.4.17", "The cab signal shows the aspect that MP_STATE gives."
)
CARRIER: Final = TERMS.rule(
    "carrier", MAKER, "CAN", "MP_STATE gives the selected carrier, and says that ALSN is active."
)
HANDLES: Final = TERMS.rule(
    "handles",
    MAKER,
    "CAN",
    "SYS_KEY is sent once for each press and each release of РБ, РБС and ВК.",
    covers="SYS_KEY.key SYS_KEY.action",
)
STATE: Final = TERMS.rule(
    "state", OURS, "CAN", "DKSV_STATE gives the EPK key, the EPK's feed and the block's own check."
)
CABS: Final = TERMS.rule(
    "cabs",
    OURS,
    "CAN",
    "The leading cab sends DKSV_STATE; the idle cab sends only DKSV_IDLE, and its outputs are off.",
)
FEED: Final = TERMS.rule(
    "epk_feed",
    OURS,
    "1.2.12, 1.4.17",
    "At САУТ the EPK is fed just while MCO_STATE says so, and not once MCO_STATE is missing.",
)
REQUEST: Final = TERMS.rule(
    "vigilance_lamp", OURS, "1.4.17", "At САУТ the block asks for РБ just while MCO_STATE does."
)
ALS_EN: Final = TERMS.rule(
    "als_en",
    OURS,
    "CAN",
    "ALS_EN_STATE gives the free circuits of the last sound telegram, and is blank without one.",
    profiles=frozenset({"blok"}),
)


@cache
def _either(values: frozenset[Any]) -> Any:
    return Either(*sorted(values, key=str))


@cache
def _aspects(readings: frozenset[Reading], uncoded: frozenset[Aspect]) -> frozenset[Aspect]:
    return frozenset().union(*({_CODED[code]} if code else uncoded for code, _ in readings))


def _coded(readings: frozenset[Reading]) -> bool:
    return any(code for code, _ in readings)


@TERMS.gives("MP_STATE", "code transmitter", CODE, SENT_S)
def _code(codes: Readings) -> Any:
    return ANY if codes is None else _code_and_transmitter(codes)


@cache
def _code_and_transmitter(readings: frozenset[Reading]) -> Any:
    codes = frozenset(int(code) for code, _ in readings)
    types = frozenset(int(transmitter) for _, transmitter in readings)
    return _either(codes), _either(types) if all(codes) else ANY


@TERMS.gives("MP_STATE", "aspect", ASPECT, SENT_S)
def _aspect(readings: Readings, uncoded: frozenset[Aspect]) -> Any:
    return _either(_aspects(readings, uncoded)) if readings and _coded(readings) else ANY


@TERMS.gives("MP_STATE", "aspect", UNCODED, SENT_S)
def _no_code(readings: Readings, uncoded: frozenset[Aspect]) -> Any:
    return _either(uncoded) if readings and not _coded(readings) else ANY


@TERMS.gives("cab_signal", "", LAMP, SENT_S)
def _lamp(mp_state: can.MpState | None, judged: bool) -> Any:
    return ASPECT_NAMES.get(mp_state.aspect) if mp_state and judged else ANY


@TERMS.gives("MP_STATE", "carrier alsn_active", CARRIER, SENT_S)
def _carrier(carrier_hz: int, judged: bool) -> Any:
    return CARRIERS[carrier_hz], True if judged else ANY


@TERMS.gives("DKSV_STATE", "epk_key epk_powered vigilance_request", STATE, SENT_S)
def _state(epk_key: bool, epk_feed: bool, switch_saut: bool, vigilance_lamp: bool) -> Any:
    return epk_key, epk_feed, vigilance_lamp and not switch_saut


@TERMS.gives("DKSV_STATE", "cab_2", CABS, SENT_S)
def _leading_cab(cab: int, cab_key: bool) -> Any:
    return cab == 2 if cab_key else _IDLE


@TERMS.gives("MP_STATE", "aspect", CABS, SENT_S)
def _leading_code(cab_key: bool) -> Any:
    return ANY if cab_key else _IDLE


@TERMS.gives("DKSV_IDLE", "cab_2", CABS, SENT_S)
def _idle_cab(cab: int, cab_key: bool) -> Any:
    return _LEADING if cab_key else cab == 2


@TERMS.gives("cab_signal", "", CABS)
def _idle_signal(cab_key: bool) -> Any:
    return ANY if cab_key else None


@TERMS.gives("epk_feed", "", CABS)
@TERMS.gives("vigilance_lamp", "", CABS)
def _idle_outputs(cab_key: bool) -> Any:
    return ANY if cab_key else False


@TERMS.gives("epk_feed", "", FEED)
def _feed(cab_key: bool, switch_saut: bool, mco_state: can.McoState | None) -> Any:
    return (mco_state is not None and mco_state.epk_powered) if cab_key and switch_saut else ANY


@TERMS.gives("vigilance_lamp", "", REQUEST)
def _request(cab_key: bool, switch_saut: bool, mco_state: can.McoState | None) -> Any:
    if not (cab_key and switch_saut):
        return ANY
    return mco_state is not None and mco_state.vigilance_request


@TERMS.gives("ALS_EN_STATE", "free_circuits", ALS_EN, SENT_S)
def _free_circuits(circuits: int | None, must_receive: bool) -> Any:
    return circuits if must_receive else Either(circuits, None)
