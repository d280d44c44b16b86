from bus.memory.database import Database
from bus.memory.images import unseal
from orchestrator.rack.route_database import build_database
from railway.route import Route
from railway.track import Track

LIMIT = {"from_m": 100, "to_m": 200, "speed_kmh": 40, "passenger_kmh": 70}
SECTIONS = [{"length_m": 500}, {"length_m": 300, "block": "moving"}]
DATABASE = build_database(Track(Route(sections=SECTIONS, limits=[LIMIT])))


def test_the_first_two_areas_keep_the_layout_of_version_1():
    general, table = map(unseal, DATABASE.images())
    assert (len(general), general[0]) == (5, ((100, 200, 40, False, 0),))
    assert table[0] == (0, 500, 75, 0, True, True, False, False, 0)


def test_the_third_area_holds_the_rest():
    read = Database.read(*DATABASE.images(), DATABASE.additions())
    assert read == DATABASE
    assert read.limits[0].for_train(passenger=True).speed_kmh == 70
    assert [(row.circuit, row.has_signal) for row in read.sections] == [(0, 1), (1, 0)]


def test_a_block_can_do_without_the_third_area_but_not_with_a_damaged_one():
    assert Database.read(*DATABASE.images()).limits[0].for_train(passenger=True).speed_kmh == 40
    assert Database.read(*DATABASE.images(), b"\0" + DATABASE.additions()) is None
