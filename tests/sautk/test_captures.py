"""Captures as loggers write them."""

import json
import subprocess

import can
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from sautk._decode.candump import frame_on
from sautk._decode.meaning import Decoder
from sautk._decode.sources import frames_in
from sautk._decode.view import as_text, selection
from tests.support import SAUTK


@pytest.fixture
def read(tmp_path):
    def read(name, text, warn=pytest.fail, channel=None):
        (tmp_path / name).write_text(text)
        return list(map(Decoder().record, frames_in(tmp_path / name, warn, channel)))

    return read


def asc(stamps, *events):
    return f"date Tue Mar 5 09:00:00 am 2024\nbase hex timestamps {stamps}\n" + "\n".join(events)


def test_relative_times_add_up_over_events_of_every_kind(read):
    key, warnings = "1 60 Rx d 1 53", []
    events = f"0.1 {key}", "0.1 1 Statistic: D 1 R 0", "0.05 1 60 TxRq d 1 53", f"0.05 {key}"
    records = read("a.asc", asc("relative", *events), warnings.append)
    assert [record["t_s"] for record in records] == [0.1, 0.3]
    assert len(warnings) == 1 and warnings[0].endswith("passed over: 2")


def test_frames_before_the_trigger_keep_their_negative_times(read):
    records = read("a.asc", asc("absolute", "-2.25 1 60 Rx d 1 53", "0.5 1 ErrorFrame"))
    assert [(r["t_s"], r["kind"]) for r in records] == [(-2.25, "message"), (0.5, "error")]


@pytest.mark.parametrize(
    ("suffix", "names"), [(".log", ("can0", "can1")), (".asc", "12"), (".blf", "12")]
)
def test_channels_are_named_as_the_logger_names_them_and_can_be_chosen(tmp_path, suffix, names):
    path, warnings = tmp_path / f"a{suffix}", []
    with can.Logger(path) as logger:
        for number in (0, 1, 1):
            logger(can.Message(arbitration_id=number, channel=f"can{number}"))
    assert [f.channel for f in frames_in(path, warnings.append)] == [names[0], names[1], names[1]]
    assert len(warnings) == 1 and "--channel" in warnings[0]
    assert [frame.identifier for frame in frames_in(path, pytest.fail, names[1])] == [1, 1]
    with pytest.raises(InputError, match=f"no channel '7'; it holds '{names[0]}', '{names[1]}'"):
        list(frames_in(path, pytest.fail, "7"))


@pytest.mark.parametrize(
    ("line", "t_s", "kind"),
    [
        ("  vcan0  060   [1]  53", None, "message"),
        (" (012.500000)  vcan0  060   [1]  53     'S'", 12.5, "message"),
        (" (1970-01-02 00:00:01.500000)  vcan0  RX - -  060   [1]  53", 86_401.5, "message"),
        ("  \x1b[1m\x1b[31mvcan0\x1b[0m  060   [0] ", None, "unknown"),
        ("  vcan0  060   [1]  remote request", None, "remote"),
        ("  vcan0  00000060   [1]  53", None, "extended"),
        ("  vcan0  060  [01]  53", None, "fd"),
        ("  vcan0  20000004   [8]  00 04 00 00 00 00 00 00   ERRORFRAME", None, "error"),
    ],
)
def test_candumps_screen_is_read(read, line, t_s, kind):
    (record,) = read("screen.txt", line)
    assert (record["t_s"], record["kind"], record["channel"]) == (t_s, kind, "vcan0")
    assert "vcan0" in as_text(record)


@given(st.integers(0, 0x7FF), st.binary(max_size=8))
def test_both_of_candumps_formats_give_one_frame(identifier, data):
    screen = frame_on(f" (1.5)  can0  {identifier:03X}   [{len(data)}]  {data.hex(' ')}")
    assert screen == frame_on(f"(1.5) can0 {identifier:03X}#{data.hex()}")
    assert screen[:3] == (1.5, identifier, data)


def test_a_capture_without_times_cannot_be_cut_by_time(read):
    with pytest.raises(InputError, match="holds no times"):
        selection(1, 2)(*read("a.log", "can0 060 [1] 53"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.log", "can0 060 [1] 53\ncan0 060 [2] 53"),
        ("a.asc", "0.1 1 60 Rx d 1 53\nrubbish"),
        ("a.trc", "1) 10 0060 1 53\n2) 11"),
    ],
)
def test_no_line_is_dropped_without_a_word(read, name, text):
    warnings = []
    assert len(read(name, text, warnings.append)) == 1
    assert len(warnings) == 1 and f"{name}:2: " in warnings[0]


def test_standard_input_is_printed_as_it_arrives():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [*SAUTK, "decode", "-", "--json", "--channel", "can1"]
    with subprocess.Popen(command, text=True, **pipes) as process:
        for t_s in (1, 2):
            print(f"({t_s}) can0 123#00\n({t_s}) can1 060#53", file=process.stdin, flush=True)
            record = json.loads(process.stdout.readline())
            assert (record["t_s"], record["name"]) == (t_s, "SYS_KEY")
    assert process.returncode == 0
