"""BS-SN's rules on the fields that repeat something it heard, or something else that it says."""

from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Aspect
from bus.wiring.wires import JUMPERS_RIGHT
from orchestrator.rules.codes.shown import codes_on
from orchestrator.rules.contracts.bs_sn.monitor import SENT_S, Metres, Told
from orchestrator.rules.contracts.bs_sn.motion import (
    WRITTEN_S,
    cab,
    controller,
    in_leading_cab,
    rule,
    usable,
)
from orchestrator.rules.contracts.bs_sn.words import Words
from orchestrator.rules.contracts.common import between, either, received, sent, starting
from orchestrator.rules.rule import MAKER, MANUAL, OURS, SAUT
from orchestrator.rules.statements import (
    ANY,
    Between,
    Either,
    Signal,
    cases,
    computed,
    derived,
    fact,
    follows,
    near,
    once_each,
    signal,
)
from orchestrator.rules.statements.connectors import Connectors
from orchestrator.rules.statements.names import MESSAGES

STEP_MPA: Final = 0.0101
RANGE_MPA: Final = 1.0
EACH_SECOND_S: Final = 1.3
STARTING_S: Final = 3
"""Until then BS-SN cannot tell that a CAN node is silent."""
_SHOWN: Final = ("SHOW_SPEEDS", "SHOW_DISTANCE", "SHOW_FLAGS", "SHOW_CODE", "SPEAK")


def _transducer(mpa: float | None) -> Between | None:
    return near(mpa and min(mpa, RANGE_MPA), STEP_MPA)


def _half_sets(*readings_mpa: float | None) -> Between | None:
    found = [mpa for mpa in readings_mpa if mpa is not None]
    return Between(min(*found, RANGE_MPA) - STEP_MPA, max(found) + STEP_MPA) if found else None


def _hot_box(alarms: frozenset[tuple[int, int]]) -> Any:
    return tuple(Either(*sorted(set(part))) for part in zip(*alarms, strict=True))


def _lost(*messages: str) -> Signal:
    silent = derived(messages[0]).blank | derived(messages[-1]).blank
    return silent & starting(STARTING_S).then(ANY, True)


pressures = tuple(
    computed(_transducer, usable(f"DD_{name}.pressure_mpa", ports.DD_I[0]))
    for name in ("MAIN_RESERVOIR", "BRAKE_PIPE", "CYLINDER")
)
equalising = computed(
    _half_sets,
    in_leading_cab("PU_PRESSURE.pressure_mpa", ports.PU),
    in_leading_cab("PU_PRESSURE_B.pressure_mpa", ports.PU_SECOND_HALF),
)

decoder_silent, handles = (
    derived("MP_STATE").blank | derived("DKSV_STATE").blank,
    fact(Told, "handles"),
)
heard_aspect = signal("MP_STATE.aspect")
aspect = heard_aspect.one_of(*map(int, Aspect)).then(heard_aspect, Aspect.DARK)
decoder = decoder_silent.then(
    (either(aspect, Aspect.DARK), ANY, ANY, ANY),
    (aspect, signal("DKSV_STATE.epk_key"), handles.has(can.Key.RB), handles.has(can.Key.RBS)),
)
verdict = (
    derived("SHOW_SPEEDS").blank.then(ANY, signal("SHOW_SPEEDS.permitted_kmh").or_else(0)),
    signal("SHOW_FLAGS.attention").or_else(ANY),
    signal("PORT_OUTPUTS.epk_contact").or_else(ANY),
)

switch, keyed = (
    in_leading_cab(f"PU_PANEL.{name}", ports.PU) for name in ("switch_saut", "cab_key")
)
at_saut, single = keyed.or_else(False).then(switch, ANY), fact(Words, "single")
cut = (cab == 1).then(signal("BK_COMMANDS.cut_traction"), signal("BK_COMMANDS_2.cut_traction"))
uncut = cut.or_else(ANY).then(at_saut.then(False, ANY), fact(Words, "pipe_charged").then(True, ANY))
pulling = controller.or_else(False) & uncut
laps = [
    signal(f"BK_COMMANDS{n}.{lap}").or_else(False) for n in ("", "_2") for lap in ("lap", "ept_lap")
]
commanding = at_saut & ~(derived("BK_COMMANDS").blank & derived("BK_COMMANDS_2").blank)
release = commanding.then(laps[0] | laps[1] | laps[2] | laps[3], ANY)

# The aspect alone says what lies ahead, but for a route, a button, an alarm or a new mode.
unrestricted = ~fact(Told, "restricted")
moving = signal("DPS_SPEED.speed_kmh").or_else(0) > 0
new_mode = unrestricted & single.changes & ~single.before.blank & moving
plain = unrestricted & ~new_mode.since(False) & ~codes_on & at_saut.known & at_saut
plain_when_sent = unrestricted & plain.at(unrestricted & sent(can.McoState)).or_else(False)
permitted_kmh, sent_aspect = (
    signal("MCO_STATE.permitted_kmh").or_else(0),
    signal("MCO_STATE.aspect"),
)
# A fall that starts above the maximum leaves Vp level at first.
level = permitted_kmh >= permitted_kmh.at(unrestricted & sent_aspect.changes).or_else(0)
to_stop = level.then(either(0, permitted_kmh), 0)
target = cases(
    (plain_when_sent & sent_aspect.one_of(int(Aspect.GREEN)), permitted_kmh),
    (plain_when_sent & sent_aspect.one_of(int(Aspect.RED_YELLOW), int(Aspect.RED)), to_stop),
    otherwise=between(0, permitted_kmh),
)

powered = signal("DKSV_STATE.epk_powered").or_else(False)
supplies = (
    derived("MP_STATE").blank.then(either(powered, False), powered),
    signal("RECORDER_STATE.transport_linked").or_else(ANY)
    & signal("RECORDER_STATE.cassette_present").or_else(ANY),
)
fitted, jumpers = fact(Connectors, "fitted"), signal("jumpers") == JUMPERS_RIGHT
others_lost = (
    fitted.has("mpd_n") & _lost("MPD_POSITION"),
    fitted.has("dksv_m_2") & _lost("DKSV_IDLE"),
)
recorder = either(jumpers, jumpers.at(starting(0.05))), signal("cassette_present")

# A place that goes with the speed may have been found since the last SAUT_TRIP.
placed = ~signal("SAUT_TRIP.coordinate_m").blank
unseen = ~fact(Metres, "counting") & ~signal("SHOW_DISTANCE.distance_m").blank
ever_placed = (placed | unseen | fact(Told, "resumed")).since(False)
limits, answers = (
    frames.then(
        computed(lambda all: [each[:2] for each in all if can.in_range(each)], frames), ()
    ).named("GROUND_LIMIT_ACK")
    for frames in (received(can.GroundLimit), sent(can.GroundLimitAck))
)

rule(
    "pressures",
    MANUAL,
    "1.2.2",
    "The four pressures are sent to 0.01 MPa; blank when missing.",
    follows("SAUT_PRESSURES.main_reservoir_mpa,brake_pipe_mpa,cylinder_mpa", pressures, SENT_S),
    follows("SAUT_PRESSURES.equalising_mpa", equalising, SENT_S),
)
rule(
    "decoder",
    MAKER,
    "CAN",
    "MCO_STATE repeats DKSV-M's aspect, EPK key and handles.",
    follows("MCO_STATE.aspect,epk_key,rb,rbs", decoder, SENT_S),
)
rule(
    "verdict",
    MAKER,
    "CAN",
    "MCO_STATE gives the Vдоп, the vigilance request and the EPK order that go out on the line.",
    follows("MCO_STATE.permitted_kmh,vigilance_request,epk_powered", verdict, SENT_S),
)
rule(
    "target",
    OURS,
    "CAN",
    "The target speed is never over Vдоп; it is Vдоп on a free line, and 0 while Vдоп falls to 0.",
    follows("MCO_STATE.target_kmh", target, SENT_S),
)
rule(
    "activity",
    MAKER,
    "CAN",
    "MCO_STATE has both activity bits set.",
    follows("MCO_STATE.active_1,active_2", (True, True), SENT_S),
)
rule(
    "traction",
    OURS,
    "RS-485",
    "Traction is reported just while the controller is on and nothing has cut it.",
    follows("DPS_TRACTION.traction", pulling, WRITTEN_S),
    follows("MCO_STATE.traction_off", ~pulling, SENT_S),
)
rule(
    "states",
    MANUAL,
    "1.2.2, 1.2.17",
    "The displays are told of the switch, the EPK's supply, the cassette and the mode.",
    follows("SHOW_FLAGS.switch_saut", at_saut, WRITTEN_S),
    follows("SHOW_FLAGS.single_mode", single.or_else(ANY), WRITTEN_S),
    follows("SHOW_FLAGS.epk_powered,cassette", supplies, WRITTEN_S),
)
rule(
    "release",
    OURS,
    "2.3",
    "Release is barred just while BK is told to lap.",
    follows("SHOW_FLAGS.release_barred", release, WRITTEN_S),
    profiles=SAUT,
)
rule(
    "can_links",
    OURS,
    "1.2.12",
    "The displays are told just which CAN nodes have fallen silent.",
    follows("SHOW_FLAGS.dksv_m_lost", _lost("MP_STATE", "DKSV_STATE"), WRITTEN_S),
    follows("SHOW_FLAGS.mpd_n_lost,idle_dksv_m_lost", others_lost, WRITTEN_S),
)
rule(
    "displays",
    OURS,
    "RS-485",
    "Every display is written the same words.",
    *(
        follows(name + other, derived(name), WRITTEN_S)
        for name in _SHOWN
        for other in ("_2", "_PM6", "_PM6_2")
        if name + other in MESSAGES
    ),
)
rule(
    "recorder",
    OURS,
    "Appendix Б",
    "RECORDER_STATE gives the transport processor's link, the jumpers and the cassette.",
    follows("RECORDER_STATE.transport_linked", ~derived("transport").blank, EACH_SECOND_S),
    follows("RECORDER_STATE.jumpers_right,cassette_present", recorder, WRITTEN_S),
)
rule(
    "hot_box",
    OURS,
    "CAN",
    "SAUT_TRIP gives the gravest hot-box alarm since ОС, with its wagon.",
    follows(
        "SAUT_TRIP.hot_box_alarm,hot_box_wagon",
        computed(_hot_box, fact(Told, "alarms")),
        EACH_SECOND_S,
    ),
    profiles=SAUT,
)
rule(
    "limit_answer",
    OURS,
    "1.4.18",
    "Each GROUND_LIMIT is answered once, as placed only if BS-SN has found its coordinate.",
    once_each(
        answers,
        (limits & fitted.has("mpd_n")).then(limits, ()),
        SENT_S,
        allowed=(limits & ~fitted.has("mpd_n")).then(limits, ()),
    ),
    follows("GROUND_LIMIT_ACK.placed", placed | ever_placed.then(ANY, False), EACH_SECOND_S),
)
