"""Captures as loggers write them."""

import json
import struct
import subprocess
from pathlib import Path

import can
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from sautk._decode.candump import frame_on
from sautk._decode.lines import Damages
from sautk._decode.meaning import CapturedFrame, Decoder
from sautk._decode.view import as_text
from sautk._decode.window import within
from tests.captures import frames_in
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


@given(
    st.sampled_from(["(1.5) can0 060#", "can0  060   [2] ", " (0.25)  vcan1  7FF   [0]"]),
    st.text("05AaR T#.", max_size=8),
)
def test_the_usual_line_is_read_as_any_other_is(head, tail):
    def outcome(line):
        try:
            return frame_on(line)
        except ValueError:
            return None

    line = (head + tail).strip()
    assert outcome(line) == outcome(f"\x1b[0m{line}")


def cut(times, live=False):
    """The times that --from-s 1 --to-s 3 keeps, what is left unread, and what is said."""
    times, said = iter(times), []
    frames = (CapturedFrame(t_s or 0, 0x123, b"", timed=t_s is not None) for t_s in times)
    kept = within(1, 3, frames, Decoder(), Damages(Path("a"), said.append), live)
    return [frame.t_s for frame in kept], len(list(times)), said


def test_reading_stops_past_the_window_and_says_so():
    kept, unread, said = cut(range(20_000))
    assert kept == [1, 2, 3] and unread > 14_000 and "not read beyond" in said[0]
    assert cut([0, 2, 3.5, 2.9, 4.5, 5], live=True)[:2] == ([2, 2.9], 1)


@pytest.mark.parametrize(
    "times",
    [
        [1, 3.2, 2],
        [1, 9e9, 2],
        [1, *range(4, 600), 2],
        [9, 1, *range(4, 9000), 2],
        [*range(100, 9000), 1, 2],
    ],
    ids=["out of order", "one wild time", "a step back", "a second step", "a late start"],
)
def test_an_unsteady_clock_costs_no_frame_of_the_window(times):
    assert cut(times)[:2] == ([1, 2], 0)


def test_a_capture_without_times_cannot_be_cut_by_time():
    with pytest.raises(InputError, match="holds no times"):
        cut([None])


@pytest.mark.parametrize(
    ("tail", "kind"),
    [
        ("0 0 1 1 53 130000 130 0 0 0 0 0 0", "message"),
        ("Key 0 0 1 1 53 130000 130 200040 7a60 0 0 0 0", "message"),
        ("0 0 0 0 130000 130 0 0 0 0 0 0", "unknown"),
        ("0 0 f 8 1 2 3 4 5 6 7 8 130000 130 0 0 0 0 0 0", "unknown"),
        ("0 0 1 0 130000 130 10 0 0 0 0 0", "remote"),
        ("1 0 1 1 53 130000 130 3000 0 0 0 0 0", "fd"),
        ("0 0 1 1 53", "fd"),
    ],
)
def test_the_flags_of_a_canfd_line_tell_its_kind(read, tail, kind):
    assert [r["kind"] for r in read("a.asc", f"0.5 CANFD 1 Rx 60 {tail}")] == [kind]


TWELVE = " ".join(["0A"] * 12)


@pytest.mark.parametrize(
    ("version", "rows"),
    [
        ("1.0", ["1) 250 0060 1 53", "2) 500 0008 4 ERROR 00 19 08 08", "3) 600 FFFFFFFF 4 00"]),
        ("1.1", ["1) 250,0 Rx 0060 1 53", "2) 500.0 Error 0008 4 00 19", "3) 600 Warng FFFFFFFF"]),
        ("1.2", ["1) 250 1 Rx 0060 1 53", "2) 500 1 Error 0008 4 00", "3) 600 1 Warng FFFFFFFF"]),
        ("1.3", ["1) 250 1 Tx 0060 - 1 53", "2) 500 1 Error 0008 - 4", "3) 600 1 Warng FFFFFFFF"]),
        ("2.0", ["1 250.000 DT 0060 Rx 1 53", "2 500 ER Rx 04 00 08 00 00", "3 600 EC Rx 02 02"]),
        ("2.1", ["1 250 DT 1 0060 Rx - 1 53", "2 500 ER 1 - Rx - 5 04 00", "3 600 EV 1 a remark"]),
    ],
)
def test_each_version_of_trc_gives_its_frames_and_errors(read, version, rows):
    said, head = [], [f";$FILEVERSION={version}", ";$STARTTIME=25570.5;"]
    records = read("a.trc", "\n".join(head + rows), said.append)
    assert [(r["t_s"], r["kind"]) for r in records] == [
        (129_600.25, "message"),
        (129_600.5, "error"),
    ]
    assert len(said) == 1 and said[0].endswith("passed over: 1")


@pytest.mark.parametrize(
    ("columns", "row", "kind", "length"),
    [
        ("N,O,T,I,d,l,D", f"1 1.0 FD 0123 Rx 12 {TWELVE}", "fd", 12),
        ("O,T,B,I,d,L,D", f"1.0 FB 2 0123 Rx 9 {TWELVE}", "fd", 12),
        ("N,O,T,I,d,L,D", f"1 1.0 DT 0123 Rx 15 {TWELVE[:23]}", "unknown", 8),
        ("N,O,T,I,d,l,D", "1 1.0 DT 00000060 Rx 0", "extended", 0),
        ("N,O,T,I,d,l,D", "1 1.0 RR 0060 Rx 1", "remote", 0),
    ],
)
def test_a_trc_row_is_read_by_its_columns(read, columns, row, kind, length):
    (record,) = read("a.trc", f";$FILEVERSION=2.1\n;$COLUMNS={columns}\n{row}")
    assert (record["kind"], len(record["data"]) // 2) == (kind, length)


def pcap(order, link, packets):
    head = struct.pack(f"{order}IHH8xII", 0xA1B2C3D4, 2, 4, 65535, link)
    return head + b"".join(
        struct.pack(f"{order}4I", 7, 500_000, len(packet), len(packet)) + packet
        for packet in packets
    )


def pcapng(order, link, packets):
    def block(kind, body):
        length = struct.pack(f"{order}I", len(body) + -len(body) % 4 + 12)
        return struct.pack(f"{order}I", kind) + length + body + bytes(-len(body) % 4) + length

    head = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))
    head += block(1, struct.pack(f"{order}H2xIHHq4x", link, 0, 14, 8, 7))  # Times count from 7 s.
    return head + b"".join(
        block(6, struct.pack(f"{order}5I", 0, 0, 500_000, len(packet), len(packet)) + packet)
        for packet in packets
    )


@pytest.mark.parametrize("container", [pcap, pcapng])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("link", "channel"), [(113, "0"), (276, "3")])
def test_can_is_found_among_all_that_tcpdump_takes_from_any_interface(
    tmp_path, container, order, link, channel
):
    def packet(protocol, identifier, size=16):
        header = struct.pack(">HH10xH", 1, 280, protocol)
        if link == 276:
            header = struct.pack(">H2xIH10x", protocol, 3, 280)
        return header + struct.pack(f"{order}IB3xB", identifier, 1, 0x53).ljust(72, b"\0")[:size]

    packets = [packet(0x800, 0), packet(12, 0x60, 4), packet(12, 0x60), packet(13, 0x60, 72)]
    path, said = tmp_path / "dump", []
    path.write_bytes(container(order, link, [*packets, packet(12, 0x8000_0060)]))
    records = list(map(Decoder().record, frames_in(path, said.append)))
    assert [record["kind"] for record in records] == ["message", "fd", "extended"]
    assert {(r["t_s"], r["id"], r["channel"]) for r in records} == {(7.5, 0x60, channel)}
    assert "packet 2 is cut short" in said[0] and "1 packets of other links" in said[1]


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
