import pytest

from orchestrator.faults import FAULTS
from tests.support import play

PARAMETERS = {
    "sensor": 1,
    "channel": 1,
    "half_set": 1,
    "mpa": 0.05,
    "mm": 1300,
    "address": 8,
    "fields": "version",
    "area": "general",
    "errors_per_min": 60,
    "button": "k20",
    "relay": "brake_valve",
    "section": 2,
    "block": "bs_sn",
}
OWN = {
    "pressure.disconnected": {"sensor": "cylinder"},
    "eeprom.corrupt": {"block": "pu"},
    "rs485.message": {"message": "DPS_SPEED", "field": "speed_kmh", "value": 5},
    "can.message": {"message": "IPD_STATE", "field": "speed_kmh", "value": 5},
    "can.duplicate_address": {"message": "MP_STATE"},
}
SECTIONS = [{"length_m": 190}] * 2 + [{"length_m": 3000}] * 3
TRIP = (
    {"at_s": 5, "traction": True},
    {"at_s": 5, "speed_kmh": 87, "over_s": 8},
    {"at_s": 19, "speed_kmh": 60, "over_s": 2},
)


def trip(name, *steps, **keys):
    route = {"sections": SECTIONS, **({"block": "moving"} if name == "als_en.lost" else {})}
    if name == "generator.relays_dropped":
        route["sections"] = [SECTIONS[0], {"length_m": 400, "station": "A", "turnout_kmh": 40}]
    return play(22, *TRIP, *steps, route=route, locomotive={"kio": True}, **keys)


def injection(name, **options):
    known = PARAMETERS | next((own for key, own in OWN.items() if name.startswith(key)), {})
    needed = [key for key, field in FAULTS[name].model_fields.items() if field.is_required()]
    return {"at_s": 0, "inject": name, "with": {key: known[key] for key in needed}, **options}


@pytest.mark.parametrize("name", sorted(FAULTS))
def test_every_fault_takes_effect_and_can_be_cleared(name):
    played = trip(name, injection(name), {"at_s": 20, "clear": name})
    assert [(e["t_s"], e["active"]) for e in played.events("fault")] == [(0, True), (20, False)]
    assert played.result["faults"][0]["took_effect"]


def test_a_fault_that_changes_nothing_says_so():
    played = play(12, {"at_s": 5, "inject": "dps.dead", "with": {"sensor": 1}})
    assert not played.result["faults"][0]["took_effect"]


def test_an_intermittent_fault_comes_back_the_given_number_of_times():
    played = play(30, injection("cassette.removed", for_s=1, every_s=4, times=3))
    assert played.times("fault", active=True) == [0, 4, 8]
    assert played.times("fault", active=False) == [1, 5, 9]


def test_overlapping_faults_hold_until_the_last_is_lifted():
    cut = {"inject": "rs485.link_lost", "with": {"block": "pm10"}}
    played = play(20, {"at_s": 5, **cut, "for_s": 5}, {"at_s": 7, **cut, "for_s": 8})
    assert played.times("diagnostic", active=False) == [pytest.approx(15.1, abs=0.3)]


def test_clear_with_parameters_lifts_only_that_fault():
    dead = [{"at_s": 1, "inject": "dps.dead", "with": {"sensor": n}} for n in (1, 2)]
    played = play(5, *dead, {"at_s": 2, "clear": "dps.dead", "with": {"sensor": 2}})
    assert [fault["lifted_s"] for fault in played.result["faults"]] == [None, 2]


def test_adding_a_fault_does_not_shift_the_other_random_streams():
    steps = {"at_s": 0, "code": "red_yellow"}, {"at_s": 8, "press": "k20"}
    alone, noisy = play(90, *steps), play(90, *steps, injection("can.bit_errors"))
    assert alone.times("vigilance") == noisy.times("vigilance") != []


def test_the_seed_fixes_the_trace():
    first, again, other = (play(8, seed=seed).result["trace_sha256"] for seed in (1, 1, 2))
    assert first == again != other


def test_a_trip_with_many_faults_gives_one_trace_in_both_modes():
    names = ("rs485.bit_errors", "can.loss", "block.slow_clock", "rail_code.noise", "ram.corrupt")
    steps = [injection(name) | {"at_s": 6 + n, "for_s": 7} for n, name in enumerate(names)]
    one, many = (trip("", *steps, mode=mode) for mode in ("inprocess", "processes"))
    assert one.result["trace_sha256"] == many.result["trace_sha256"]
    assert one.record.events == many.record.events
    assert one.record.cassette == many.record.cassette
