"""Parts of `make trips`: a seeded sample, the rare occasions, and trips that are hard to judge."""

import pytest

from tests.orchestrator.suites.campaign.helpers import results
from tests.orchestrator.suites.trips.helpers import broken, played
from tests.support import sautk

HARD = {
    "a signal closes before a train that is gaining speed": (2, 4801),
    "a yellow signal is set before an open one": (2, 4618),
    "a generator tells of a buffer stop too near": (1, 3081),
    "a station's loop hides a short section": (1, 3004),
    "a hot-box alarm stops the train short": (2, 4031),
    "ОТПРАВ does not lift a buffer stop": (1, 4779),
    "К20 does not lift an alarm": (2, 3190),
    "a limit is not shown 2 km/h higher after К20": (1, 4706),
    "both sensors are given up at a standstill": (1, 4624),
    "message 30 waits behind another": (2, 4306),
    "a release alone measures no brakes": (2, 3738),
    "a touch of the brakes measures none": (1, 3164),
    "brakes are measured between spells of traction": (1, 3072),
    "the drag of empty wagons is not taken for brakes": (1, 58),
    "SAUT's step follows the driver's": (2, 3614),
    "ПОДТЯГ is pressed past the target point, in К20's zone": (2, 2260),
    "ОС is pressed as a limit begins": (1, 248),
    "the train sets back behind the first signal": (1, 194),
    "ПОДТЯГ is pressed again past the signal": (2, 318),
    "ПОДТЯГ is pressed while the train brakes hard": (1, 489),
    "brakes are measured while a button hides an alarm's fall": (2, 641),
    "a long train learns late of a restriction just beyond its brakes' delay": (1, 972),
    "a signal closes while a short section's code is being decoded": (1, 1276),
    "the train stops while Vp still falls to ПОДТЯГ's speed": (2, 1420),
    "a change of mode lowers the limit that the train is in": (1, 2232),
    "a restart forgets a limit": (1, 2633),
    "an uncoded track ends before the red signal": (2, 3379),
    "ОТПРАВ is pressed on a loop whose telegram has been read": (1, 1413),
    "К20 is pressed too fast to reach its speed in the 600 m": (104, 99),
    "a side route is changed for the main one on the approach": (6, 735),
    "the cab is changed while the train still rolls": (6, 777),
    "red-yellow turns yellow while Vp is above Vkzh": (6, 926),
    "the train slows for a late limit by radio, and gains speed again": (162, 9),
}
OCCASIONS = {
    3637: "blok.vk_accepted blok.vk_buffer_stop",
    3071: "blok.calling_on blok.one_signal",
    4743: "als.unanswered",
    2722: "saut_cm.k20_generator",
    4713: "saut_cm.rollaway",
    4452: "rollaway.brakes",
    4582: "saut_cm.k20_lapses",
    2535: "blok.vk_distance",
    4968: "no_data.white_red_yellow",
}


def test_our_blocks_break_no_rule_on_ordinary_trips(tmp_path):
    flags = ("--runs", 12, "--seed", 2, "--jobs", 1, "--no-report", "--out", tmp_path)
    done = sautk("campaign", "healthy-trips", *flags)
    assert [run["verdict"] for run in results(tmp_path)] == ["pass"] * 12, done.stdout


@pytest.mark.parametrize(("seed", "number"), HARD.values(), ids=HARD)
def test_no_rule_breaks_on_a_trip_that_is_hard_to_play_or_to_judge(seed, number):
    assert broken(played(seed, number)) == {}


@pytest.mark.parametrize(("number", "exercised"), OCCASIONS.items())
def test_a_rare_occasion_exercises_its_rules(number, exercised):
    rules = played(1, number)
    assert broken(rules) == {}
    assert [id for id in exercised.split() if rules[id]["outcome"] != "held"] == []
