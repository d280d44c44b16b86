"""Whatever a foreign block answers is either refused by name or harmless to the whole run."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sautk
from blocks.catalogue import IMPLEMENTATIONS
from bus import envelope
from bus.envelope import ProtocolError
from bus.wiring.units import UNITS
from orchestrator.errors import RigError
from orchestrator.hosts.protocol.validation import Validator
from orchestrator.recording.batch import EVENT_KINDS
from orchestrator.recording.narrative import narrate
from tests.support import play

NOTHING = dict.fromkeys(envelope.OUT_FIELDS) | {"wake_ns": 100}


def validate(name, validator=None, **parts):
    message = envelope.pack("out", 0, *(NOTHING | parts).values())
    return (validator or Validator(name)).outbox(0, envelope.unpack_foreign(message))


def test_nil_stands_for_an_empty_part():
    assert validate("bs_sn") == sautk.Outbox(100, memory={}, polls=[])


@pytest.mark.parametrize(
    ("name", "parts", "cause"),
    [
        ("bk", {"wake_ns": 1.5}, "wake_ns: expected a whole number"),
        ("bk", {"levels": []}, "levels: expected a map"),
        ("bk", {"levels": {"epk_feed": True}}, "'epk_feed' is not an output"),
        ("bk", {"levels": {"brake_valve": "on"}}, "levels.brake_valve: expected true or false"),
        ("pm10", {"levels": {"screen": [1, 2, 3]}}, "levels.screen"),
        ("pm10", {"levels": {"screen": [1, 2, 3, "green,red"]}}, "levels.screen"),
        ("pm10", {"levels": {"screen_details": {"codes": None}}}, "`codes` an array"),
        ("mpd_n", {"levels": {"uplink": {"answers": [{}]}}}, "levels.uplink"),
        ("mpd_n", {"levels": {"uplink": {"speed_kmh": float("nan")}}}, "levels.uplink"),
        ("mpd_n", {"can": [[0x800, b""]]}, "identifier"),
        ("mpd_n", {"can": [[1, "text"]]}, "at most 8 bytes"),
        ("mpd_n", {"can": [1]}, "expected a pair"),
        ("mpd_n", {"can": [[1, b""]] * 257}, "over 256 items"),
        ("bk", {"registers": {0x10: 0}}, "0x10 is not one of its readable ports"),
        ("bk", {"registers": {0x89: 0}}, "0x89 is not one of its readable ports"),
        ("bk", {"registers": {0x80: 65536}}, "from 0 to 65535"),
        ("bk", {"events": ["boom"]}, "an event: expected a map"),
        ("bk", {"events": [{"code": 1}]}, "kind"),
        ("bk", {"events": [{"kind": "diagnostic", "code": "01-11"}]}, "diagnostic.active"),
        ("bk", {"events": [{"kind": "link", "block": "x", "up": True}]}, "link.block"),
        ("bk", {"events": [{"kind": "fault"}]}, "'fault' is a name that only the rig may use"),
        ("bk", {"events": [{"kind": "note", "t_s": 0}]}, "'t_s' is a name"),
        ("bk", {"events": [{"kind": "note", "raw": b"\0"}]}, "plain values"),
        ("bk", {"memory": {"eeprom": "text"}}, "memory.eeprom: expected bytes"),
        ("bs_sn", {"polls": [[0x18, None]]}, "register 0x18: expected a whole number"),
        ("bs_sn", {"polls": [[0x10, 5]]}, "register 0x10: expected nil"),
        ("bs_sn", {"polls": [[0x200, None]]}, "a register"),
        ("bs_dps", {"odometer": 16}, "odometer"),
        ("bs_dps", {"cassette": b"x"}, "only bs_sn"),
    ],
)
def test_a_wrong_part_is_named(name, parts, cause):
    with pytest.raises(ProtocolError, match=cause):
        validate(name, **parts)


def test_a_block_cannot_fill_memory_with_ever_new_regions():
    validator = Validator("bk")
    for number in range(64):
        validate("bk", validator, memory={f"region_{number}": b""})
    with pytest.raises(ProtocolError, match="over 64 regions"):
        validate("bk", validator, memory={"one_more": b""})


def test_all_of_our_blocks_pass_and_give_the_same_trace_when_validated():
    steps = [
        {"at_s": 5, "ground_limit": {"number": 1, "speed_kmh": 40, "from_m": 900, "to_m": 990}},
        {"at_s": 6, "train_data": {"axles": 100, "length_m": 400, "mass_t": 2000}},
        *({"at_s": 7, "press": "k20"}, {"at_s": 8, "traction": True}),
        {"at_s": 9, "inject": "satellite.module_dead"},
        {"at_s": 12, "inject": "can.link_lost", "with": {"block": "dksv_m"}},
    ]
    ours = play(15, *steps, locomotive={"pm6": True})
    validated = play(15, *steps, locomotive={"pm6": True}, replace=IMPLEMENTATIONS)
    assert validated.result["trace_sha256"] == ours.result["trace_sha256"]
    assert validated.record.events == ours.record.events


WORDS = st.sampled_from(
    [*EVENT_KINDS, "code", "codes", "active", "block", "up", "name", "01-11", "green", "bs_sn", ""]
)
SCALARS = (
    st.none()
    | st.booleans()
    | st.integers(-1, 0x210)
    | st.integers(-(2**63), 2**64 - 1)
    | st.floats()
    | st.binary(max_size=9)
    | WORDS
)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner), max_leaves=6
)
PAIRS = st.lists(st.tuples(st.integers(0, 0x400), SCALARS), max_size=2)
EVENTS = st.builds(
    lambda kind, rest: [rest | {"kind": kind}], WORDS, st.dictionaries(WORDS, SCALARS)
)


@st.composite
def answers(draw):
    unit = draw(st.sampled_from(list(UNITS.values())))
    likely = {
        "levels": st.dictionaries(st.sampled_from([*unit.outputs, "x"]), VALUES, max_size=1),
        "can": PAIRS,
        "polls": PAIRS,
        "registers": PAIRS.map(dict),
        "events": EVENTS,
    }
    part = draw(st.sampled_from([*envelope.OUT_FIELDS, "levels", "events"]))
    return unit.kind, part, draw(likely.get(part, VALUES) | VALUES)


@settings(max_examples=400)
@given(answers())
def test_any_answer_is_read_or_refused(answer):
    name, part, value = answer
    with suppress(ProtocolError):
        assert isinstance(validate(name, **{part: value}).wake_ns, int)


class Fuzzed(sautk.Block):
    answer = None

    def step(self, inbox, out):
        setattr(out, *self.answer)


@settings(max_examples=150)
@given(answers())
def test_no_answer_that_passes_can_break_the_run(answer):
    name, *Fuzzed.answer = answer
    replace = {name: "tests.orchestrator.hosts.protocol.test_validation:Fuzzed"}
    try:
        record = play(0.3, replace=replace, locomotive={"pm6": True}).record
    except RigError as error:
        assert str(error).startswith(f"block {name} ") and "crashed" not in str(error)
    else:
        json.dumps(record.events, allow_nan=False)
        assert all(line.t_s <= 0.3 for line in narrate(record.events, record.samples))
