"""The operators and the three-valued logic, on signals that are written out cycle by cycle.

A trace is a string with a character for each 0.1 s: 1 true, 0 false, ? blank and so unknown.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.recording.batch import Sample
from orchestrator.rules.monitor import Group
from orchestrator.rules.rule import ANY_PROFILE, OURS, Rule
from orchestrator.rules.scene import Scene
from orchestrator.rules.statements import always, computed, during, never, signal, states, when
from orchestrator.rules.statements.judge import add_judges
from orchestrator.rules.unknowns import NO_ASPECT
from orchestrator.scenario.model import Scenario

COLUMNS = "traction", "service_brake", "epk_powered"
a, b, c = map(signal, COLUMNS)
speed = signal("true_speed_kmh")
VALUES = {"1": True, "0": False, "?": None}
EMPTY = Sample(*[None] * len(Sample._fields))


def judged(statement, *traces, **columns):
    """The times held, the cycle of the first breach, and the pass-overs by reason."""
    columns |= {name: [VALUES[c] for c in t] for name, t in zip(COLUMNS, traces, strict=False)}
    scene = Scene(Scenario(duration_s=1))
    group, rule = (
        Group(scene, {}),
        Rule("x", OURS, "", None, "", ANY_PROFILE, None, None, (statement,)),
    )
    add_judges(group, (rule,))
    for cycle, values in enumerate(zip(*columns.values(), strict=True)):
        scene.t_s = cycle / 10
        scene.sample = EMPTY._replace(**dict(zip(columns, values, strict=True)))
        for hook in group.on_cycle:
            hook()
    for hook in group.finish:
        hook()
    ledger = scene.ledger
    judged.breach = breach = ledger.breaches.get(rule)
    return ledger.times[rule], breach and round(breach.t_s * 10), dict(ledger.not_judged[rule])


def trace_of(condition, *traces):
    seen = []
    judged(always(computed(seen.append, condition.known.then(condition, None)).blank), *traces)
    return "".join({True: "1", False: "0", None: "?"}[value] for value in seen)


def _both(one, other):
    return one[0] & other[0], lambda values: min(one[1](values), other[1](values))


def _either(one, other):
    return one[0] | other[0], lambda values: max(one[1](values), other[1](values))


def _negated(one):
    return ~one[0], lambda values: 1 - one[1](values)


LEAVES = [(each, lambda values, n=n: values[n]) for n, each in enumerate((a, b, c))]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds(_both, inner, inner)
        | st.builds(_either, inner, inner)
        | st.builds(_negated, inner)
    ),
    max_leaves=6,
)


@given(FORMULAS, st.lists(st.sampled_from("0?1"), min_size=3, max_size=3))
def test_conditions_follow_kleenes_logic(formula, letters):
    """In it `and` is the least of false, unknown and true, and `or` the greatest."""
    worth = formula[1](["0?1".index(letter) / 2 for letter in letters])
    assert trace_of(formula[0] & True, *letters) == "0?1"[round(worth * 2)]


@pytest.mark.parametrize(
    ("condition", "first", "second", "expected"),
    [
        (a.held_for(0.3), "0111011111", None, "0000000011"),
        (a.held_for(0.2), "1?11101?00", None, "00??100000"),
        (a.within(0.2), "0100001000", None, "0111001110"),
        (a.within(0.2), "1?000?0100", None, "111?0??111"),
        (a.since(b), "0100010100", "0001000110", "0110011100"),
        (a.since(b), "10000?000", "00?010010", "11??0??00"),
        (a.age_s < 0.25, "0100010?01", None, "00110011??"),
        (a.rises, "110110?1", None, "000100??"),
        (a.falls, "0110100", None, "0001010"),
        (a.changes, "1100101", None, "0010111"),
        (a.then(b, ~b), "110?", "1001", "101?"),
        (a.at(b), "1100011", "0101?01", "?110??1"),
        (a.count(0.2) >= 2, "1010011?000", None, "0010001???0"),
        (states("off", off={"on": a}, on={"off": b}) == "on", "011000", "101010", "010000"),
        (states("off", off={"on": a}, on={"off": 0.3}) == "on", "010000", None, "011100"),
        (states("off", off={"on": a}, any={"off": b}) == "on", "0?1011", "000100", "0??011"),
    ],
)
def test_a_signal_that_looks_back(condition, first, second, expected):
    assert trace_of(condition, first, second or first) == expected


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        (speed.highest(0.2), [5, 9, 9, 9, None, None, None, 7]),
        (speed.lowest(0.1), [5, 5, 3, 3, None, None, 6, 2]),
        (speed.highest(a), [None, 9, 9, 9, None, None, 7, 7]),
        (speed.lowest(a), [None, 9, 3, 3, None, None, 7, 2]),
        (speed.gain_since(a.rises), [None, 0, -6, -5, None, -3, 0, -5]),
    ],
)
def test_a_figure_that_looks_back(figure, expected):
    seen = []
    noted = computed(seen.append, figure.known.then(figure, None))
    judged(always(noted.blank), "01111011", true_speed_kmh=[5, 9, 3, 4, None, 6, 7, 2])
    assert seen == expected


@pytest.mark.parametrize(
    ("statement", "first", "second", "broken_in"),
    [
        (always(a), "1110", "0000", 3),
        (always(a, within_s=0.3), "100011", "000000", None),
        (always(a, within_s=0.3), "100001", "000000", 4),
        (never(a, within_s=0.2), "0110110", "0000000", None),
        (when(a).expect(b), "0100", "0010", 1),
        (when(a).expect(b, within_s=0.3), "010000", "000010", None),
        (when(a).expect(b, within_s=0.3), "010000", "000001", 4),
        (when(a).expect(b, within_s=0.3), "111111111", "010000111", 5),
        (during(a).expect(b, within_s=0.3), "011101110", "000000000", None),
        (during(a).expect(b, within_s=0.3), "011110000", "000000000", 4),
        (when(a.rises).expect(False, within_s=0.3, unless=b), "011111", "000010", None),
        (when(a).forbid(b, for_s=0.3), "010000", "100001", None),
        (when(a).forbid(b, for_s=0.3), "010000", "000010", 4),
        (when(a).forbid(b, for_s=0.3), "010000", "010000", 1),
        (during(a).forbid(b, for_s=0.3), "010000", "001000", None),
        (when(a.rises).expect(False, within_s=0.3, unless=b), "011111", "000001", 4),
    ],
)
def test_a_deadline_is_kept_to_the_cycle(statement, first, second, broken_in):
    assert judged(statement, first, second)[1] == broken_in


def test_a_rule_whose_moment_never_comes_is_not_exercised():
    assert judged(when(a).expect(b), "000", "1?0") == (0, None, {})


def test_an_unknown_that_decides_is_counted_with_its_reason_and_one_that_does_not_is_not():
    reasons = {"traction was blank": 2, "service_brake was blank": 1}
    assert judged(when(a).expect(b), "???101", "0011??") == (1, None, reasons)


def test_a_response_that_is_still_owed_at_the_end_is_not_judged():
    times, broken_in, reasons = judged(when(a).expect(b, within_s=1), "01", "00")
    assert (times, broken_in, list(reasons.values())) == (0, None, [1])


def test_the_evidence_gives_the_statement_and_its_signals():
    excess = (signal("speed_kmh") - signal("permitted_kmh")).named("excess_kmh")
    statement = when((excess >= 3) & a).expect(b | ~c, within_s=0.1)
    judged(statement, "11", "00", "11", speed_kmh=[83, 84.25], permitted_kmh=[80, 80])
    assert judged.breach.record()["evidence"] == (
        "expected service_brake | ~epk_powered within 0.1 s; "
        "saw service_brake = false, epk_powered = true, excess_kmh = 4.25, traction = true"
    )


def test_a_table_gives_each_state_its_value():
    limit = signal("aspect").table({"green": 80, "yellow": signal("permitted_kmh")}, 20)
    columns = {"aspect": ["green", "yellow", None, "red"], "permitted_kmh": [0, 60, 0, 0]}
    assert (
        judged(always(signal("speed_kmh") <= limit), speed_kmh=[80, 60, 20, 21], **columns)[1] == 3
    )


def test_arithmetic_on_a_blank_or_by_zero_is_unknown():
    ratio = abs(-signal("speed_kmh") * 2 + 1) / signal("permitted_kmh")
    _, broken_in, reasons = judged(
        always(ratio < 1), speed_kmh=[None, 1, 3], permitted_kmh=[1, 0, 5]
    )
    assert (broken_in, reasons) == (2, {"speed_kmh was blank": 1, "a divisor was 0": 1})


@pytest.mark.parametrize(("later_s", "hidden"), [(1.5, True), (1.6, False)])
def test_a_row_of_the_table_hides_its_quantities_for_its_time(later_s, hidden):
    scene = Scene(Scenario(duration_s=1))
    unknowns = scene.unknowns
    unknowns.note(NO_ASPECT)
    scene.t_s = later_s
    unknowns.age()
    assert ("inputs" in unknowns.now, unknowns.now["curve"].reason) == (hidden, NO_ASPECT.reason)


def test_a_fault_hides_only_what_the_table_says_while_it_lasts_and_for_its_time_after():
    scene, hidden = Scene(Scenario(duration_s=1)), {}
    for name in ("cassette.removed", "rs485.noise"):
        scene.follow({"kind": "fault", "name": name, "with": {}, "active": True, "t_s": 0})
        hidden[name] = "line" in scene.unknowns.now
    for scene.t_s in (20, 24.9, 25.1):
        scene.age()
        if scene.t_s == 20:
            scene.follow({"kind": "fault", "name": name, "with": {}, "active": False, "t_s": 20})
        hidden[scene.t_s] = "line" in scene.unknowns.now
    assert list(hidden.values()) == [False, True, True, True, False]
