"""Brokers' addresses, and the payloads that come down."""

import json
import re
import socket
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from orchestrator.links.ground.address import read_address
from orchestrator.links.ground.link import GroundLink
from orchestrator.links.ground.payloads import Refusal, read_order
from tests.support import ROOT

LIMIT = {"number": 7, "speed_kmh": 25, "from_m": 1000, "to_m": 2000}


def test_an_address_has_default_ports_and_never_shows_its_credentials():
    address = read_address("mqtts://driver:p%40ss@localhost/depot/17/", None)
    assert (address.port, address.prefix, address.password) == (8883, "depot/17", "p@ss")
    assert not re.search("driver|p@ss", f"{address} {address!r}")
    assert str(read_address("mqtt://[::1]", None)) == "mqtt://[::1]:1883"


@pytest.mark.parametrize(
    "url",
    [
        "http://user:s3cret@localhost",
        "user:s3cret@localhost",
        "mqtt://user:s3cret@",
        "mqtt://user:s3cret@localhost:port",
        "mqtt://user:s3cret/x@localhost",
        "mqtt://user:12/s3cret@localhost",
        "mqtt://user:12#s3cret@localhost",
        "mqtt://user:[s3cret]@localhost/+",
        "mqtt://:s3cret@localhost",
        "mqtt://user:s3cret@a..b",
        "embedded:70000",
    ],
)
def test_a_wrong_address_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="--mqtt") as refused:
        read_address(url, None)
    assert "s3cret" not in str(refused.value)


def test_a_certificate_must_be_readable_and_is_never_silently_unused(tmp_path):
    (tmp_path / "words.pem").write_text("words", encoding="utf-8")
    for url, name, cause in [
        ("mqtts://localhost", "words.pem", "holds no certificate"),
        ("mqtts://localhost", "absent.pem", "cannot read"),
        ("mqtt://localhost", "words.pem", "mqtts://"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_address(url, tmp_path / name)


def test_a_port_in_use_is_a_plain_error():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="port"):
        GroundLink(f"embedded:{taken.getsockname()[1]}", None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"speed_kmh": 3}, "speed_kmh: a limit is at least 5"),
        ({"speed_kmh": float("nan")}, "speed_kmh: expected a finite number"),
        ({"speed_kmh": False}, "speed_kmh: expected a number"),
        ({"to_m": 500}, "to_m: a limit must end after it starts"),
        ({"from_m": None}, "from_m: this key is required"),
        ({"number": 256}, "number: '256' is out of range"),
        ({"format": 2}, "format"),
        ({"sped_kmh": 40}, "unknown key"),
    ],
)
def test_a_wrong_limit_is_refused_with_its_key_and_its_mark(change, cause):
    with pytest.raises(Refusal, match=cause) as refused:
        read_order(json.dumps({**LIMIT, "id": "a", **change}).encode())
    assert refused.value.mark == "a"


@pytest.mark.parametrize(
    "payload", [b"[" * 1000, b"7", b'{"number":1,"speed_kmh":5,"speed_kmh":0}']
)
def test_what_is_not_one_plain_object_is_refused(payload):
    with pytest.raises(Refusal, match="JSON object"):
        read_order(payload)


VALUES = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.lists(st.none())


@given(st.dictionaries(st.sampled_from([*LIMIT, "id", "format"]), VALUES, max_size=2))
def test_any_payload_is_refused_or_fits_the_can_message(changes):
    with suppress(Refusal):
        order = read_order(json.dumps({**LIMIT, **changes}).encode())
        assert 0 <= order.number < 256 and 0 <= order.speed_kmh <= 200
        assert order.speed_kmh == 0 or 0 <= order.from_m < order.to_m < 2**24


def test_the_stored_sample_of_format_1_is_still_read():
    sample = ROOT / "tests/samples/ground-limit-1.json"
    order = read_order(sample.read_bytes())
    assert (order.id, order.limit) == ("приказ 41", LIMIT)
