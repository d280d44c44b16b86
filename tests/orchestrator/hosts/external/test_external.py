"""Blocks that join from outside: ours through `sautk block`, and bare sockets that misbehave."""

import socket
from contextlib import closing

import msgpack
import pytest
import zmq

from bus.block import Inbox, Setup
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.choice import check_options
from orchestrator.hosts.external.host import ExternalHub
from orchestrator.options import Options
from railway.settings import Locomotive
from tests.orchestrator.hosts import rogues
from tests.orchestrator.hosts.running import ANY_PORT, TIMEOUT_S, TRIP
from tests.support import play

HELLO = msgpack.packb(["hello", 1, "bs_dps", None])


def out(now_ns=0):
    return msgpack.packb(["out", now_ns, now_ns + 10**8, *[None] * 8])


def free_endpoint():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"tcp://127.0.0.1:{listener.getsockname()[1]}"


class Bench:
    """A hub that waits for bs_dps, and DEALER sockets that say what they are told to."""

    def __init__(self, **limits):
        limits = {"watchdog_s": TIMEOUT_S, "start_s": TIMEOUT_S} | limits
        self.endpoint = free_endpoint()
        self.hub = ExternalHub(Options(external=("bs_dps",), listen=self.endpoint, **limits))
        self._context = zmq.Context()

    def peer(self, *messages):
        peer = self._context.socket(zmq.DEALER)
        peer.rcvtimeo = TIMEOUT_S * 1000
        peer.connect(self.endpoint)
        for message in messages:
            peer.send(message)
        return peer

    def join(self):
        peer = self.peer(HELLO)
        self.hub.power_on(Setup("bs_dps", 1, (1,), 0, 1, {}))
        return peer

    def wake(self, now_ns=0):
        return self.hub.wake([("bs_dps", Inbox(now_ns))])[0]

    def close(self):
        self.hub.close()
        self._context.destroy(0)


@pytest.fixture
def bench():
    with closing(Bench()) as made:
        yield made


@pytest.mark.parametrize("mode", ["processes", "inprocess"])
def test_a_block_that_starts_first_gives_the_local_trace_through_a_kill(launch, mode):
    steps = [{"at_s": 1, "inject": "block.kill", "with": {"block": "bs_dps"}, "for_s": 1}]
    steps += TRIP["steps"]
    endpoint = free_endpoint()
    block = launch("block", "bs_dps", "--connect", endpoint)
    block.says("joining")
    flags = ("--mode", mode, "--external", "bs_dps", "--listen", endpoint)
    run = launch.run(*flags, scenario=TRIP | {"steps": steps})
    run.ends(0, f"waiting up to 25 s for bs_dps at {endpoint}")
    block.ends(0)
    assert run.result["trace_sha256"] == play(12, *steps).result["trace_sha256"]
    assert run.result["blocks"]["bs_dps"]["pid"] == block.process.pid


def test_a_crash_far_away_is_told_at_both_ends_and_to_the_other_blocks(launch):
    flags = ("--external", "bs_dps", "--external", "bk", "--listen", ANY_PORT)
    run = launch.run("--mode", "inprocess", *flags)
    replace = f"bs_dps={rogues.named(rogues.Crashes)}"
    blocks = [
        launch("block", "bk", "--connect", run.endpoint),
        launch("block", "bs_dps", "--connect", run.endpoint, "--replace", replace),
    ]
    for command in (run, *blocks):
        command.ends(3, "block bs_dps crashed: ZeroDivisionError")
    assert run.recorded_s == 2.9


def test_a_block_ends_when_its_hub_is_killed_or_never_comes(launch):
    alone = launch("block", "bk", "--connect", free_endpoint(), "--wait", 1)
    flags = ("--mode", "inprocess", "--external", "bk", "--listen", ANY_PORT)
    run = launch.run(*flags, scenario={"duration_s": 86_400})
    block = launch("block", "bk", "--connect", run.endpoint)
    run.says("bk has joined")
    run.process.kill()
    block.ends(3, "lost the hub")
    alone.ends(3, "no hub answered", "within 1 s")


def test_a_block_that_never_comes_is_named_with_the_place():
    with closing(Bench(start_s=0.3)) as bench, pytest.raises(RigError) as caught:
        bench.hub.gather()
    assert str(caught.value) == f"block bs_dps did not join at {bench.endpoint} within 0.3 s"


def test_a_late_answer_is_named():
    with closing(Bench(watchdog_s=0.3)) as bench:
        _peer = bench.join()
        with pytest.raises(RigError, match=r"block bs_dps hung: no answer within 0\.3 s"):
            bench.wake()


def test_a_wrong_version_is_told_to_both_sides(bench):
    peer = bench.peer(msgpack.packb(["hello", 99, "bs_dps", {"new": "fields"}]))
    cause = "speaks protocol version 99, and this hub 1 to 2"
    with pytest.raises(RigError, match=f"block bs_dps {cause}"):
        bench.hub.gather()
    assert msgpack.unpackb(peer.recv()) == ["stop", f"it {cause}"]


@pytest.mark.parametrize("first", [b"", b"\xc1", msgpack.packb(["hello", "1", "bs_dps"]), out()])
def test_a_first_message_that_is_no_hello_is_named(bench, first):
    _peer = bench.peer(first)
    with pytest.raises(RigError, match="block bs_dps broke the protocol: its"):
        bench.hub.gather()


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([out()[:-1]], "not one msgpack value"),
        ([out() + b"\0"], "not one msgpack value"),
        ([msgpack.packb({"out": 1})], "not an array"),
        ([msgpack.packb(["out", 0])], "has 11 items, not 2"),
        ([HELLO], "expected an 'out' message, found 'hello'"),
        ([out(5)], "answered the wake-up at 5 ns, not at 0 ns"),
        ([b"", out()], "more than one part"),
        ([bytes(2**20 + 1)], "too large: 1048577 bytes"),
        ([bytes(5 * 2**20)], "disconnected: .* too large"),
        ([msgpack.packb(["crash", "flat battery"])], "crashed: flat battery"),
        ([msgpack.packb(["crash"])], "crashed: no reason given"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_answer_is_named(bench, parts, cause):
    peer = bench.join()
    peer.send_multipart(parts)
    with pytest.raises(RigError, match=f"^block bs_dps .*{cause}"):
        bench.wake()


def test_a_doubled_answer_is_not_taken_for_the_next(bench):
    peer = bench.join()
    peer.send(out())
    peer.send(out())
    assert bench.wake().wake_ns == 10**8
    with pytest.raises(RigError, match="answered the wake-up at 0 ns, not at 100000000 ns"):
        bench.wake(10**8)


def test_a_block_that_leaves_is_named_at_once(bench):
    bench.join().close(0)
    with pytest.raises(RigError, match="block bs_dps disconnected"):
        bench.wake()


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (HELLO, "block 'bs_dps' has joined already"),
        (msgpack.packb(["hello", 1, "pu", None]), "block 'pu' is not awaited"),
        (b"\x01", "its message is not an array that starts with its kind"),
    ],
)
def test_a_stranger_is_sent_away_and_the_run_goes_on(bench, message, reason):
    block, stranger = bench.join(), bench.peer(message)
    for cycle in range(TIMEOUT_S * 100):
        block.send(out(cycle))
        assert bench.wake(cycle).wake_ns == cycle + 10**8
        if stranger.poll(10):
            break
    assert msgpack.unpackb(stranger.recv()) == ["stop", reason]


def test_a_busy_port_is_bad_input(bench):
    with pytest.raises(InputError, match=f"cannot listen at {bench.endpoint}: .* --listen"):
        ExternalHub(Options(external=("bk",), listen=bench.endpoint))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"external": ("pm6",)}, "--external: pm6 is not fitted"),
        ({"external": ("bk",), "replace": {"bk": "a:B"}}, "both --replace and --external"),
        ({"mode": "processes", "replace": {"bk": "__main__:B"}}, "cannot import __main__"),
        ({"listen": ANY_PORT}, "go with --external"),
        ({"external": ("bk",), "listen": "udp://127.0.0.1:*"}, "write tcp://HOST:PORT"),
        ({"external": ("bk",), "listen": "127.0.0.1:65536"}, "write tcp://HOST:PORT"),
        ({"external": ("bk",), "listen": "tcp://*:7485"}, "beyond loopback"),
        ({"external": ("bk",), "listen": "tcp://0.0.0.0:7485"}, "beyond loopback"),
    ],
)
def test_options_that_cannot_work_are_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        check_options(Options(**options), Locomotive())
