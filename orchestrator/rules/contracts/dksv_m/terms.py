"""DKSV-M's rules. Its own vigilance checks at АЛС, and BLOK's aspects, have theirs elsewhere."""

from functools import cache
from typing import Any, Final

from bus.can import messages as can
from bus.signals import ASPECT_NAMES, Aspect, RailCode
from bus.text import tr
from orchestrator.rules.contracts.common import contract_of, either, sent
from orchestrator.rules.contracts.dksv_m.coil import Reading
from orchestrator.rules.contracts.dksv_m.monitor import DksvM
from orchestrator.rules.rule import MAKER, MANUAL, OURS
from orchestrator.rules.statements import (
    ANY,
    Either,
    computed,
    derived,
    fact,
    follows,
    once_each,
    signal,
)

SENT_S: Final = 0.7
"""A frame may hold what was true one period and two cycles ago."""
CARRIERS: Final = {50: Either(0, 2), 75: 1, 25: 3}
_CODED: Final[dict[int, Aspect]] = {
    RailCode.GREEN: Aspect.GREEN,
    RailCode.YELLOW: Aspect.YELLOW,
    RailCode.RED_YELLOW: Aspect.RED_YELLOW,
}
_IDLE: Final = tr("no such frame from the idle cab")
_LEADING: Final = tr("no such frame from the leading cab")


@cache
def _code(readings: frozenset[Reading]) -> Any:
    codes, types = (sorted({int(reading[n]) for reading in readings}) for n in range(2))
    return Either(*codes), Either(*types) if all(codes) else ANY


@cache
def _aspects(readings: frozenset[Reading], uncoded: frozenset[Aspect]) -> Either:
    return Either(
        *sorted({a for code, _ in readings for a in ({_CODED[code]} if code else uncoded)})
    )


def _at_saut(field: str) -> Any:
    return (cab_key & at_saut).then(signal(f"MCO_STATE.{field}").or_else(False), ANY)


rule = contract_of("dksv_m")
cab_key, at_saut, second_cab = signal("cab_key"), signal("switch_saut"), derived("cab") == 2
readings, by_alsn = fact(DksvM, "coil.allowed"), ~fact(DksvM, "overruled")
coded = computed(lambda possible: any(code for code, _ in possible), readings)
aspects = computed(_aspects, readings, fact(DksvM, "uncoded"))
lamp = computed(ASPECT_NAMES.get, signal("MP_STATE.aspect").or_else(ANY))
carrier = computed(CARRIERS.get, signal("carrier_hz")), (cab_key & by_alsn).then(True, ANY)
moves, turned = fact(DksvM, "moves"), fact(DksvM, "tap.inbox.levels").has("cab_key")
circuits = fact(DksvM, "circuits")

rule(
    "code",
    MAKER,
    "1.4.17",
    "MP_STATE gives the code and the transmitter of two equal cycles on the selected carrier.",
    follows(
        "MP_STATE.code,transmitter",
        fact(DksvM, "interrupted").then(ANY, computed(_code, readings)),
        SENT_S,
    ),
)
rule(
    "aspect",
    OURS,
    "1.4.17",
    "The aspect follows the code within 8 s, and one corrupted cycle changes nothing.",
    follows("MP_STATE.aspect", (by_alsn & coded).then(aspects, ANY), SENT_S),
)
rule(
    "no_code",
    OURS,
    "1.4.17",
    "With no code the aspect is red after red-yellow until ВК with РБ, and otherwise white.",
    follows("MP_STATE.aspect", (by_alsn & readings & ~coded).then(aspects, ANY), SENT_S),
)
rule(
    "lamp",
    MANUAL,
    "1.2.3, 1.4.17",
    "The cab signal shows the aspect that MP_STATE gives.",
    follows("cab_signal", (cab_key & by_alsn).then(lamp, ANY), SENT_S),
)
rule(
    "carrier",
    MAKER,
    "CAN",
    "MP_STATE gives the selected carrier, and says that ALSN is active.",
    follows("MP_STATE.carrier,alsn_active", carrier, SENT_S),
)
rule(
    "handles",
    MAKER,
    "CAN",
    "SYS_KEY is sent once for each press and each release of РБ, РБС and ВК.",
    once_each(
        sent(can.SysKey),
        (moves & cab_key & ~turned).then(moves, ()),
        SENT_S,
        allowed=(moves & turned).then(moves, ()),
    ),
)
rule(
    "state",
    OURS,
    "CAN",
    "DKSV_STATE gives the EPK key, the EPK's feed and the block's own check.",
    follows(
        "DKSV_STATE.epk_key,epk_powered,vigilance_request",
        (signal("epk_key"), signal("epk_feed"), signal("vigilance_lamp") & ~at_saut),
        SENT_S,
    ),
)
rule(
    "cabs",
    OURS,
    "CAN",
    "The leading cab sends DKSV_STATE; the idle cab sends only DKSV_IDLE, and its outputs are off.",
    follows("DKSV_STATE.cab_2", cab_key.then(second_cab, _IDLE), SENT_S),
    follows("MP_STATE.aspect", cab_key.then(ANY, _IDLE), SENT_S),
    follows("DKSV_IDLE.cab_2", cab_key.then(_LEADING, second_cab), SENT_S),
    follows("cab_signal", cab_key.then(ANY, None)),
    follows("epk_feed", cab_key.then(ANY, False)),
    follows("vigilance_lamp", cab_key.then(ANY, False)),
)
rule(
    "epk_feed",
    OURS,
    "1.2.12, 1.4.17",
    "At САУТ the EPK is fed just while MCO_STATE says so, and not once MCO_STATE is missing.",
    follows("epk_feed", _at_saut("epk_powered")),
)
rule(
    "vigilance_lamp",
    OURS,
    "1.4.17",
    "At САУТ the block asks for РБ just while MCO_STATE does.",
    follows("vigilance_lamp", _at_saut("vigilance_request")),
)
rule(
    "als_en",
    OURS,
    "CAN",
    "ALS_EN_STATE gives the free circuits of the last valid telegram, and is blank without one.",
    follows(
        "ALS_EN_STATE.free_circuits",
        fact(DksvM, "must_receive").then(circuits, either(circuits, None)),
        SENT_S,
    ),
    profiles={"blok"},
)
