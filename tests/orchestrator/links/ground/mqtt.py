"""A mosquitto of the test's own on loopback, and a ground server that talks to it."""

import getpass
import json
import socket
import subprocess
import threading
import time

import paho.mqtt.client as paho

from tests.support import tool

TIMEOUT_S = 60
USER, PASSWORD = "loco-17", "s3cret/p@ss"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def until(condition, each_time=lambda: None):
    deadline = time.monotonic() + TIMEOUT_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        each_time()
        time.sleep(0.01)
    return found


def certificate(folder, name, valid_for="IP:127.0.0.1", issuer=None):
    path = folder / f"{name}.pem"
    subprocess.run(
        [
            *(tool("openssl"), "req", "-x509", "-nodes", "-days", "2", "-subj", f"/CN={name}"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"),
            *("-addext", f"subjectAltName={valid_for}"),
            *("-keyout", path.with_suffix(".key"), "-out", path),
            *(("-CA", issuer, "-CAkey", issuer.with_suffix(".key")) if issuer else ()),
        ],
        check=True,
        capture_output=True,
    )
    return path


class Mosquitto:
    """`open_port` is plain and anonymous. `tls_port` needs TLS and the password."""

    def __init__(self, folder, valid_for="IP:127.0.0.1", signed=False):
        self.open_port, self.tls_port = free_port(), free_port()
        issuer = certificate(folder, "authority") if signed else None
        own = certificate(folder, "broker", valid_for, issuer)
        self.ca = issuer or own
        passwords = folder / "passwords"
        subprocess.run(
            [tool("mosquitto_passwd"), "-c", "-b", passwords, USER, PASSWORD], check=True
        )
        self._config = folder / "mosquitto.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\nper_listener_settings true\nlog_dest none\n"
            f"persistence true\npersistence_location {folder}/\n"
            f"listener {self.open_port} 127.0.0.1\nallow_anonymous true\n"
            f"listener {self.tls_port} 127.0.0.1\npassword_file {passwords}\n"
            f"certfile {own}\nkeyfile {own.with_suffix('.key')}\n",
            encoding="utf-8",
        )

    def __enter__(self):
        self._process = subprocess.Popen([tool("mosquitto"), "-c", self._config])
        until(self._listening)
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.wait(TIMEOUT_S)

    def _listening(self):
        assert self._process.poll() is None, "mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.tls_port)) == 0


class Ground:
    """Its session outlasts a restart of the broker, so it misses nothing."""

    def __init__(self, port, prefix="sautk"):
        self._port, self._prefix, self.messages = port, prefix, []
        self._client = paho.Client(paho.CallbackAPIVersion.VERSION2, "ground", clean_session=False)
        self._client.reconnect_delay_set(1, 1)
        self._client.on_message = lambda _, __, message: self.messages.append(message)

    def __enter__(self):
        client, subscribed = self._client, threading.Event()
        client.on_subscribe = lambda *_: subscribed.set()
        client.connect("127.0.0.1", self._port)
        client.subscribe([(f"{self._prefix}/{name}", 1) for name in ("report", "ack", "status")])
        client.loop_start()
        assert subscribed.wait(TIMEOUT_S)
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, payload, topic="limit", retain=False):
        text = json.dumps(payload) if isinstance(payload, dict) else payload
        sent = self._client.publish(f"{self._prefix}/{topic}", text, 1, retain)
        sent.wait_for_publish(TIMEOUT_S)

    def got(self, topic, **fields):
        bodies = [json.loads(m.payload) for m in self.messages[:] if m.topic.endswith(f"/{topic}")]
        return [body for body in bodies if fields.items() <= body.items()]
