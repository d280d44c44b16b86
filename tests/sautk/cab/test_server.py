"""The command and its server, with no browser."""

import socket

import psutil
import pytest

import sautk as api
from orchestrator.faults import FAULTS
from orchestrator.rack.depot import fitted
from orchestrator.scenario.loader import scenario_from
from sautk._cab.faults import catalogue
from tests.orchestrator.links.ground.mqtt import Ground, free_port, until
from tests.sautk.cab.running import cab
from tests.support import play, sautk

PULL = {"act": {"traction": True}}


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    with cab(tmp_path_factory.mktemp("idle")) as running:
        yield running


def test_ctrl_c_leaves_no_process_and_a_trip_that_replays(tmp_path):
    with cab(tmp_path, mode="processes") as running:
        running.advance(10)
        running.command(**PULL)
        running.command(act={"inject": "block.kill", "with": {"block": "mpd_n"}, "for_s": 1})
        assert running.advance(12)["pm10"]["speed_kmh"] > 0, "it runs on past the file's 20 s"
        children = psutil.Process(running.process.pid).children()
        (tmp_path / "saved.yaml").write_text(running.request("/scenario")[1], encoding="utf-8")
        assert "Traceback" not in running.interrupt()
    assert (running.process.returncode, len(children)) == (0, 9)
    assert not any(child.is_running() for child in children)
    for saved in (tmp_path / "saved.yaml", running.out):
        assert api.run(saved, mode="inprocess").trace_sha256 == running.result["trace_sha256"]


@pytest.mark.parametrize("query", ["", "token=", "token=wrong", "token=%D1%8F%ff"])
def test_nothing_of_the_run_is_served_without_the_token(idle, query):
    for path in ("/", "/layout", "/state", "/scenario"):
        assert idle.request(path, query=query)[0] == 403
    assert idle.request("/command", PULL, query=query)[0] == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1"},
        {"Host": "other.invalid", "Origin": "http://other.invalid"},
        {"Host": "localhost.other.invalid"},
    ],
)
def test_another_site_is_refused_even_with_the_token(idle, headers):
    assert idle.request("/command", PULL, headers)[0] == 403
    assert idle.request("/state", headers=headers)[0] == 403
    assert "traction: true" not in idle.request("/scenario")[1]


def test_it_listens_on_loopback_alone(idle):
    sockets = psutil.Process(idle.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("{", 400, "JSON"),
        ("[" * 4000, 400, "JSON"),
        ("[]", 400, "mapping"),
        ("x" * 5000, 413, "size"),
        ({"speed": 0}, 400, "speed"),
        ({"act": {"press": "horn"}}, 400, "unknown button"),
        ({"act": {"inject": "block.hang", "with": {"block": "pu_2"}}}, 400, "not fitted"),
    ],
)
def test_a_wrong_command_is_explained_and_the_run_goes_on(idle, body, status, cause):
    answer = idle.request("/command", body)
    assert answer[0] == status
    assert cause in answer[1]
    assert idle.advance(0.1)["paused"]


def test_a_browser_that_stops_reading_or_writing_does_not_stall_the_run(idle):
    address, head = ("127.0.0.1", idle.port), f"{idle.query} HTTP/1.1\r\nHost: localhost\r\n"
    with socket.socket() as deaf, socket.create_connection(address) as mute:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.connect(address)
        deaf.sendall(f"GET /layout?{head}\r\n".encode() * 100)
        mute.sendall(f"POST /command?{head}Content-Length: 99\r\n\r\n{{".encode())
        before_s = idle.get("/state")["t_s"]
        idle.command(paused=False, speed=50)
        until(lambda: idle.get("/state")["t_s"] > before_s + 20)
        idle.command(paused=True)


def test_a_users_scenario_pauses_at_its_end_and_can_go_on(tmp_path):
    with cab(tmp_path, duration_s=2) as running:
        running.command(paused=False, speed=50)
        assert until(lambda: (state := running.get("/state"))["paused"] and state)["t_s"] == 2
        assert running.advance(1)["t_s"] == 3


def test_a_trip_left_at_its_scenarios_end_is_that_scenarios_run(tmp_path):
    with cab(tmp_path, duration_s=2) as running:
        running.advance(2)
        assert "duration_s: 2.0\n" in running.request("/scenario")[1]
        running.interrupt()
    assert running.result["duration_s"] == 2
    assert running.result["trace_sha256"] == play(2).result["trace_sha256"]


def test_a_step_given_just_before_the_end_is_still_taken(tmp_path):
    with cab(tmp_path, duration_s=2) as running:
        running.advance(2)
        running.command(**PULL)
        running.interrupt()
    assert (running.result["duration_s"], running.result["steps_not_reached"]) == (2.1, [])


def test_a_limit_from_the_ground_shows_on_the_track(tmp_path):
    port = free_port()
    with cab(tmp_path, "--mqtt", f"embedded:{port}") as running, Ground(port) as ground:
        ground.send({"number": 1, "speed_kmh": 25, "from_m": 1_413_000, "to_m": 1_413_500})
        until(lambda: [1000, 1500, 25] in running.advance(1)["track"]["scene"]["limits"])


def test_a_block_that_crashes_ends_the_cab_with_status_3(tmp_path):
    (tmp_path / "broken.py").write_text(
        "from bus.block import Block\nclass Broken(Block): pass", encoding="utf-8"
    )
    done = sautk("cab", "--mode", "inprocess", "--replace", "pu=broken:Broken", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (3, "")
    assert "pu" in done.stderr


def test_a_port_in_use_is_a_plain_error(idle, tmp_path):
    done = sautk("cab", "--port", idle.port, cwd=tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert f"--port {idle.port}" in done.stderr


def test_the_diagram_offers_every_fault_with_values_that_the_rig_takes():
    keys = {
        "locomotive": {"cabs": 2, "pm6": True, "kio": True},
        "route": {"block": "moving", "sections": [{"length_m": 1000, "station": "A"}]},
    }
    scenario = scenario_from({"duration_s": 1, **keys})
    entries = catalogue(scenario, fitted(scenario.locomotive))
    assert {entry["name"] for entry in entries} == set(FAULTS)
    steps = [
        {
            "at_s": 0.1,
            "inject": entry["name"],
            "with": {**entry["fixed"], **{p["key"]: str(p["value"]) for p in entry["parameters"]}},
        }
        for entry in entries
    ]
    assert len(play(0.1, *steps, **keys).result["faults"]) == len(entries)
    places = {(entry["name"], entry["place"]) for entry in entries}
    assert {("dps.dead", "bs_dps"), ("rail_code.lost", "dksv_m_2"), ("can.short", "can")} <= places
    assert ("can.link_lost", "pu") not in places
