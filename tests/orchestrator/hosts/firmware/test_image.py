import sys

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from orchestrator.errors import InputError
from orchestrator.hosts.firmware.image import read_image
from orchestrator.hosts.firmware.machine import describe
from tests.orchestrator.hosts.firmware.avr import MS, PRELUDE, build, convert

quick = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@pytest.fixture(scope="module")
def forms(bs_port):
    return {
        "elf": bs_port,
        "hex": convert(bs_port, "ihex", ".hex"),
        "bin": convert(bs_port, "binary", ".bin"),
    }


def read(path, chip="atmega328p"):
    return read_image(path, chip, describe(chip))


def written(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


def test_the_three_forms_give_the_same_flash_whatever_they_are_called(forms, tmp_path):
    for path in forms.values():
        assert read(path).flash == forms["bin"].read_bytes()
        assert read(written(tmp_path, "IMAGE.FLA", path.read_bytes())) == read(path)


def test_an_elf_file_brings_its_eeprom(tmp_path):
    elf = build(tmp_path, PRELUDE + "uint8_t kept[] EEMEM = {7, 8}; int main(void) {}")
    assert read(elf, "at90can128").eeprom == [(0, b"\x07\x08")]


@quick
@given(st.sampled_from(["elf", "hex", "bin"]), st.floats(0, 1, exclude_max=True))
def test_an_image_that_is_cut_anywhere_is_refused(forms, tmp_path, form, share):
    whole = forms[form].read_bytes().removesuffix(b"\r\n")
    with pytest.raises(InputError):
        read(written(tmp_path, f"cut.{form}", whole[: int(share * len(whole))]))


@quick
@given(
    st.sampled_from(["elf", "hex", "bin"]), st.floats(0, 1, exclude_max=True), st.integers(1, 255)
)
def test_a_damaged_image_is_read_or_refused_and_nothing_else(forms, tmp_path, form, share, mask):
    damaged = bytearray(forms[form].read_bytes())
    damaged[int(share**4 * len(damaged))] ^= mask
    try:
        assert read(written(tmp_path, f"damaged.{form}", damaged)).flash
    except InputError as error:
        assert f"damaged.{form}" in str(error)


@pytest.mark.parametrize(
    ("form", "change", "cause"),
    [
        ("bin", lambda whole: whole[:-2], "cut short; it has"),
        ("bin", lambda whole: b"", "holds no program"),
        ("bin", lambda whole: b"a letter to the depot", "does not begin with a jump"),
        ("bin", lambda whole: whole + bytes(40_000), "and the atmega328p has 32768"),
        ("elf", lambda whole: whole[:-100], "ELF file is cut"),
        ("elf", lambda whole: whole[4:], "does not begin as an ELF file"),
        ("hex", lambda whole: whole[: whole.rindex(b":")], "no end record"),
        ("hex", lambda whole: whole.replace(b":10001000", b":10001100"), r"hex:2: not a valid"),
    ],
)
def test_a_wrong_image_is_told_for_what_it_is(forms, tmp_path, form, change, cause):
    with pytest.raises(InputError, match=cause):
        read(written(tmp_path, f"wrong.{form}", change(forms[form].read_bytes())))


def test_a_program_for_another_machine_is_refused(forms, tmp_path):
    with pytest.raises(InputError, match="built for the atmega328p, and the board has the at90can"):
        read(forms["elf"], "at90can128")
    with pytest.raises(InputError, match="not for an AVR"):
        read(type(tmp_path)(sys.executable))
    with pytest.raises(InputError, match="no such firmware image"):
        read(tmp_path / "absent.hex")


@pytest.mark.parametrize("chip", ["atmega328p", "atmega8"])
@pytest.mark.parametrize("data", [r"\xd1\xc0\xd3\xc2", r"\x0c\x94\x00\x30"])
def test_data_after_the_vectors_is_not_taken_for_a_jump(tmp_path, chip, data):
    source = f'const char text[] PROGMEM = "{data}"; int main(void) {{ return (int)text; }}'
    elf = build(tmp_path, PRELUDE + source, chip)
    assert read(convert(elf, "binary", ".bin"), chip) == read(elf, chip)


def test_a_first_jump_may_wrap_round_the_flash(tmp_path):
    source = "const char text[5000] PROGMEM = {1}; int main(void) { return (int)text; }"
    assert len(read(build(tmp_path, PRELUDE + source, "atmega8"), "atmega8").flash) > 5000


def linked_at(address):
    return [f"-Wl,--section-start=.text={address:#x}"]


def test_a_boot_loader_starts_from_its_section_after_every_reset(mega328):
    ran = mega328("say(MCUSR); wdt_enable(WDTO_15MS);", flags=linked_at(0x7800))
    assert ran.run(20 * MS).said == [0b0001, 0b1001]


def test_a_program_that_cannot_be_started_is_refused_for_its_place(tmp_path):
    elf = build(tmp_path, "int main(void) {}", "atmega328p", flags=linked_at(0x1000))
    with pytest.raises(InputError, match=r"begins at 0x1000, .* from 0 or from a boot section"):
        read(elf)
    elf = build(tmp_path, "int main(void) {}", "atmega328p", flags=linked_at(0x7000))
    with pytest.raises(InputError, match="linked for the boot section and has lost its address"):
        read(convert(elf, "binary", ".bin"))
