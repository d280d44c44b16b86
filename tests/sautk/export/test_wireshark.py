import json
import random
import subprocess

import pytest

from bus.can import messages as can_messages
from bus.rs485 import characters, ports
from sautk._decode.meaning import Decoder
from tests.captures import frames_in
from tests.sautk.export.examples import folder_with
from tests.support import tool


def dissect(capture, *options):
    command = [tool("tshark"), "-r", capture, "-T", "json", *options]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert "Lua" not in done.stderr + done.stdout.replace("_ws.lua", "")
    return [packet["_source"]["layers"] for packet in json.loads(done.stdout)]


def test_tshark_reads_both_buses_without_the_dissector(trip, exported):
    packets = dissect(exported(".pcapng"))
    line = [p for p in packets if "can" not in p]
    assert [(p["frame"]["frame.time_epoch"], p["data"]["data.data"]) for p in line] == [
        (f"{ns / 1e9:.9f}", b"".join(c.to_bytes(2) for c in chars).hex(":"))
        for ns, chars in trip.line
    ]
    frames = [p for p in packets if "can.id" in p.get("can", ())]
    assert [
        (int(p["can"]["can.id"]), p["can"]["can.flags.xtd"], p["data"]["data.data"]) for p in frames
    ] == [(n % 2**29, str(n >> 31), data.hex(":")) for _, n, data, _ in trip.can]
    assert sum(p["can"]["can.flags.err"] == "1" for p in packets if "can" in p) == len(trip.errors)


def assert_dissector_agrees_with_decode(folder, exported, *options):
    script = exported(".lua")
    packets = dissect(exported(".pcapng", folder), "-X", f"lua_script:{script}", *options)
    records = list(map(Decoder().record, frames_in(folder, pytest.fail)))
    for packet, record in zip(packets, records, strict=True):
        protocol = "sautk" if record["bus"] == "rs485" else "sautk_can"
        fields = {k.removeprefix(protocol + "."): v for k, v in packet.get(protocol, {}).items()}
        assert (fields.get("name"), fields.get("origin")) == (record["name"], record.get("origin"))
        if protocol == "sautk":
            assert fields["kind"] == record["kind"], record
            for key in record.keys() & {"address", "port", "odometer"}:
                assert int(fields[key]) == record[key]
        for name, value in record.get("signals", {}).items():
            shown = fields.get(f"{record['name'].lower()}.{name}")
            assert shown is None if value is None else float(shown) == pytest.approx(1.0 * value)
    return records


def test_the_dissector_agrees_with_decode_on_a_troubled_run_in_two_passes(trip, exported):
    records = assert_dissector_agrees_with_decode(trip.folder, exported, "-2")
    kinds = {"message", "unknown", "extended", "error", "silent", "settling", "damaged"}
    assert {record["kind"] for record in records} == kinds
    assert {"IDENTITY_SUM", "EEPROM", "DPS_SPEED"} <= {record["name"] for record in records}


def test_the_dissector_reads_every_declared_field(exported, tmp_path):
    chance, line, can = random.Random(1), [], []
    for fill in (lambda count: b"\xff" * count, chance.randbytes, chance.randbytes):
        for register in ports.BY_REGISTER:
            chars = characters.encode(register, chance.randrange(16), int.from_bytes(fill(2)))
            line.append((len(line) * 310_000_000, chars))
        for identifier, length in can_messages.BY_FRAME:
            can.append((len(can) * 1000, identifier, fill(length), 0))
    folder = folder_with(tmp_path / "all", line, can)
    records = assert_dissector_agrees_with_decode(folder, exported)
    declared = [*ports.SPECS.values(), *can_messages.SPECS.values()]
    assert {spec.name for spec in declared} <= {record["name"] for record in records}
