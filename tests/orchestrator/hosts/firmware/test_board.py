import pytest

from bus.memory.images import Algorithm, Constants
from orchestrator.errors import InputError
from orchestrator.hosts.firmware import build, eeprom
from orchestrator.hosts.firmware.fitting import fit
from tests.orchestrator.hosts.firmware.avr import EXAMPLE

BOARD = """\
chip: atmega328p
clock_hz: 11059200
uart: 0
driver: PD2
inputs:
  single_mode: PC0
outputs: {epk_contact: PB0}
"""


def fitted(image, folder, text):
    (folder / "board.yaml").write_text(text, encoding="utf-8")
    return fit("bs_port", str(image), str(folder / "board.yaml"))


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("atmega328p", "atmega382p", r"yaml:1: chip: unknown chip 'atmega382p'; did you mean"),
        ("uart: 0", "uart: 1", r"yaml:3: uart: the atmega328p has no UART 1"),
        ("uart: 0", "", r"bs_port is on the RS-485 line"),
        ("uart: 0", "uart: 0\ncan: true", r"yaml:4: can: there is no model of a CAN controller"),
        ("PD2", "D2", r"yaml:4: driver: unknown pin 'D2'; write it as PD4"),
        ("PC0", "PF0", r"yaml:6: inputs.single_mode: unknown pin 'PF0'; the atmega328p has no"),
        ("PC0", "PD2", r"yaml:6: .* the pin PD2 is used twice"),
        ("single_mode", "single", r"yaml:6: .* no such wire .* did you mean 'single_mode'"),
        ("uart: 0", "uart: 0\nblock: bk", r"yaml:4: block: this board is a bk"),
        ("uart: 0", "uart: 0\nformat: 2", r"yaml:4: format: .* at most 1"),
        ("uart: 0", "uart: 0\neeprom: {at: 1023, hex: '0102'}", r"does not fit the 1024 bytes"),
        ("uart: 0", "uart: 0\neeprom: {file: absent.bin}", r"no such file"),
        ("uart: 0", "uart: 0\neeprom: {at: 3}", r"give one of region, layout, file and hex"),
        ("uart: 0", "uart: 0\nprocessors: [{name: A}, {name: A}]", r"has this name already"),
    ],
)
def test_a_wrong_board_is_refused_at_its_line(bs_port, tmp_path, old, new, error):
    with pytest.raises(InputError, match=error):
        fitted(bs_port, tmp_path, BOARD.replace(old, new))


def test_only_bs_dps_has_a_board_by_default(bs_port):
    with pytest.raises(InputError, match="give one with --board"):
        fit("bs_port", str(bs_port), None)
    for board in (None, str(EXAMPLE / "board.yaml")):
        with pytest.raises(InputError, match="the board has the at90can128"):
            fit("bs_dps", str(bs_port), board)
    with pytest.raises(InputError, match="the line's master"):
        fit("bs_sn", str(bs_port), None)


def test_later_contents_of_the_eeprom_lie_over_earlier_ones(bs_port, tmp_path):
    (tmp_path / "rows.bin").write_bytes(b"\x01\x02\x03\x04")
    contents = "eeprom: [{file: rows.bin}, {at: 0x2, hex: AA}, {at: 5, region: identity_19}]"
    firmware = fitted(bs_port, tmp_path, BOARD + contents)
    image = eeprom.programmed(firmware, {"identity_19": b"\x09"})
    assert image == b"\x01\x02\xaa\x04\xff\x09".ljust(1024, b"\xff")
    with pytest.raises(InputError, match="the memory region 'identity_19'"):
        eeprom.programmed(firmware, {})


def test_our_constants_keep_their_meaning_in_the_makers_rows():
    ours = Constants(1203, 1188, Algorithm.MIXED, 120, 90, 60, 110)
    pieces = dict(eeprom.bs_dps_2014(ours.image()))
    assert pieces[0][:3] == b"\x06\x00\x77"
    assert Constants.read(pieces[0], Algorithm.MIXED) == ours
    assert [int.from_bytes(pieces[32 + 5 * cell][1:], "little") for cell in (15, 16)] == [
        1203,
        1188,
    ]


@pytest.mark.parametrize(
    ("variable", "advice"),
    [("CC", "apt install gcc"), ("SAUTK_SIMAVR_INCLUDE", "apt install libsimavr-dev")],
)
def test_without_its_tools_it_says_what_to_install(
    bs_port, tmp_path, monkeypatch, variable, advice
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv(variable, str(tmp_path / "absent"))
    with pytest.raises(InputError, match=advice):
        build.program.__wrapped__()
