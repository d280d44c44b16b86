import pytest

from bus.signals import RailCode
from railway.loops import Generators
from railway.route import Route
from railway.track import Track


def track(*sections, **keys):
    return Track(Route(sections=[{"length_m": 1000, **each} for each in sections], **keys))


@pytest.mark.parametrize(
    ("block", "third"), [("three_aspect", "green"), ("four_aspect", "yellow_green")]
)
def test_automatic_signals_follow_the_one_beyond(block, third):
    line = track({}, {}, {}, {}, {}, block=block)
    line.set_signal(4, "red")
    assert [span.signal for span in line.spans] == ["green", third, "yellow", "red", "green"]
    assert [span.code for span in line.spans] == [3, 3, 2, 1, RailCode.NONE]


def test_two_yellows_set_the_side_route_and_green_the_main_one():
    line = track({}, {"station": "A", "turnout_kmh": 40})
    line.set_signal(1, "two_yellow")
    assert [row.speed_kmh for row in line.limits_in_force()] == [40]
    line.set_signal(1, "green")
    assert line.limits_in_force() == []


def test_the_target_is_75_m_before_a_block_signal_and_50_m_at_a_station():
    line = track({}, {}, {"station": "A"}, {"station": "A", "setback_m": 200})
    assert [span.end_m - span.target_m for span in line.spans] == [75, 50, 50, 200]


def test_saut_u_loops_have_the_lengths_of_the_slides():
    line = track(
        {"length_m": 2025, "generator": "saut_u", "gradient_permille": -6}, {"length_m": 2635}
    )
    edges = Generators(line).field(line.spans[0], 0, 100, 10**8)
    a, b, c, d = (time_ns / 10**6 for time_ns, *_ in edges)
    assert [edge[1] for edge in edges] == [19_600, 27_000, 27_000, 19_600]
    assert (d - a, b - a, c - b) == pytest.approx((1920 / 64, 0.36 * 10, 2560 / 256), abs=1e-4)


def test_moving_block_codes_count_the_circuits_to_the_protective_section():
    line = track(*[{}] * 9, block="moving", train_ahead={"at_m": 7500})
    assert [span.free_circuits for span in line.spans[:6]] == [5, 4, 3, 2, 1, 0]
    assert [span.code for span in line.spans[:8]] == [3, 2, 2, 1, 1, 1, 0, 0]


def test_a_limit_can_differ_for_passenger_trains():
    limits = [
        {"from_m": 100, "to_m": 200, "speed_kmh": 40, "passenger_kmh": 70},
        {"from_m": 300, "to_m": 400, "speed_kmh": 50},
    ]
    line = track({}, limits=limits)
    assert [row.speed_kmh for row in line.limits_in_force()] == [40, 50]
    assert [row.speed_kmh for row in line.limits_in_force(passenger=True)] == [70, 50]


def test_a_yellow_signal_on_a_moving_block_line_codes_its_approach():
    short = {"length_m": 400}
    line = track(*[short] * 4, short | {"signal": "yellow"}, {"signal": "red"}, block="moving")
    assert [span.code for span in line.spans] == [3, 3, 2, 2, 2, 1]
    assert [span.free_circuits for span in line.spans] == [5, 4, 3, 2, 1, 0]
    assert [span.has_signal for span in line.spans] == [False] * 4 + [True] * 2


@pytest.mark.parametrize(
    ("tail_m", "signals"),
    [
        (1500, ["red", "green"]),
        (2500, ["yellow", "red"]),
        (5500, ["yellow", "red"]),
        (6500, ["green", "yellow"]),
        (7500, ["green", "green"]),
    ],
)
def test_fixed_signals_guard_a_train_on_the_moving_block_beyond(tail_m, signals):
    line = track({}, {}, *[{"block": "moving"}] * 7, train_ahead={"at_m": tail_m})
    assert [span.signal for span in line.spans[:2]] == signals


def test_a_moving_block_line_ends_at_a_signal_that_follows_the_fixed_block():
    line = track({}, {}, {"block": "three_aspect", "signal": "red"}, block="moving")
    assert [(span.has_signal, span.signal, span.code) for span in line.spans] == [
        (False, "green", 3),
        (True, "yellow", 2),
        (True, "red", 1),
    ]
