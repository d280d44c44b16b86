import cantools
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sautk
from bus.additions import additions
from orchestrator.recording.folder import claim
from orchestrator.recording.kept import kept_in
from sautk._export import dbc as export
from sautk._options import use_additions
from tests.sautk.own_protocol.helpers import DBC, HEAD, dbc_file

PAGED = """BO_ 2147484929 Paged: 8 UNIT
 SG_ outer M : 0|2@1+ (1,0) [0|0] "" UNIT
 SG_ inner m1M : 2|2@1+ (1,0) [0|0] "" UNIT
 SG_ class m0 : 15|32@0- (1,0) [0|0] "" UNIT
 SG_ deep m2 : 8|12@1- (0.5,3) [0|0] "" UNIT
SIG_VALTYPE_ 2147484929 class : 1;
SG_MUL_VAL_ 2147484929 inner outer 1-1;
SG_MUL_VAL_ 2147484929 class outer 0-0;
SG_MUL_VAL_ 2147484929 deep inner 2-3;
"""


@st.composite
def signals(draw):
    length = draw(st.integers(1, 64))
    first, little = draw(st.integers(0, 64 - length)), draw(st.booleans())
    scale, offset = draw(st.sampled_from([(1, 0), (2, -40), (0.1, 0), (-0.25, 7.5)]))
    place = f"{first if little else first ^ 7}|{length}@{int(little)}{draw(st.sampled_from('+-'))}"
    return f'BO_ 1024 M: 8 UNIT\n SG_ x : {place} ({scale},{offset}) [0|0] "" UNIT\n'


@given(signals(), st.binary(min_size=8, max_size=8))
def test_any_signal_is_coded_as_cantools_codes_it(body, data):
    additions({"own.dbc": HEAD + body}).use()
    (message,) = cantools.database.load_string(HEAD + body, "dbc").messages
    assert sautk.decode_can((1024, data)) == ("M", pytest.approx(message.decode(data), rel=1e-14))
    if message.signals[0].length <= 40:
        values = message.decode(data)
        assert sautk.encode_can("M", **values) == (1024, message.encode(values))


def test_nested_pages_floats_and_names_that_python_reserves(tmp_path):
    use_additions(dbc_file(tmp_path, PAGED))
    (message,) = cantools.database.load_string(HEAD + PAGED, "dbc").messages
    for values in ({"outer": 0, "class": -1.5}, {"outer": 1, "inner": 3, "deep": -20.5}):
        frame = sautk.encode_can("Paged", **values)
        assert frame == (2**31 + 0x501, message.encode(values))
        assert sautk.decode_can(frame) == ("Paged", values)
    assert sautk.decode_can((0x501, bytes(8))) is None
    with pytest.raises(ValueError, match="deep is sent only when inner is 2, 3"):
        sautk.encode_can("Paged", outer=1, deep=1)


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("\nBO_ 1024 M 8 UNIT\n", r"own.dbc:6: .*Invalid syntax"),
        ('\n\nBO_ 9 M: 1 UNIT\n SG_ x : 4|8@1+ (1,0) [0|0] "" UNIT\n', r"own.dbc:7: .*not fit"),
        ("BO_ 9 A: 1 UNIT\nBO_ 9 B: 1 UNIT\n", r"own.dbc:6: B redefines the identifier 0x009"),
        ("BO_ 9 IPD_STATE: 8 UNIT\n", r"own.dbc:5: IPD_STATE redefines the name"),
        ("BO_ 9 DPS_SPEED: 8 UNIT\n", r"own.dbc:5: DPS_SPEED is the name of an RS-485 port"),
        ("", "own.dbc: it declares no message"),
    ],
)
def test_a_wrong_file_is_refused_with_its_line(tmp_path, body, error):
    with pytest.raises(sautk.InputError, match=error):
        use_additions(dbc_file(tmp_path, body))


def test_our_own_export_agrees_with_us_and_a_changed_one_is_shown_beside_ours(tmp_path):
    use_additions(DBC)
    export.write([], path := tmp_path / "all.dbc")
    assert [s.name for s in use_additions(path).own.values()] == ["BEARING_STATE", "BEARING_AXLE"]
    assert [s.period_ms for s in use_additions([DBC, path]).own.values()] == [500, 100]
    path.write_text(path.read_text().replace("SG_ fault : 0|8@1+", "SG_ fault : 0|7@1+"))
    with pytest.raises(sautk.InputError, match=r"(?s)0x0D6.*sautk.*fault : 0\|8.*fault : 0\|7"):
        use_additions(path)


def test_a_stored_folder_gives_its_messages_until_another_run_takes_it(tmp_path):
    folder = claim(tmp_path / "run", "run", "run")
    (folder / "additions.json").write_text('{"format": 1, "dbc": ["additions-1.dbc"], "nodes": []}')
    dbc_file(folder, "BO_ 9 Mine: 1 UNIT\n", "additions-1.dbc")
    mine = dbc_file(folder, "BO_ 9 Mine: 1 UNIT\n")
    assert kept_in(folder / "trace.bin").own[9].name == "Mine"
    sautk.run({"duration_s": 1}, mode="inprocess", out=folder)
    assert not kept_in(folder)
    assert list(folder.glob("*.dbc")) == [mine]
