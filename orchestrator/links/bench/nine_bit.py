"""Nine-bit characters over an eight-bit serial port.

A real port sends the ninth bit as mark or space parity. A pseudo-terminal or a socket has no
parity, so there it is escaped (ours), in the way in which POSIX's PARMRK reports a parity error:

    FF 00 x    x with the ninth bit set        FF FF    the data byte FF
"""

import os
import re
import select
import socket
import sys
import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from typing import Any, Final, cast

from bus.rs485.characters import ADDRESS_BIT, BAUD, CHARACTER_NS, Chars
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.errors import InputError
from orchestrator.extras import cause_of, needing
from orchestrator.links.bench.echo import Echo

with needing("serial"):
    import serial

CONGESTED: Final = (BlockingIOError, serial.SerialTimeoutException)
"""What `send` raises when nobody reads the other end."""
FLUSH_SLEEPS: Final = sys.platform == "win32"
"""There pyserial's `flush` looks at the queue only every 50 ms."""
ECHO_S: Final = 0.5
"""The longest that an echo is waited for."""
USB_FRAME_S: Final = 0.001
"""How long written characters can take to reach a USB adapter."""
_QUIET_S: Final = 0.05
_POLL_S: Final = 0.002
_WRITE_S: Final = 0.05
_READ_BYTES: Final = 4096
_TOKEN: Final = re.compile(rb"\xff\x00.|\xff\xff|[^\xff]|\xff(?=[^\x00])", re.DOTALL)
_WITHOUT_PARITY: Final = re.compile(r"/dev/pts/\d+|/dev/ttys\d{3}")


def escape(chars: Chars) -> bytes:
    return b"".join(
        b"\xff\x00%c" % (char & 0xFF) if char & ADDRESS_BIT else b"%c" % char * (1 + (char == 0xFF))
        for char in chars
    )


def unescape(data: bytes) -> tuple[list[int], bytes]:
    """The characters, and the start of an escape that is not yet whole."""
    chars, offset = [], 0
    while token := _TOKEN.match(data, offset):
        chars.append(token[0][-1] | (ADDRESS_BIT if len(token[0]) == 3 else 0))
        offset = token.end()
    return chars, data[offset:]


class Port:
    """Escapes the ninth bit, and drops an adapter's echo. Its methods raise OSError."""

    def __init__(self, device: Any, name: str) -> None:
        self.name, self._device = name, device
        self.echo = Echo()
        self._chars: deque[int] = deque()
        self._partial = b""

    def send(self, chars: Chars) -> None:
        self.echo.sent(chars)
        self._write(chars)

    def receive(self, count: int, timeout_s: float) -> Chars:
        """`count` characters, or none if they do not all come in time."""
        self._await_echo()
        deadline_s = time.monotonic() + timeout_s
        while len(self._chars) < count:
            late = time.monotonic() > deadline_s
            if not self._read(count - len(self._chars)) or (late and len(self._chars) < count):
                return ()
        return tuple(self._chars.popleft() for _ in range(count))

    def discard(self) -> bool:
        """Forget what has come unrequested. True if there was any."""
        if self._device.in_waiting:
            self._read(_READ_BYTES)
        found = bool(self._chars)
        self._chars.clear()
        if not self.echo.due:
            self._partial = b""
        return found

    def close(self) -> None:
        with suppress(OSError):
            self._device.close()

    def _await_echo(self) -> None:
        deadline_s = time.monotonic() + ECHO_S
        while self.echo.due:
            late = time.monotonic() > deadline_s
            self._read(_READ_BYTES if late else len(self.echo.due))
            if late and self.echo.due:
                self.echo.lose()

    def _read(self, size: int) -> bool:
        """False if this showed an echo. All that was on its way is then let pass, uncounted."""
        known = self.echo.found
        self._chars += self.echo.without(self._decode(self._device.read(size)))
        if known or not self.echo.found:
            return True
        started_s = heard_s = time.monotonic()
        while time.monotonic() < min(heard_s + _QUIET_S, started_s + ECHO_S):
            if self._device.read(_READ_BYTES):
                heard_s = time.monotonic()
        self._chars, self._partial = deque(), b""
        return False

    def _write(self, chars: Chars) -> None:
        self._device.write(escape(chars))

    def _decode(self, data: bytes) -> Iterable[int]:
        chars, self._partial = unescape(self._partial + data)
        return chars


class ParityPort(Port):
    """It rests at space parity. Only the master sends addresses, so all that comes in is data."""

    _sent_by_s = 0.0
    """The earliest that the last character can have left."""
    _pending_s = 0.0
    """The time on the wire of all that was written since the last change of parity."""

    def _write(self, chars: Chars) -> None:
        for ninth_bit, run in groupby(chars, lambda char: char & ADDRESS_BIT):
            if ninth_bit:
                self._set_parity(serial.PARITY_MARK)
            data = bytes(char & 0xFF for char in run)
            self._device.write(data)
            length_s = len(data) * CHARACTER_NS / SECOND
            self._sent_by_s = max(self._sent_by_s, time.perf_counter()) + length_s
            self._pending_s += length_s
            if ninth_bit:
                self._set_parity(serial.PARITY_SPACE)

    def _set_parity(self, parity: str) -> None:
        try:
            # What is still being sent must go out with the parity that it was given.
            self._drain()
            self._device.parity = parity
        except CONGESTED:
            raise
        except Exception as error:
            # pyserial lets termios's own error through, which is no OSError.
            raise OSError(cause_of(error)) from None

    def _drain(self) -> None:
        """Some drivers report an empty queue while the characters are still on their way to the
        adapter, or in its own queue. So their time on the wire is waited out as well.
        """
        if not FLUSH_SLEEPS:
            self._device.flush()
        while FLUSH_SLEEPS and self._device.out_waiting:
            if time.perf_counter() > self._sent_by_s + _WRITE_S and self._device.out_waiting:
                raise BlockingIOError
            time.sleep(0)
        sent_s = max(self._sent_by_s + USB_FRAME_S, time.perf_counter() + self._pending_s)
        while (left_s := sent_s - time.perf_counter()) > 0:
            time.sleep(0 if FLUSH_SLEEPS else left_s)  # Windows would oversleep.
        self._pending_s = 0.0

    def _decode(self, data: bytes) -> Iterable[int]:
        return data


class _PseudoTerminal:
    """The near end of a new pseudo-terminal, with as much of pyserial's interface as Port uses."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise InputError(
                tr("--serial pty: Windows has none; use a COM port or socket://HOST:PORT")
            )
        import tty

        # The far end stays open here too, so that the bench may come and go.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.name = os.ttyname(self._far)

    @property
    def in_waiting(self) -> bool:
        return bool(select.select([self._near], [], [], 0)[0])

    def read(self, size: int) -> bytes:
        ready, _, _ = select.select([self._near], [], [], _POLL_S)
        return os.read(self._near, size) if ready else b""

    def write(self, data: bytes) -> None:
        if os.write(self._near, data) < len(data):
            raise BlockingIOError

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)


def _send_without_delay(device: Any) -> None:
    """Nagle's algorithm would hold each transaction back until the one before is acknowledged."""
    connection = socket.socket(fileno=device.fileno())
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.detach()


def open_port(name: str) -> Port:
    """`pty`, a device, or one of pyserial's URLs."""
    if name.lower().startswith("rfc2217://"):
        message = tr(
            "--serial {name}: RFC 2217 takes 0.1 s or more to change parity, which every "
            "address needs twice; use a local port, or socket://HOST:PORT with the escaped "
            "ninth bit"
        )
        raise InputError(message.format(name=name))
    try:
        if name == "pty":
            terminal = _PseudoTerminal()
            return Port(terminal, terminal.name)
        over_tcp = name.startswith("socket://")
        escaped = over_tcp or _WITHOUT_PARITY.fullmatch(os.path.realpath(name))
        parity = serial.PARITY_NONE if escaped else serial.PARITY_SPACE
        device = serial.serial_for_url(
            name, BAUD, parity=parity, timeout=_POLL_S, write_timeout=_WRITE_S
        )
        if over_tcp:
            _send_without_delay(device)
        # Only Linux has the request, and not every driver grants it. FTDI's goes from 16 ms to 1.
        with suppress(AttributeError, NotImplementedError, ValueError):
            cast(Any, device).set_low_latency_mode(True)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            tr("--serial {name}: cannot open: {error}", name=name, error=cause_of(error))
        ) from None
    return (Port if escaped else ParityPort)(device, name)
