"""`locomotive.eeprom`, and the maker's rows beside ours."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sautk
from bus.memory.images import Algorithm, Constants, crc16
from orchestrator.errors import InputError
from orchestrator.scenario.loader import load_scenario


def rows(wheel=0x7D, corrections=b"\x80\x80", design_kmh=120):
    """Passenger 120 and 60 km/h, freight 100 and 50, EMU 160 and 70."""
    first = bytes([6, 0, wheel, 0xB5, 0x94, 0xF6]).ljust(12, b"\0") + corrections
    second = b"\x06\x01".ljust(12, b" ") + bytes([design_kmh, 0])
    return b"".join(row + crc16(row).to_bytes(2) for row in (first, second))


def intel_hex(image):
    records = [bytes([16, 0, at, 0]) + image[at : at + 16] for at in range(0, len(image), 16)]
    return "".join(f":{(r + bytes([-sum(r) % 256])).hex()}\r\n" for r in [*records, b"\0\0\0\1"])


def scenario(tmp_path, image, keys=""):
    (tmp_path / "dps.eep").write_bytes(image if isinstance(image, bytes) else image.encode())
    steps = "[{at_s: 8, speed_kmh: 50, over_s: 2}]"
    text = f"duration_s: 13\nlocomotive: {{eeprom: dps.eep{keys}}}\nsteps: {steps}"
    (tmp_path / "s.yaml").write_text(text, encoding="utf-8")
    return tmp_path / "s.yaml"


@pytest.mark.parametrize(
    ("algorithm", "speeds"),
    [(Algorithm.FREIGHT, (100, 50)), (Algorithm.PASSENGER, (120, 60)), (Algorithm.EMU, (160, 70))],
)
def test_the_makers_rows_are_read(algorithm, speeds):
    found = Constants.read(rows(corrections=b"\x03\x84"), algorithm)
    assert found == (1253, 1246, algorithm, 120, *speeds, 120)


@given(st.binary(min_size=28, max_size=28), st.sampled_from([b"", b"\x06\x00"]))
def test_whatever_the_rows_hold_only_possible_constants_are_read(body, start):
    halves = (start + body[:14])[:14], (start and b"\x06\x01") + body[14:]
    found = Constants.read(b"".join(h[:14] + crc16(h[:14]).to_bytes(2) for h in halves))
    assert found is None or (600 <= found.wheel_1_mm <= 1500 and 5 <= found.v_max_kmh <= 200)


@pytest.mark.parametrize("saved", [bytes, intel_hex, lambda image: image.hex(" ", 2) + "\n"])
def test_an_image_gives_the_constants_and_its_run_replays_without_it(tmp_path, saved):
    image = rows(wheel=105).ljust(64, b"\xff")
    path, out = scenario(tmp_path, saved(image)), tmp_path / "out"
    result = sautk.run(path, mode="inprocess", out=out)
    last = list(result.samples())[-1]
    assert (result.passed, last["speed_kmh"], last["permitted_kmh"]) == (True, 50, 100)
    (tmp_path / "dps.eep").unlink()
    assert sautk.run(out, mode="inprocess").trace_sha256 == result.trace_sha256


@pytest.mark.parametrize("image", [rows(wheel=20), rows(design_kmh=0), b"\xff" * 32])
def test_impossible_constants_are_01_10(tmp_path, image):
    result = sautk.run(scenario(tmp_path, image), mode="inprocess")
    assert (result.diagnostics, result.passed) == (["01-10"], True)


@pytest.mark.parametrize(
    ("image", "keys", "error"),
    [
        (rows()[:20], "", "s.yaml:2: .*dps.eep: .* this has 20"),
        (intel_hex(rows()).replace("7d", "7e"), "", "dps.eep:1: .*checksum"),
        (rows(), ", v_max_kmh: 90", "s.yaml:2: locomotive.v_max_kmh: the EEPROM image gives 100"),
    ],
)
def test_a_wrong_image_is_bad_input(tmp_path, image, keys, error):
    with pytest.raises(InputError, match=error):
        load_scenario(scenario(tmp_path, image, keys))
