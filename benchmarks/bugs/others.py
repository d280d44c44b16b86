"""Fifteen bugs of the other blocks."""

from benchmarks.bugs.tamper import Cycle, hears, says


@hears("dksv_m")
def vk_alone_turns_red_to_white(c: Cycle) -> None:
    c.wires["rb"] = c.wires["rb"] or (c.wires["vk"] and c.last("MP_STATE", "aspect") == 1)


@hears("dksv_m")
def rbs_is_not_read_at_als(c: Cycle) -> None:
    c.wires["rbs"] = c.wires["rbs"] and c.wires["switch_saut"]


@hears("dksv_m")
def the_carrier_is_read_only_at_power_on(c: Cycle) -> None:
    c.wires["carrier_hz"] = c.memory.setdefault("hz", c.wires["carrier_hz"])


@hears("dksv_m")
def a_speed_marked_bad_is_used(c: Cycle) -> None:
    c.set("IPD_STATE", status=0)


@hears("dksv_m")
def the_speed_loses_its_top_bit(c: Cycle) -> None:
    for state in c.now("IPD_STATE"):
        state["speed_kmh"] &= 0x7F


@hears("pu")
def k20_is_not_read_while_podtyag_is_down(c: Cycle) -> None:
    c.wires["k20"] = c.wires["k20"] and not c.wires["podtyag"]


@hears("pu")
def a_button_held_for_3_s_is_let_go(c: Cycle) -> None:
    for name in ("os", "k20", "podtyag", "otprav"):
        c.wires[name] = c.wires[name] and c.since_s(name, not c.wires[name]) < 3


@hears("bk")
def forward_is_kept_in_neutral(c: Cycle) -> None:
    if c.wires["forward"] or c.wires["reverse"]:
        c.memory["forward"] = c.wires["forward"]
    c.wires["forward"] = c.memory.get("forward", False)


@hears("bk")
def the_ept_brake_is_taken_for_its_lap(c: Cycle) -> None:
    for commands in c.now("BK_COMMANDS", ept_brake=True):
        commands.update(ept_lap=True, ept_brake=False)


@hears("bs_dps")
def traction_is_never_cleared(c: Cycle) -> None:
    if c.since_s("on", c.now("DPS_TRACTION", traction=True)) < 1e6:
        c.set("DPS_TRACTION", traction=True)


@says("bs_dps")
def the_speed_is_3_percent_low_in_reverse(c: Cycle) -> None:
    for word in c.now("DPS_SPEED") if c.last("DPS_STATE", "backwards_1") else ():
        word["speed_kmh"] *= 0.97


@hears("pm10")
def red_is_shown_as_red_yellow_at_als(c: Cycle) -> None:
    for state in c.now("MP_STATE", aspect=1) if not c.last("SHOW_FLAGS", "switch_saut") else ():
        state["aspect"] = 2


@hears("pm10")
def the_same_voice_twice_is_played_once(c: Cycle) -> None:
    for word in c.now("SPEAK"):
        if word["code"] == c.memory.get("code"):
            word["serial"] = c.memory["serial"]
        elif word["code"]:
            c.memory.update(word)


@hears("mpd_n")
def a_speed_marked_bad_is_reported(c: Cycle) -> None:
    c.set("IPD_STATE", status=0)


@hears("dd_i")
def a_transducer_that_was_missing_stays_so(c: Cycle) -> None:
    for name in ("main_reservoir", "brake_pipe", "cylinder"):
        if c.since_s(name, c.wires[name] is None and c.t_s > 1) < 1e6:
            c.wires[name] = None
