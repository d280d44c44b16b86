import gzip
import json
import re

import can
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sautk as api
from bus.can import messages as can_messages
from bus.rs485 import characters, ports
from orchestrator.errors import InputError
from sautk._decode.meaning import LAYOUTS, CapturedFrame, Decoder
from sautk._decode.view import as_text, lines_of, selection
from sautk._export import export
from tests.captures import frames_in
from tests.sautk.export.examples import folder_with
from tests.support import ROOT, sautk

STATE = bytes.fromhex("00 81 2C FF 9C FF 00 00")
"""IPD_STATE: backwards at 300 km/h, at -100 m."""
GOOD_LINE = f"(1.5) can0 0C4#{STATE.hex()}\n"


def message(t_s, identifier=0x0C4, **keys):
    keys = {"is_extended_id": False, "data": STATE, "channel": 0, **keys}
    return can.Message(timestamp=t_s, arbitration_id=identifier, **keys)


MIXED = {
    "message": message(0),
    "unknown": message(1, data=STATE[:7]),
    "extended": message(2, is_extended_id=True),
    "remote": message(3, is_remote_frame=True, data=None, dlc=8),
    "error": message(4, is_error_frame=True),
    "fd": message(5, is_fd=True),
}


def logged(path, messages):
    with can.Logger(path) as logger:
        for each in messages:
            logger(each)
    return path


def decoded(path, warn=pytest.fail):
    return list(map(Decoder().record, frames_in(path, warn)))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    steps = [
        {"at_s": 3, "speed_kmh": 8, "over_s": 1},
        {"at_s": 5, "speed_kmh": 0, "over_s": 1},
        {"at_s": 7, "inject": "block.restart", "with": {"block": "bs_sn"}},
    ]
    out = tmp_path_factory.mktemp("run")
    return api.run({"duration_s": 10, "steps": steps}, mode="inprocess", out=out).folder


@pytest.mark.parametrize("suffix", [".log", ".asc", ".blf", ".log.gz"])
def test_only_a_standard_data_frame_of_the_right_length_is_a_message(tmp_path, suffix):
    records = decoded(logged(tmp_path / f"bench{suffix}", MIXED.values()))
    assert [record["kind"] for record in records] == list(MIXED)
    assert [record["name"] for record in records] == ["IPD_STATE"] + [None] * 5
    assert ["signals" in record for record in records] == [True] + [False] * 5
    assert [as_text(record).split()[3] for record in records[1:]] == [
        f"({kind})" for kind in list(MIXED)[1:]
    ]


@pytest.mark.parametrize("name", ["a.csv", "a.trc", "a.db", "a.b.LOG"])
def test_python_cans_other_formats_give_the_signals(tmp_path, name):
    (record,) = decoded(logged(tmp_path / name, [message(1)]))
    wanted = {"speed_kmh": 300, "position_m": -100, "reverse": True}
    assert wanted.items() <= record["signals"].items()
    assert (record["origin"], record["device"]) == ("maker's", "bs_sn")


def test_no_two_messages_share_a_name():
    assert len(LAYOUTS) == len(can_messages.SPECS) + len(ports.SPECS) + 5


def test_a_blank_is_null_and_a_scaled_value_is_tidy(tmp_path):
    (tmp_path / "a.log").write_text("(0) can0 300#FF39000021FF0300\n")
    signals = decoded(tmp_path / "a.log")[0]["signals"]
    assert (signals["main_reservoir_mpa"], signals["brake_pipe_mpa"]) == (None, 0.57)


@given(
    st.sampled_from(sorted(can_messages.BY_FRAME)), st.binary(min_size=8, max_size=8) | st.none()
)
def test_a_line_of_text_holds_the_values_of_the_record(shape, data):
    frame = CapturedFrame(1.5, shape[0], (data or b"\xff" * 8)[: shape[1]])
    record = Decoder().record(frame)
    (line,) = lines_of([frame], Decoder(), selection(), as_json=False)
    written = dict(pair.split("=") for pair in line.split()[5:])
    values = {name: None if text == "blank" else float(text) for name, text in written.items()}
    assert values == record["signals"] and line == as_text(record)
    assert list(lines_of([frame], Decoder(), selection(), as_json=True)) == [json.dumps(record)]


def test_candumps_controller_errors_are_not_extended_frames(tmp_path):
    (tmp_path / "a.log").write_text("(0.1) can0 20000004#0004000000000000\n")
    assert decoded(tmp_path / "a.log")[0]["kind"] == "error"


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_windows_asc_with_a_short_header_keeps_its_first_frame(tmp_path, encoding):
    text = "date Пн янв 1\r\nbase hex timestamps absolute\r\n// стенд\r\n 0.5 1 60 Rx d 1 53\r\n"
    (tmp_path / "a.asc").write_bytes(text.encode(encoding))
    assert decoded(tmp_path / "a.asc")[0]["signals"] == {"key": 0x13, "action": 1}


@pytest.mark.parametrize(
    "bad",
    ["rubbish", "(1.6) can0 060#531", "(nan) can0 060#53", "(1.6) can0 060#ZZ", "x" * 25_000],
    ids=lambda line: line[:20],
)
def test_a_bad_line_is_skipped_and_named(tmp_path, bad):
    (tmp_path / "a.log").write_text(f"{GOOD_LINE}{bad}\n{GOOD_LINE}")
    warnings = []
    assert [r["name"] for r in decoded(tmp_path / "a.log", warnings.append)] == ["IPD_STATE"] * 2
    assert len(warnings) == 1 and "a.log:2: " in warnings[0]


@pytest.mark.parametrize("suffix", [".asc", ".csv", ".trc"])
def test_a_torn_line_costs_no_other_frame(tmp_path, suffix):
    path = logged(tmp_path / f"a{suffix}", [message(1), message(2, 0x7AB), message(3)])
    path.write_text(re.sub(r"(?i)(.*7AB.*).{6}", r"\1", path.read_text()))
    warnings = []
    assert [record["id"] for record in decoded(path, warnings.append)] == [0x0C4] * 2
    assert len(warnings) == 1


def test_warnings_are_bounded(tmp_path):
    (tmp_path / "a.log").write_text("rubbish\n" * 500 + GOOD_LINE)
    warnings = []
    assert len(decoded(tmp_path / "a.log", warnings.append)) == 1
    assert len(warnings) == 21 and "480 more" in warnings[-1]


def test_a_cut_blf_gives_its_first_frames_and_a_warning(tmp_path):
    path = logged(tmp_path / "a.blf", map(message, range(6000)))
    path.write_bytes(path.read_bytes()[:-3000])
    warnings = []
    assert 2000 < len(decoded(path, warnings.append)) < 6000
    assert "cut short" in warnings[0]


def test_a_blf_object_of_no_length_is_not_read_for_ever(tmp_path):
    with can.BLFWriter(tmp_path / "a.blf", compression_level=0) as writer:
        writer(message(1))
    whole = (tmp_path / "a.blf").read_bytes()
    length_at = whole.rindex(b"LOBJ") + 8
    (tmp_path / "a.blf").write_bytes(whole[:length_at] + bytes(4) + whole[length_at + 4 :])
    with pytest.raises(InputError, match="no length"):
        next(frames_in(tmp_path / "a.blf", pytest.fail))


@pytest.mark.parametrize(
    "suffix",
    [".log", ".asc", ".blf", ".db", ".mf4", ".bin", ".jsonl", ".pcapng", ".log.gz", ".docx", ""],
)
def test_a_file_that_is_no_capture_is_a_plain_error(tmp_path, suffix):
    (tmp_path / f"a{suffix}").write_bytes(bytes(range(255, -1, -1)) * 4)
    with pytest.raises(InputError, match=rf"a{suffix}: "):
        decoded(tmp_path / f"a{suffix}", lambda _: None)


@pytest.fixture(scope="module")
def captures(tmp_path_factory):
    folder = tmp_path_factory.mktemp("captures")
    made = [logged(folder / f"a{s}", MIXED.values()) for s in (".log", ".asc", ".blf", ".csv")]
    made.append(logged(folder / "a.trc", [message(1), message(2)]))
    return folder, [*made, *sorted((ROOT / "tests" / "samples").glob("export-1.*"))]


@given(st.integers(0, 2000), st.binary(max_size=6), st.integers(0, 6) | st.just(9999))
def test_no_damage_ends_in_anything_but_records_or_a_plain_error(captures, at, new, removed):
    folder, paths = captures
    for path in paths:
        whole, corrupted = path.read_bytes(), folder / f"corrupted{path.suffix}"
        start = at % len(whole)
        corrupted.write_bytes(whole[:start] + new + whole[start + removed :])
        try:
            records = decoded(corrupted, lambda _: None)
        except InputError as error:
            assert str(error).startswith(str(corrupted))
        else:
            assert all(as_text(r) and json.dumps(r, allow_nan=False) for r in records)


def test_identity_and_eeprom_replies_are_never_read_as_speeds(run):
    records = decoded(run)
    speeds = [r["signals"]["speed_kmh"] for r in records if r["name"] == "DPS_SPEED"]
    assert max(speeds) == pytest.approx(8, abs=1) and len(speeds) > 50
    first_words = [
        r["word"] for r in records if r["name"] == "EEPROM" and (r["page"], r["port"]) == (0, 0)
    ]
    assert first_words == [1250, 1250]
    variants = [r for r in records if r["name"] == "IDENTITY_VARIANT" and r["address"] == 1]
    assert [r["signals"]["modification"] for r in variants] == [4, 4]


def test_a_command_that_is_not_repeated_lapses(tmp_path):
    read = characters.encode(0x10, 0, 0x0100)
    line = [
        (0, characters.encode(0x18, 0, 1 << 14)),
        *((ms * 10**6, read) for ms in (1, 200, 550, 700)),
    ]
    records = decoded(folder_with(tmp_path, line))
    assert [r["name"] for r in records] == ["COMMAND", None, "IDENTITY_VERSION", None, "DPS_SPEED"]
    assert records[-1]["signals"] == {"speed_kmh": 1.0}


@pytest.mark.parametrize("suffix", [".jsonl", ".pcapng"])
def test_an_export_decodes_as_its_run_does(run, tmp_path, suffix):
    export(run, tmp_path / f"a{suffix}", pytest.fail)
    (tmp_path / f"a{suffix}.gz").write_bytes(gzip.compress((tmp_path / f"a{suffix}").read_bytes()))
    assert decoded(tmp_path / f"a{suffix}.gz") == decoded(run / "trace.bin") == decoded(run)


@pytest.mark.parametrize("suffix", [".jsonl", ".pcapng"])
def test_the_stored_samples_still_decode(suffix):
    speed, key, extended, *_ = decoded(ROOT / "tests" / "samples" / f"export-1{suffix}")
    assert (speed["signals"], speed["odometer"]) == ({"speed_kmh": 64.0}, 3)
    assert (key["name"], extended["kind"], extended["id"]) == ("SYS_KEY", "extended", 0x18EBFF00)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"message": ["ipd_d*"]}, {"IPD_DATE", "IPD_DPS_FAULT"}),
        ({"id": ["0x50,c4"], "message": ["MCO_STATE", "MP_STATE"]}, {"MCO_STATE"}),
        ({"block": ["БС-ПОРТ"], "bus": ["RS485"]}, {"PORT_INPUTS", "PORT_OUTPUTS"}),
        ({"kind": ["settling"]}, {None}),
    ],
)
def test_a_frame_must_meet_every_filter(run, options, names):
    kept = filter(selection(**options), decoded(run))
    assert {record["name"] for record in kept if 1 <= record["t_s"] <= 4} == names


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"message": ["IPD_STAT"]}, "--message: .*did you mean 'ipd_state'"),
        ({"id": ["xyz"]}, "--id: expected a hexadecimal number"),
        ({"bus": ["usb"]}, "--bus: unknown bus"),
    ],
)
def test_a_wrong_filter_is_explained(options, cause):
    with pytest.raises(InputError, match=cause):
        selection(**options)


def test_the_command_gives_a_line_a_frame_and_warns_apart(tmp_path):
    path = logged(tmp_path / "a.log", MIXED.values())
    path.write_text(path.read_text() + "(6.0) can0")
    done = sautk("decode", path, "--json")
    assert [json.loads(line)["kind"] for line in done.stdout.splitlines()] == list(MIXED)
    assert done.returncode == 0 and "a.log:7:" in done.stderr
    missing = sautk("decode", tmp_path / "missing.db")
    assert (missing.returncode, missing.stdout) == (2, "")
