"""BS-SN's rules on the fields that repeat something it heard, or something else that it says."""

from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Aspect
from bus.wiring.wires import JUMPERS_RIGHT
from orchestrator.rules.contracts.bs_sn.motion import SENT_S, TERMS, WRITTEN_S
from orchestrator.rules.contracts.engine.allowed import ANY, Between, Either, near
from orchestrator.rules.rule import MAKER, MANUAL, OURS, SAUT

STEP_MPA: Final = 0.0101
RANGE_MPA: Final = 1.0
EACH_SECOND_S: Final = 1.3
_ASPECTS: Final = frozenset(Aspect)
_DD_I: Final = ports.DD_I[0]

PRESSURES: Final = TERMS.rule(
    "pressures", MANUAL, "1.2.2", "The four pressures are sent to 0.01 MPa; blank when missing."
)
DECODER: Final = TERMS.rule(
    "decoder", MAKER, "CAN", "MCO_STATE repeats DKSV-M's aspect, EPK key and handles."
)
VERDICT: Final = TERMS.rule(
    "verdict",
    MAKER,
    "CAN",
    "MCO_STATE gives the Vдоп, the vigilance request and the EPK order that go out on the line.",
)
TARGET: Final = TERMS.rule(
    "target",
    OURS,
    "CAN",
    "The target speed is never over Vдоп; it is Vдоп on a free line, and 0 while Vдоп falls to 0.",
)
ACTIVITY: Final = TERMS.rule("activity", MAKER, "CAN", "MCO_STATE has both activity bits set.")
TRACTION: Final = TERMS.rule(
    "traction",
    OURS,
    "RS-485",
    "Traction is reported just while the controller is on and nothing has cut it.",
)
STATES: Final = TERMS.rule(
    "states",
    MANUAL,
    "1.2.2, 1.2.17",
    "The displays are told of the switch, the EPK's supply, the cassette and the mode.",
)
RELEASE: Final = TERMS.rule(
    "release", OURS, "2.3", "Release is barred just while BK is told to lap.", profiles=SAUT
)
LINKS: Final = TERMS.rule(
    "can_links", OURS, "1.2.12", "The displays are told just which CAN nodes have fallen silent."
)
DISPLAYS: Final = TERMS.rule("displays", OURS, "RS-485", "Every display is written the same words.")
RECORDER: Final = TERMS.rule(
    "recorder",
    OURS,
    "Appendix Б",
    "RECORDER_STATE gives the transport processor's link, the jumpers and the cassette.",
)
HOT_BOX: Final = TERMS.rule(
    "hot_box",
    OURS,
    "CAN",
    "SAUT_TRIP gives the gravest hot-box alarm since ОС, with its wagon.",
    profiles=SAUT,
)
ANSWER: Final = TERMS.rule(
    "limit_answer",
    OURS,
    "1.4.18",
    "Each GROUND_LIMIT is answered once, as placed only if BS-SN has found its coordinate.",
    covers="GROUND_LIMIT_ACK.number GROUND_LIMIT_ACK.speed_kmh",
)


def _pressure(word: Any, doubt: bool) -> Any:
    if word is None:
        return None
    return ANY if doubt else near(word[0] and min(word[0], RANGE_MPA), STEP_MPA)


@TERMS.gives("SAUT_PRESSURES", "main_reservoir_mpa brake_pipe_mpa cylinder_mpa", PRESSURES, SENT_S)
def _pressures(dd_main_reservoir: Any, dd_brake_pipe: Any, dd_cylinder: Any, doubted: Any) -> Any:
    words = dd_main_reservoir, dd_brake_pipe, dd_cylinder
    return tuple([_pressure(word, _DD_I in doubted) for word in words])


@TERMS.gives("SAUT_PRESSURES", "equalising_mpa", PRESSURES, SENT_S)
def _equalising(half_sets_mpa: tuple[float, ...] | None) -> Any:
    if not half_sets_mpa:
        return ANY if half_sets_mpa is None else None
    return Between(min(*half_sets_mpa, RANGE_MPA) - STEP_MPA, max(half_sets_mpa) + STEP_MPA)


@TERMS.gives("MCO_STATE", "aspect epk_key rb rbs", DECODER, SENT_S)
def _decoder(mp_state: Any, dksv_state: Any, handles: frozenset[int]) -> Any:
    aspect = mp_state.aspect if mp_state and mp_state.aspect in _ASPECTS else Aspect.DARK
    if mp_state is None or dksv_state is None:
        return Either(aspect, Aspect.DARK), ANY, ANY, ANY
    return aspect, dksv_state.epk_key, can.Key.RB in handles, can.Key.RBS in handles


@TERMS.gives("MCO_STATE", "permitted_kmh vigilance_request epk_powered", VERDICT, SENT_S)
def _verdict(show_speeds: Any, show_flags: Any, port_outputs: Any) -> Any:
    return (
        show_speeds.permitted_kmh or 0 if show_speeds else ANY,
        show_flags.attention if show_flags else ANY,
        port_outputs.epk_contact if port_outputs else ANY,
    )


@TERMS.gives("MCO_STATE", "target_kmh", TARGET, SENT_S)
def _target(mco_state: can.McoState | None, outlook: str | None) -> Any:
    permitted_kmh = mco_state.permitted_kmh if mco_state else 0
    return {"free": permitted_kmh, "stop": 0}.get(outlook or "", Between(0, permitted_kmh))


@TERMS.gives("MCO_STATE", "active_1 active_2", ACTIVITY, SENT_S)
def _activity() -> Any:
    return True, True


@TERMS.gives("DPS_TRACTION", "traction", TRACTION, WRITTEN_S)
def _traction(controller: bool | None, uncut: bool | None) -> Any:
    return False if False in (controller, uncut) else True if controller and uncut else ANY


@TERMS.gives("MCO_STATE", "traction_off", TRACTION, SENT_S)
def _traction_off(controller: bool | None, uncut: bool | None) -> Any:
    pulling = _traction(controller, uncut)
    return pulling if pulling is ANY else not pulling


@TERMS.gives("SHOW_FLAGS", "switch_saut single_mode", STATES, WRITTEN_S)
def _switches(at_saut: bool | None, single: bool | None) -> Any:
    return ANY if at_saut is None else at_saut, ANY if single is None else single


@TERMS.gives("SHOW_FLAGS", "epk_powered cassette", STATES, WRITTEN_S)
def _supplies(dksv_state: Any, mp_state: Any, recorder_state: Any) -> Any:
    powered = dksv_state is not None and dksv_state.epk_powered
    linked = recorder_state and recorder_state.transport_linked and recorder_state.cassette_present
    return powered if mp_state else Either(powered, False), ANY if linked is None else linked


@TERMS.gives("SHOW_FLAGS", "release_barred", RELEASE, WRITTEN_S)
def _release(bk_commands: Any, bk_commands_2: Any, at_saut: bool | None) -> Any:
    orders = [each for each in (bk_commands, bk_commands_2) if each]
    return any(each.lap or each.ept_lap for each in orders) if orders and at_saut else ANY


@TERMS.gives("SHOW_FLAGS", "dksv_m_lost", LINKS, WRITTEN_S)
def _decoder_lost(mp_state: Any, dksv_state: Any, starting: bool) -> Any:
    return False if mp_state and dksv_state else ANY if starting else True


@TERMS.gives("SHOW_FLAGS", "mpd_n_lost idle_dksv_m_lost", LINKS, WRITTEN_S)
def _others_lost(mpd_position: Any, dksv_idle: Any, fitted: frozenset[str], starting: bool) -> Any:
    lost = ANY if starting else True
    return (
        lost if "mpd_n" in fitted and not mpd_position else False,
        lost if "dksv_m_2" in fitted and not dksv_idle else False,
    )


def _same(name: str, first: Any) -> None:
    for suffix in ("_2", "_pm6", "_pm6_2"):
        TERMS.gives(name, "", DISPLAYS, WRITTEN_S, suffix)(first)


_same("SHOW_SPEEDS", lambda show_speeds: show_speeds)
_same("SHOW_DISTANCE", lambda show_distance: show_distance)
_same("SHOW_FLAGS", lambda show_flags: show_flags)
_same("SHOW_CODE", lambda show_code: show_code)
_same("SPEAK", lambda speak: speak)


@TERMS.gives("RECORDER_STATE", "transport_linked", RECORDER, EACH_SECOND_S)
def _transport(transport_heard: bool | None) -> Any:
    return bool(transport_heard)


@TERMS.gives("RECORDER_STATE", "jumpers_right cassette_present", RECORDER, WRITTEN_S)
def _recorder(jumpers: int, first_jumpers: int, cassette_present: bool) -> Any:
    return Either(jumpers == JUMPERS_RIGHT, first_jumpers == JUMPERS_RIGHT), cassette_present


@TERMS.gives("SAUT_TRIP", "hot_box_alarm hot_box_wagon", HOT_BOX, EACH_SECOND_S)
def _hot_box(alarms: frozenset[tuple[int, int]]) -> Any:
    return tuple(Either(*sorted(set(part))) for part in zip(*alarms, strict=True))


@TERMS.gives("GROUND_LIMIT_ACK", "placed", ANSWER, EACH_SECOND_S)
def _placed(saut_trip: can.SautTrip | None, ever_placed: bool | None) -> Any:
    placed = saut_trip is not None and saut_trip.coordinate_m is not None
    return True if placed else ANY if ever_placed else False
