import cantools
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.can import messages as can_messages
from sautk._export import dbc


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    path = tmp_path_factory.mktemp("dbc") / "sautk.dbc"
    dbc.write((), path)
    return cantools.database.load_file(path, strict=True)


def test_the_makers_scattered_fields_read_as_the_wire_has_them(database):
    state = database.decode_message(0x0C4, bytes.fromhex("00 81 2C FF 9C FF 00 00"))
    assert (state["speed_kmh"], state["reverse"]) == (300, 1)
    assert state["position_m_low"] + state["position_m_high"] == -100
    verdict = database.decode_message(0x050, bytes.fromhex("00 50 04 40 00 24 00 00"))
    assert (verdict["permitted_kmh"], verdict["permitted_kmh_high"]) == (80, 0)
    assert verdict["target_kmh"] + verdict["target_kmh_high"] == 260
    assert database.decode_message(0x0C7, bytes.fromhex("07E8 01 1F 08 00 00"))["year"] == 2024


def test_a_message_has_its_sender_period_units_and_origin(database):
    state = database.get_message_by_name("IPD_STATE")
    assert (state.senders, state.cycle_time) == (["bs_sn"], 500)
    assert state.get_signal_by_name("speed_kmh").unit == "km/h"
    assert state.comment.startswith("Layout: maker's.")
    assert database.get_message_by_name("SAUT_CODE").comment.startswith("Layout: ours.")


@given(payload=st.binary(min_size=8, max_size=8) | st.just(b"\xff" * 8))
def test_cantools_and_the_blocks_read_any_payload_alike(database, payload):
    for spec in can_messages.SPECS.values():
        data = payload[: spec.length]
        theirs = database.decode_message(spec.identifier, data)
        for name, value in can_messages.decode((spec.identifier, data))._asdict().items():
            parts = [theirs.pop(n) for n in (name, f"{name}_low", f"{name}_high") if n in theirs]
            if value is None:
                assert parts == ["blank"]
            else:
                assert parts and sum(parts) == pytest.approx(float(value), abs=1e-10), (
                    spec.name,
                    name,
                )
        assert not theirs


def test_russian_in_a_comment_is_spelt_in_latin_letters(tmp_path):
    dbc.write((), tmp_path / "a.dbc")
    assert "?" not in (tmp_path / "a.dbc").read_text(encoding="ascii")
