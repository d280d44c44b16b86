"""Our blocks with one figure changed: just inside a rule's tolerance, and just beyond it."""

import pytest

from blocks.bs_sn.protect import brake_meter, protection, train_profile
from blocks.dksv_m import als_rules
from tests.orchestrator.rules.manual import bends
from tests.orchestrator.rules.proof import judged, prove
from tests.support import fault, play

SUPERVISION, ALS = "blocks.bs_sn.protect.supervision", "blocks.dksv_m.als_rules"
LIGHT = {"mass_t": 600, "axles": 28, "length_m": 120}
PULLING, AT_ALS = {"at_s": 6, "traction": True}, {"at_s": 0, "switch": "als"}
WORN_CASSETTE = fault("cassette.flash_worn", 1)


def speed(at_s, kmh, over_s):
    return {"at_s": at_s, "speed_kmh": kmh, "over_s": over_s}


def code(at_s, name):
    return {"at_s": at_s, "code": name}


def broken(played, *families):
    return sorted(id for id in played.broken if id.startswith(families))


@pytest.mark.parametrize(
    ("by_kmh", "rules"),
    [
        (0.9, []),
        (1.3, ["threshold.brakes", "threshold.cuts_traction", "threshold.drops_epk"]),
        (-0.9, []),
        (-1.2, ["cause.braking", "cause.epk", "cause.traction_cut"]),
    ],
)
def test_each_threshold_has_1_kmh_either_way(monkeypatch, by_kmh, rules):
    for name, kmh in {"CUT_KMH": 0, "BRAKE_KMH": 2, "EPK_KMH": 6}.items():
        monkeypatch.setattr(f"{SUPERVISION}.{name}", kmh + by_kmh)
    played = play(60, PULLING, speed(6, 77, 8), speed(15, 88, 44))
    assert broken(played, "threshold.", "cause.") == rules


@pytest.mark.parametrize(("over_kmh", "rules"), [(1.3, []), (1.9, ["klub.trip"])])
def test_klub_drops_the_epk_within_its_rounding_of_vp(monkeypatch, over_kmh, rules):
    monkeypatch.setattr("blocks.bs_sn.protect.systems.klub.OVER_KMH", over_kmh)
    played = play(34, PULLING, speed(6, 79, 8), speed(15, 83, 18), locomotive={"profile": "klub"})
    assert broken(played, "klub.") == rules


@pytest.mark.parametrize(
    ("name", "rule", "aspect", "period_s", "is_broken"),
    [
        *(
            ("FREQUENT_S", "als.frequent_checks", "red_yellow", period_s, is_broken)
            for period_s, is_broken in {29.3: True, 29.6: False, 40.3: False, 42: True}.items()
        ),
        *(
            ("RARE_S", "als.white_checks", "none", period_s, is_broken)
            for period_s, is_broken in {59.3: True, 59.6: False, 90.3: False, 92: True}.items()
        ),
    ],
)
def test_the_checks_at_als_keep_their_period(monkeypatch, name, rule, aspect, period_s, is_broken):
    monkeypatch.setattr(als_rules, name, (period_s, period_s))
    checks = 2 if period_s % 30 > 29 else 1
    played = play(checks * period_s + 10, AT_ALS, code(0, aspect), locomotive={"profile": "alsn"})
    assert broken(played, "als.") == [rule] * is_broken


@pytest.mark.parametrize(
    ("answer_s", "rules"),
    [(7.2, ["als.epk_cause"]), (7.5, []), (8.3, []), (8.6, ["als.unanswered"])],
)
def test_a_check_at_als_waits_8_s_for_its_answer(monkeypatch, answer_s, rules):
    monkeypatch.setattr(als_rules, "ANSWER_NS", answer_s * 1e9)
    monkeypatch.setattr(als_rules, "FREQUENT_S", (30, 30))
    keys = {"driver": "none", "locomotive": {"profile": "alsn"}}
    assert broken(play(45, code(0, "red_yellow"), **keys), "als.") == rules


@pytest.mark.parametrize(
    ("kmh", "rules"), [(19, ["als.epk_cause"]), (20, []), (21, ["als.red_speed"])]
)
def test_the_speed_under_red_at_als_is_20_kmh(monkeypatch, kmh, rules):
    monkeypatch.setattr(als_rules, "RED_KMH", kmh)
    steps = code(0, "red_yellow"), code(8, "none"), speed(16, 20, 3), speed(22, 21, 1)
    assert broken(play(26, *steps, locomotive={"profile": "alsn"}), "als.") == rules


@pytest.mark.parametrize(
    ("within_m", "distance_m", "rules"),
    [
        (561, 561, []),
        (565, 563, ["podtyag.accepted"]),
        (557, 559, []),
        (555, 557, ["podtyag.accepted"]),
    ],
)
def test_podtyag_is_accepted_within_560_m(monkeypatch, within_m, distance_m, rules):
    monkeypatch.setattr("blocks.bs_sn.protect.buttons.podtyag.WITHIN_M", within_m)
    route = {"sections": [{"length_m": distance_m + 75 + 50, "signal": "red"}]}
    steps = PULLING, speed(8, 18, 2), speed(18, 0, 2), {"at_s": 24, "press": "podtyag"}
    played = play(26, *steps, route=route)
    assert (played.at(23).distance_m, broken(played, "podtyag.acc")) == (distance_m, rules)


@pytest.mark.parametrize(
    ("profile", "rule"), [("saut_k", "k20.accepted"), ("saut_cm_485", "saut_cm.k20_alone")]
)
def test_a_code_that_has_nothing_to_do_with_buttons_suspends_no_rule_of_theirs(profile, rule):
    in_motion = [code(0, "red_yellow"), PULLING, speed(8, 9, 2), {"at_s": 13, "press": "k20"}]
    trip = {"duration_s": 15, "locomotive": {"profile": profile}}
    prove(rule, trip | {"steps": [WORN_CASSETTE, *in_motion]}, bends.buttons(True))


def test_a_block_that_stops_the_train_for_a_failure_may_refuse_a_button_but_accept_no_more():
    def outcome(kmh, bend):
        presses = [code(0, "red_yellow"), speed(8, kmh, 2), {"at_s": 13, "press": "k20"}]
        trip = {"duration_s": 15, "steps": [fault("ram.corrupt", 6), *presses]}
        rule = judged(trip, bend)["k20.accepted"]
        return rule["outcome"], rule.get("not_judged")

    reason = "BS-SN was stopping the train for a failure"
    assert outcome(0, bends.buttons(False)) == ("not_exercised", [reason])
    assert outcome(9, bends.buttons(True)) == ("broken", None)


def test_a_handle_that_is_tied_down_answers_no_check_at_als(monkeypatch):
    def trip():
        return play(45, AT_ALS, code(0, "red_yellow"), fault("button.stuck", 10, button="rb"))

    def by_level(self, now_ns, *given):
        began = begins_check(self, now_ns, *given)
        self.asked_ns = self.asked_ns if began else None
        return began

    assert trip().broken == {}
    begins_check = als_rules.AlsRules.begins_check
    monkeypatch.setattr(als_rules.AlsRules, "begins_check", by_level)
    assert broken(trip(), "als.") == ["als.answer"]


def test_a_check_of_klub_does_not_end_without_the_handle(monkeypatch):
    def trip():
        return play(32, code(12, "red_yellow"), driver="none", locomotive={"profile": "klub"})

    def by_itself(self, moment):
        if self.vigilance.asked_ns and moment.sensed.now_ns > self.vigilance.asked_ns + 1e9:
            self.vigilance.answer()
        return rule(self, moment)

    assert trip().broken == {}
    rule = protection.Protection.rule
    monkeypatch.setattr(protection.Protection, "rule", by_itself)
    assert broken(trip(), "klub.") == ["klub.unanswered"]


@pytest.mark.parametrize(
    ("shown", "rules"),
    [(0.39, []), (0.4, ["measure.coefficient"]), (0.9, ["measure.coefficient", "vp.red_yellow"])],
)
def test_a_block_does_not_choose_the_brake_coefficient_that_it_is_judged_by(
    monkeypatch, shown, rules
):
    """It reports no measurement, and counts on the figure that it shows."""

    def conclude(self, _):
        self.measured = train_profile.Measurement(shown, 30, True)
        self._reset()

    monkeypatch.setattr(brake_meter.BrakeMeter, "_conclude", conclude)
    monkeypatch.setattr(train_profile, "BEST_COEFFICIENT", 1)
    free = {"at_s": 13, "speed_kmh": "free"}
    brakes = {"at_s": 14, "brake": "step"}, {"at_s": 22, "brake": "release"}
    route = {"sections": [{"length_m": 900, "signal": "red"}]}
    played = play(60, PULLING, speed(8, 30, 4), free, *brakes, route=route, train=LIGHT)
    assert broken(played, "measure.", "vp.") == rules


@pytest.mark.parametrize(("shown", "rules"), [(0.33, []), (0.6, ["vp.red_yellow"])])
def test_nor_does_it_after_its_brakes_were_on_at_a_steady_speed_of_the_test_stand(
    monkeypatch, shown, rules
):
    def conclude(self, _):
        self.measured = train_profile.Measurement(shown, 30, True)
        self._reset()

    monkeypatch.setattr(brake_meter.BrakeMeter, "_conclude", conclude)
    brakes = {"at_s": 14, "brake": "step"}, {"at_s": 20, "brake": "release"}
    train = LIGHT | {"brake_coefficient": 0.2}
    route = {"sections": [{"length_m": 1000, "signal": "red"}]}
    played = play(55, PULLING, speed(8, 20, 4), *brakes, route=route, train=train)
    assert broken(played, "vp.") == rules


def test_a_fault_of_the_cassette_leaves_the_shown_speed_judged_and_one_of_a_wheel_is_counted():
    def measured(cause):
        rule = play(14, cause, PULLING, speed(6, 30, 3)).rule("measure.speed")
        return rule["outcome"], [why for why in rule.get("not_judged", ()) if "fault" in why]

    assert measured(WORN_CASSETTE) == ("held", [])
    assert measured(fault("wheel.slip", 1, sensor="both", percent=20)) == (
        "not_exercised",
        ["a fault had touched the speed on its way to the display"],
    )
