"""Thirty bugs of BS-SN."""

from benchmarks.bugs.tamper import (
    GREEN,
    RB,
    RED,
    RED_YELLOW,
    VK,
    WHITE,
    YELLOW,
    Cycle,
    hears,
    says,
)

heard, said = hears("bs_sn"), says("bs_sn")


@heard
def vk_is_taken_for_rb(c: Cycle) -> None:
    for key in c.now("SYS_KEY", key=VK):
        key["key"] = RB


@heard
def letting_go_of_rb_counts_as_a_press(c: Cycle) -> None:
    for key in c.now("SYS_KEY", key=RB):
        key["action"] = 1


@heard
def rb_is_ignored_while_saut_brakes(c: Cycle) -> None:
    if c.last("BK_COMMANDS", "lap"):
        for key in c.now("SYS_KEY"):
            key.clear()


@heard
def otprav_is_taken_for_podtyag_under_red_yellow(c: Cycle) -> None:
    for panel in c.now("PU_PANEL", otprav=True) if c.aspect == RED_YELLOW else ():
        panel.update(otprav=False, podtyag=True)


@heard
def podtyag_is_taken_for_otprav_under_white(c: Cycle) -> None:
    for panel in c.now("PU_PANEL", podtyag=True) if c.aspect == WHITE else ():
        panel.update(otprav=True, podtyag=False)


@heard
def os_counts_as_held_for_5_s_after_it_is_let_go(c: Cycle) -> None:
    if c.since_s("os", c.now("PU_PANEL", os=True)) < 5:
        c.set("PU_PANEL", os=True)


@heard
def k20_pressed_in_motion_acts_at_the_next_stop(c: Cycle) -> None:
    if c.speed_kmh:
        c.memory["pending"] = c.memory.get("pending") or bool(c.now("PU_PANEL", k20=True))
    elif c.since_s("acted", c.memory.pop("pending", False)) < 0.5:
        c.set("PU_PANEL", k20=True)


@heard
def k20_is_ignored_under_red(c: Cycle) -> None:
    if c.aspect == RED:
        c.set("PU_PANEL", k20=False)


@heard
def a_second_button_within_10_s_is_ignored(c: Cycle) -> None:
    down = any(c.now("PU_PANEL", **{name: True}) for name in ("k20", "podtyag", "otprav"))
    fresh = down and c.since_s("first", False) > 10
    if 1 < c.since_s("first", fresh) < 10:
        c.set("PU_PANEL", k20=False, podtyag=False, otprav=False)


@heard
def any_button_also_presses_os_over_40_kmh(c: Cycle) -> None:
    for panel in c.now("PU_PANEL") if c.speed_kmh > 40 else ():
        panel["os"] |= panel["k20"] or panel["podtyag"] or panel["otprav"]


@heard
def the_turn_back_to_saut_is_missed_in_motion(c: Cycle) -> None:
    at_als = not c.last("PU_PANEL", "switch_saut", True)
    c.memory["als"] = at_als or (c.memory.get("als") and c.speed_kmh > 0)
    if c.memory["als"]:
        c.set("PU_PANEL", switch_saut=False)


@heard
def the_dynamic_brake_is_taken_for_traction(c: Cycle) -> None:
    for inputs in c.now("BK_INPUTS", dynamic_brake=True):
        inputs["controller"] = True


@heard
def traction_counts_as_on_for_20_s_after_it_is_off(c: Cycle) -> None:
    if c.since_s("on", c.now("BK_INPUTS", controller=True)) < 20:
        c.set("BK_INPUTS", controller=True)


@heard
def the_ept_input_is_never_cleared(c: Cycle) -> None:
    if c.since_s("on", c.now("BK_INPUTS", ept=True)) < 1e6:
        c.set("BK_INPUTS", ept=True)


@heard
def single_mode_is_never_cleared(c: Cycle) -> None:
    if c.since_s("on", c.now("PORT_INPUTS", single_mode=True)) < 1e6:
        c.set("PORT_INPUTS", single_mode=True)


@heard
def white_after_red_is_taken_for_yellow(c: Cycle) -> None:
    for state in c.now("MP_STATE"):
        if state["aspect"] != WHITE:
            c.memory["before"] = state["aspect"]
        elif c.memory.get("before") == RED:
            state["aspect"] = YELLOW


@heard
def red_yellow_straight_after_green_is_taken_for_yellow(c: Cycle) -> None:
    for state in c.now("MP_STATE"):
        if state["aspect"] != RED_YELLOW:
            c.memory["before"] = state["aspect"]
        elif c.memory.get("before") == GREEN:
            state["aspect"] = YELLOW


@heard
def a_change_of_aspect_waits_while_a_check_is_open(c: Cycle) -> None:
    for state in c.now("MP_STATE"):
        if c.last("SHOW_FLAGS", "attention"):
            state["aspect"] = c.memory.get("aspect", state["aspect"])
        c.memory["aspect"] = state["aspect"]


@heard
def hot_box_alarm_2_after_alarm_1_is_dropped(c: Cycle) -> None:
    for alarm in c.now("HOT_BOX"):
        if c.memory.setdefault("first", alarm) is not alarm:
            alarm.clear()


@heard
def a_ground_limit_is_never_withdrawn(c: Cycle) -> None:
    for limit in c.now("GROUND_LIMIT"):
        limit["speed_kmh"] = limit["speed_kmh"] or c.memory.get("kmh", 0)
        c.memory["kmh"] = limit["speed_kmh"]


@heard
def a_missing_cylinder_transducer_reads_0_in_motion(c: Cycle) -> None:
    for word in c.now("DD_CYLINDER", pressure_mpa=None) if c.speed_kmh > 5 else ():
        word["pressure_mpa"] = 0.0


@said
def the_step_is_not_made_over_100_kmh(c: Cycle) -> None:
    if c.speed_kmh > 100:
        c.set("BK_COMMANDS", lap=False, brake=False)


@said
def traction_is_not_cut_in_reverse(c: Cycle) -> None:
    if c.last("BK_INPUTS", "reverse"):
        c.set("BK_COMMANDS", cut_traction=False)


@said
def rb_restores_the_epk_for_3_s_whatever_dropped_it(c: Cycle) -> None:
    if c.since_s("rb", c.last("MCO_STATE", "rb")) < 3:
        c.set("PORT_OUTPUTS", epk_contact=True)
        c.set("MCO_STATE", epk_powered=True)


@said
def the_epk_is_not_dropped_under_5_kmh_for_an_unanswered_check(c: Cycle) -> None:
    if c.last("SHOW_FLAGS", "attention") and c.speed_kmh < 5 and not c.last("SAUT_CODE", "error"):
        c.set("PORT_OUTPUTS", epk_contact=True)
        c.set("MCO_STATE", epk_powered=True)


@said
def the_lap_is_kept_5_s_after_the_turn_to_als(c: Cycle) -> None:
    braked_s = c.since_s("lap", c.now("BK_COMMANDS", lap=True))
    if braked_s < 5 and not c.last("PU_PANEL", "switch_saut", True):
        c.set("BK_COMMANDS", cut_traction=True, lap=True)


@said
def vp_is_shown_5_kmh_high_under_white(c: Cycle) -> None:
    for word in c.now("SHOW_SPEEDS") if c.aspect == WHITE else ():
        if word["permitted_kmh"]:
            word["permitted_kmh"] += 5


@said
def s_wraps_at_2048_m(c: Cycle) -> None:
    for word in c.now("SHOW_DISTANCE"):
        if word["distance_m"]:
            word["distance_m"] %= 2048


@said
def a_voice_is_lost_while_a_code_is_shown(c: Cycle) -> None:
    if c.last("SHOW_CODE", "address"):
        c.set("SPEAK", code=0)


@said
def the_last_speed_is_shown_while_there_is_none(c: Cycle) -> None:
    for word in c.now("SHOW_SPEEDS"):
        if word["speed_kmh"] is None:
            word["speed_kmh"] = c.memory.get("kmh")
        c.memory["kmh"] = word["speed_kmh"]
